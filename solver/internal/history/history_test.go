package history

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/probe"
)

// objective is a pool of a function. Where that gives -1, it fails.
type objective struct {
	f     func(x, y []float64, sample uint64) float64
	calls int
}

func (o *objective) Evaluate(_ context.Context, list probe.List, done func(int, float64)) error {
	nx, ny := list.Dims()
	x, y := make([]float64, nx), make([]float64, ny)
	for i := range list.Len() {
		o.calls++
		if v := o.f(x, y, list.Point(i, x, y)); v != -1 {
			done(i, v)
		} else if tolerant, ok := list.(probe.Tolerant); ok {
			tolerant.Fail(i, errors.New("=sim crashed\n  stderr: \"no\", never"))
		} else {
			return errors.New("it crashed")
		}
	}
	return nil
}

func failingAt(samples ...uint64) *objective {
	return &objective{f: func(x, y []float64, sample uint64) float64 {
		if slices.Contains(samples, sample) {
			return -1
		}
		return pooltest.F(x, y, sample)
	}}
}

func problemOf(names ...string) Problem {
	return Problem{Names: names, DimX: 1, Objective: "sim", Allows: func([]float64) bool { return true }}
}

func fileWith(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "history.csv")
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, path string, p Problem) *File {
	t.Helper()
	h, err := Open(path, p)
	must(t, err)
	t.Cleanup(func() { _ = h.Close() })
	return h
}

// run evaluates the first n probes of one list, and returns those that failed.
func run(t *testing.T, path string, p Problem, o *objective, n int) map[int]error {
	t.Helper()
	h := open(t, path, p)
	must(t, errors.Join(h.CheckDigits(exact), h.Verify(t.Context(), o)))
	failed, err := pooltest.CheckTolerant(t.Context(), t, h.Wrap(o), pooltest.List{N: n, X: 1, Y: len(p.Names) - 1})
	must(t, errors.Join(err, h.Close()))
	return failed
}

func exact(int) (probe.Digits, bool) { return probe.Digits{}, true }

var ab = problemOf("a", "b")

func TestOnlyNewQueriesArePaidFor(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.csv")
	run(t, path, ab, failingAt(2), 5)
	o := failingAt(2, 6)
	failed := run(t, path, ab, o, 9)
	if rows := strings.Count(contentOf(t, path), "\n") - 1; o.calls != 4 || rows != 9 || len(failed) != 2 {
		t.Errorf("%d calls, %d rows and these failures: %v", o.calls, rows, failed)
	}
	pooltest.WantError(t, failed[2], "sim crashed", "from the history")
	pooltest.WantError(t, failed[6], "sim crashed")

	// A list that needs every value gets another try.
	mended := failingAt()
	must(t, pooltest.Check(t.Context(), t, open(t, path, ab).Wrap(mended), pooltest.List{N: 9, X: 1, Y: 1}))
	if mended.calls != 2 {
		t.Errorf("%d calls, want one for each failure", mended.calls)
	}
}

func TestFailuresOfABrokenProgramAreTriedAgain(t *testing.T) {
	path := fileWith(t, "")
	run(t, path, ab, failingAt(2, 3, 4), 5)
	mended := failingAt()
	if failed := run(t, path, ab, mended, 5); len(failed) > 0 || mended.calls != 3 {
		t.Errorf("%d calls, and these failures: %v", mended.calls, failed)
	}
}

// table returns a history of a and b from rows of "a,b,sample,value".
func table(rows ...string) string {
	text := "a,b,sample,value,failure,objective,version\n"
	for _, r := range rows {
		text += r + ",," + objectiveCell(ab.Objective) + ",1\n"
	}
	return text
}

