package remote

import (
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/internal/testkit/natstest"
	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
	"github.com/saddle/saddle/solver/program"
)

// script returns a pool that runs a text in sh, as a template if it has placeholders.
func script(t *testing.T, text string, o program.Options) probe.Pool {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("it needs sh")
	}
	path := filepath.Join(t.TempDir(), "run.sh")
	err := os.WriteFile(path, []byte(text), 0o600)
	if err == nil && strings.Contains(text, "{{") {
		o.Template, err = program.NewTemplate([]string{path}, o.Names)
	}
	if err != nil {
		t.Fatal(err)
	}
	pool, err := program.New([]string{"sh", path}, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = pool.Close() })
	return pool
}

// through returns a run whose queue has that one worker.
func (r *rig) through(worker probe.Pool) *Pool {
	r.queues++
	o := Options{Queue: strconv.Itoa(r.queues)}
	r.serve(o, worker)
	pool := r.open(o)
	r.t.Cleanup(func() { _ = pool.Close() })
	return pool
}

func TestWordsAndIntegersReachProgramsAndTheHistory(t *testing.T) {
	t.Parallel()
	r := &rig{Server: natstest.New(t, ""), t: t}
	p := solver.Problem{X0: []float64{1, 1e6, 4.7e-9, 2}, XVariables: []solver.Variable{
		{Name: "metal", Values: []float64{0, 1}, Words: []string{"steel", "-brass"}, Unordered: true},
		{Name: "N", Values: []float64{3, 1e6}}, {Name: "C", Values: []float64{4.7e-9, 1}}, {Name: "w"},
	}}
	p.XSet = solver.Box([]float64{1, 1e6, 4.7e-9, 0}, []float64{1, 1e6, 4.7e-9, 9})
	const line, echo = `{"x":["-brass",1000000,4.7e-09,2.0],"y":[],"sample":0}`, `while read -r q; do printf '%s\n' "$q" >>LOG; echo 1; done`
	for _, c := range []struct {
		text, want string
		options    program.Options
	}{
		{echo, line, program.Options{}},
		{echo, line, program.Options{Once: true}},
		{"echo {{w}} {{metal}} {{N}} {{C}} >>LOG; echo 1", "2.0 -brass 1000000 4.7e-09", program.Options{Names: program.Names{X: []string{"w", "C", "N", "metal"}}}},
	} {
		for _, far := range []bool{false, true} {
			log, history := filepath.Join(t.TempDir(), "log"), filepath.Join(t.TempDir(), "h.csv")
			if p.Pool = script(t, strings.Replace(c.text, "LOG", log, 1), c.options); far {
				p.Pool = r.through(p.Pool)
			}
			for _, again := range []bool{false, true} {
				res, err := solver.Solve(t.Context(), p, solver.Options{MaxQueries: 20, History: solver.History{Path: history}})
				if err != nil || again != (res.Recalled.Queries == res.Queries) {
					t.Fatalf("got %+v, %v", res, err)
				}
			}
			seen, _ := os.ReadFile(log)
			rows, _ := os.ReadFile(history)
			if !strings.Contains(string(seen), c.want+"\n") || !strings.Contains(string(rows), "\n'-brass,1000000,4.7e-09,2,0,1,,") {
				t.Errorf("the program got\n%sand the history is\n%s", seen, rows)
			}
		}
	}
	p.Pool = script(t, "exit 1", program.Options{Once: true})
	_, err := solver.Solve(t.Context(), p, solver.Options{StopOnFailure: true})
	pooltest.WantError(t, err, "metal = -brass, N = 1000000")
}

func TestAWorkersNamesAreMatchedOrRefused(t *testing.T) {
	t.Parallel()
	r := &rig{Server: natstest.New(t, ""), t: t}
	for _, c := range []struct {
		names, text, want string
		sampled           bool
	}{
		{"b a", "echo {{a}}e2 # {{b}}", "", false},
		{"p q", "echo {{p}}e2 # {{q}}", "", false},
		{"b c", "echo {{c}} # {{b}}", "the run has the variables a, b, but the program has b, c", false},
		{"b a", "while read -r q; do echo 1; done", "the same order", false},
		{"a b", "echo {{a}} # {{b}}", "{{sample}} is in none", true},
	} {
		var got float64
		err := relay.Request{
			List: onePoint{1, 2}, Legend: &relay.Legend{Names: []string{"a", "b"}, Sampled: c.sampled},
			Answer: func(_ int, outputs []float64) { got = outputs[0] },
		}.Send(t.Context(), r.through(script(t, c.text, program.Options{Names: program.Names{X: strings.Fields(c.names)}})))
		if c.want != "" {
			pooltest.WantError(t, err, c.want)
		} else if err != nil || got != 100 {
			t.Errorf("%s: got %v, %v", c.names, got, err)
		}
	}
}

func TestNamesOfOneSideAreChecked(t *testing.T) {
	request := relay.Request{List: pooltest.List{N: 1, X: 2, Y: 1}, Legend: &relay.Legend{Names: []string{"a", "b", "u"}}}
	pooltest.WantError(t, request.Send(t.Context(), script(t, "", program.Options{Names: program.Names{X: []string{"b", "a"}}})), "the same order")
}

// onePoint is a list of one x.
type onePoint []float64

func (onePoint) Len() int           { return 1 }
func (p onePoint) Dims() (x, y int) { return len(p), 0 }

func (p onePoint) Point(_ int, x, _ []float64) uint64 {
	copy(x, p)
	return 0
}

// Released workers read format 1 alone. They must go on serving named variables, and must not be given a word as a number.
func TestOnlySpelledVariablesNeedTheNewFormat(t *testing.T) {
	for version, legend := range map[uint64]*relay.Legend{plainJob: {Names: []string{"a"}, Sampled: true}, namedJob: {Whole: []int{0}}} {
		if e := newEnvelope(relay.Request{List: onePoint{1}, Legend: legend}, 1<<20); e.version != version {
			t.Errorf("%+v is sent in format %d", legend, e.version)
		}
	}
	long := &relay.Legend{Names: []string{strings.Repeat("a", 70_000)}, Sampled: true}
	if e := newEnvelope(relay.Request{List: onePoint{1}, Legend: long}, 1<<20); e.header.Get(prefaceHeader) != `{"sampled":true}` {
		t.Errorf("the header has %d bytes", e.size())
	}
}