func TestReuseDoesNotHideNoise(t *testing.T) {
	const fresh = 99
	for name, c := range map[string]struct {
		rows []string
		want []float64
	}{
		"noisy":         {[]string{"1,2,0,5", "1,2,0,6", "3,3,0,1", "3,3,0,1"}, []float64{5, 6, fresh}},
		"unknown":       {[]string{"1,2,0,5"}, []float64{5, fresh, fresh}},
		"deterministic": {[]string{"1,2,0,5", "3,3,0,1", "3,3,0,1"}, []float64{5, 5, 5}},
		"infinite":      {[]string{"1,2,0,inf", "3,3,0,1"}, slices.Repeat([]float64{math.Inf(1)}, 3)},
	} {
		pool := open(t, fileWith(t, table(c.rows...)), ab).Wrap(&objective{f: func(_, _ []float64, _ uint64) float64 { return fresh }})
		got := make([]float64, 3)
		must(t, pool.Evaluate(t.Context(), rows{slices.Repeat([]row{{point: []float64{1, 2}}}, 3), 1}, func(i int, v float64) { got[i] = v }))
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestAKillAtAnyByteLosesOneRowAtMost(t *testing.T) {
	path := fileWith(t, "")
	run(t, path, ab, failingAt(), 3)
	whole := contentOf(t, path)
	lastRow := strings.LastIndex(whole[:len(whole)-1], "\n")
	for size := lastRow; size < len(whole); size++ {
		must(t, os.WriteFile(path, []byte(whole[:size]), 0o600))
		o := failingAt()
		run(t, path, ab, o, 4)
		if got := contentOf(t, path); !strings.HasPrefix(got, whole) || strings.Count(got, "\n") != 5 || o.calls > 2 {
			t.Fatalf("cut at %d, it made %d calls and left\n%s", size, o.calls, got)
		}
	}
}

func TestRefusedFilesAreLeftAsTheyAre(t *testing.T) {
	for content, want := range map[string]string{
		strings.Replace(table("1,2,0,3"), "a,b", "b,a", 1) + "4,": "other variables: b,a, not a,b",
		strings.Replace(table(), "a,b", "a", 1):                   "other variables",
		"queries,value,stationarity\n":                            "no history",
		"notes":                                                   "no history",
		"\n":                                                      "no history",
		table("1,2,0,3", "1,x,0,3"):                               `line 3: "x" is not a number`,
		table("1,2,-1,3"):                                         "not a sample",
		table("1,2,3"):                                            "6 cells, not 7",
		strings.Replace(table("1,2,0,3"), ",1\n", ",3\n", 1): `its version is "3"`,
		strings.ReplaceAll(table("1,2,0,3"), ",", ";"):       "saved again with semicolons",
		"sep=;\n" + table():                             "semicolons",
		strings.ReplaceAll(table("1,2,0,3"), ",", "\t"): "saved again with tabs",
		"\xff\xfea\x00\t\x00":                           "UTF-16",
		table(`"1,5",2,0,3`, "1,2,0,3"):                 "spreadsheet",
	} {
		path := fileWith(t, content)
		_, err := Open(path, ab)
		pooltest.WantError(t, err, path, want)
		if contentOf(t, path) != content {
			t.Errorf("%q was changed", content)
		}
	}
	path := fileWith(t, "")
	_, err := Open(path, problemOf("value"))
	pooltest.WantError(t, err, `column "value"`)
	open(t, path, ab)
	_, err = Open(path, ab)
	pooltest.WantError(t, err, "another run")
}

func TestAnotherObjectiveMustGiveTheSameValues(t *testing.T) {
	path := fileWith(t, "")
	run(t, path, ab, failingAt(3), 9)
	before, other := contentOf(t, path), ab
	other.Objective = "sim --verbose"

	h := open(t, path, other)
	pooltest.WantError(t, h.Verify(t.Context(), &objective{f: func(_, _ []float64, _ uint64) float64 { return 7 }}), "gives 7 now")
	if must(t, h.Close()); contentOf(t, path) != before {
		t.Error("the file was changed")
	}

	other.Trust = true
	trusted := failingAt()
	if failed := run(t, fileWith(t, before), other, trusted, 9); trusted.calls != 3 || len(failed) > 0 {
		t.Errorf("%d calls and %v; want two to compare, and one for the old failure", trusted.calls, failed)
	}
}

func TestRowsOfAnotherObjectiveAnswerNothing(t *testing.T) {
	path := fileWith(t, "")
	edited := &objective{f: func(x, y []float64, sample uint64) float64 { // in one scenario, which no witness has
		if sample == 2 {
			return 77
		}
		return pooltest.F(x, y, sample)
	}}
	h := open(t, path, ab)
	must(t, errors.Join(h.Wrap(edited).Evaluate(t.Context(), pooltest.List{N: 4, X: 1, Y: 1}, func(int, float64) {}), h.Close()))
	other := ab
	other.Objective = "edited"
	for _, calls := range []int{2 + 4, 0} {
		o := failingAt()
		if run(t, path, other, o, 4); o.calls != calls {
			t.Errorf("%d calls, want %d", o.calls, calls)
		}
	}
	other.Trust = true // its own rows still come first
	run(t, path, other, failingAt(), 4)
	if got := open(t, path, ab).Reused().Foreign; got != 4 {
		t.Errorf("%d rows are left aside", got)
	}
}

func TestRoundedDigitsAreNamed(t *testing.T) {
	path := fileWith(t, "")
	run(t, path, ab, failingAt(), 20)
	whole := contentOf(t, path)
	run(t, path, ab, failingAt(), 20)
	for _, format := range []string{"%.15g", "%.6g", "%.5E", "%.4f"} {
		rows, err := csv.NewReader(strings.NewReader(whole)).ReadAll()
		must(t, err)
		var text []byte
		for _, cells := range rows {
			for _, i := range []int{0, 1, 3} {
				if v, err := strconv.ParseFloat(cells[i], 64); err == nil {
					cells[i] = fmt.Sprintf(format, v)
				}
			}
			text = append(text, encode(cells)...)
		}
		h := open(t, fileWith(t, string(text)), ab)
		pooltest.WantError(t, h.CheckDigits(exact), "rounded to", "spreadsheet")
		must(t, h.CheckDigits(func(int) (probe.Digits, bool) { return probe.Digits{Significant: 6}, true }))
	}
}

var oddNames = problemOf("=1+1", `a,"b"`, "<c>")

func TestTextStaysText(t *testing.T) {
	path := fileWith(t, "")
	run(t, path, oddNames, failingAt(0), 2)
	cells, err := csv.NewReader(strings.NewReader(contentOf(t, path))).ReadAll()
	must(t, err)
	if !slices.Equal(cells[0][:3], []string{"'=1+1", `a,"b"`, "<c>"}) || cells[1][5] != `'=sim crashed stderr: "no", never` {
		t.Errorf("got %q", cells)
	}
}

func TestVersion1OpensWhole(t *testing.T) {
	stored := contentOf(t, "testdata/version1.csv")
	for _, content := range []string{stored, "\ufeff" + strings.ReplaceAll(stored, "\n", "\r\n") + "\r\n"} {
		o := failingAt()
		if failed := run(t, fileWith(t, content), oddNames, o, 4); o.calls > 0 || len(failed) != 1 {
			t.Errorf("%d calls, and these failures: %v", o.calls, failed)
		}
	}
}

func TestBest(t *testing.T) {
	searched := func(x, worst float64) (rows []string) {
		for y := range 8 {
			rows = append(rows, fmt.Sprintf("%v,%d,0,%v", x, y, worst-math.Abs(float64(y-3))))
		}
		return rows
	}
	sampled := []string{"1,0,0,1", "1,0,1,7", "2,0,0,5", "2,0,1,5", "3,0,0,0"}
	for name, c := range map[string]struct {
		rows        []string
		worstSample bool
		want        []float64
	}{
		"none":                 {[]string{"1,0,0,nan"}, false, nil},
		"lowest":               {[]string{"1,0,0,5", "1,0,0,5", "1,0,0,5", "1,0,0,5", "2,0,0,3", "3,0,0,4", "4,0,0,-inf"}, false, []float64{2, 0}},
		"within the bounds":    {[]string{"1,0,0,5", "20,0,0,3"}, false, []float64{1, 0}},
		"few y prove nothing":  {slices.Concat(searched(1, 9), searched(2, 6), searched(3, 7), []string{"4,0,0,0"}), false, []float64{2, 3}},
		"nor do the wrong y":   {slices.Concat([]string{"1,0,0,1", "1,1,0,2"}, searched(2, 6), searched(3, 7)), false, []float64{2, 3}},
		"nor do a few samples": {sampled, false, []float64{1, 0}},
		"the worst of samples": {sampled[:4], true, []float64{2, 0}},
	} {
		p := ab
		p.Allows = func(point []float64) bool { return point[0] < 10 }
		if got, err := open(t, fileWith(t, table(c.rows...)), p).Best(c.worstSample); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}

func TestARowThatCannotBeWrittenIsAnError(t *testing.T) {
	h := open(t, fileWith(t, ""), ab)
	must(t, h.file.Close())
	pooltest.WantError(t, pooltest.Check(t.Context(), t, h.Wrap(failingAt()), pooltest.List{N: 2, X: 1, Y: 1}), "history", "closed")
}

func TestVersion2(t *testing.T) {
	p, path := problemOf("R", "metal", "dR"), fileWith(t, contentOf(t, "testdata/version2.csv"))
	p.DimX, p.Trust, p.Legend = 2, true, &relay.Legend{Words: map[int]map[string]float64{1: {"-brass": 0, "steel": 1}}}
	p.Allows = func(point []float64) bool { return !math.IsNaN(point[1]) } // as any bounds do
	var err error
	p.Goal, err = problem.NewGoal([]string{"power", "gain"}, []string{"power"}, nil, []problem.Requirement{{Output: "gain", Lo: 20, Hi: math.Inf(1)}})
	must(t, err)
	h, err := Open(path, p)
	must(t, err)
	best, err := h.Best(false)
	r, known := h.recall([]float64{4000, 0, 0.05}, 0)
	if must(t, errors.Join(err, h.Close())); !slices.Equal(best, []float64{2000, 1, 0.05}) || !known || !slices.Equal(r.outputs, []float64{4.5, 23}) {
		t.Errorf("the best is %v, and the last row is %v", best, r)
	}
	slices.Reverse(p.Goal.Outputs)
	_, err = Open(path, p)
	pooltest.WantError(t, err, "other outputs: power,gain, not gain,power")
}
