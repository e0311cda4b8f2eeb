package train

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/internal/classifier/dataset"
)

// Feature 1 is in every row and far from zero, 2 is sparse and huge, 3 never
// occurs, 4 is constant, and 5 is tiny.
const rows = `1 1:2001 2:3e200 4:7
0 1:2003 4:7 5:1e-200
1 1:2002 2:-4e200 4:7
0 1:2010 4:7 5:5e-200
`

func load(t *testing.T, text string) *dataset.Set {
	t.Helper()
	set, err := dataset.Read(strings.NewReader(text), "rows", dataset.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func newTask(t *testing.T, text string, config Config) *Task {
	t.Helper()
	task, err := New(load(t, text), config)
	if err != nil {
		t.Fatal(err)
	}
	return task
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-11*max(1, math.Abs(b)) }

func TestRescale(t *testing.T) {
	set := load(t, rows)
	rescale(&set.Data, storedSpread)
	a, b, c := math.Sqrt(12.5), math.Sqrt(12.5), math.Sqrt(13)
	want := []float64{-3 / a, 3 / b, 0, -1 / a, 0, 1 / c, -2 / a, -4 / b, 0, 6 / a, 0, 5 / c}
	if set.Features != 4 || !slices.Equal(set.Index, []int32{0, 1, 2, 0, 2, 3, 0, 1, 2, 0, 2, 3}) || !slices.EqualFunc(set.Value, want, near) {
		t.Errorf("got %+v", set.Data)
	}
}

// With an L2 term, a measurement gets a standard deviation of 1, zeros included,
// and what most rows lack stays near 1.
func TestFairSpread(t *testing.T) {
	for text, want := range map[string][]float64{
		"a,b,c,y\n10,0,x,0\n0,0,z,1\n14,0,z,0\n12,6,,1\n": {stat.PopStdDev([]float64{10, 0, 14, 12}, nil), math.Sqrt(6.75), 1, 1},
		"0 1:10 3:2\n1 3:2\n0 1:14 3:2\n1 1:12 2:6\n":     {stat.PopStdDev([]float64{10, 0, 14, 12}, nil), 6, 2},
	} {
		var got []float64
		for _, s := range newTask(t, text, Config{}).scaling {
			got = append(got, s.spread*s.peak)
		}
		if !slices.EqualFunc(got, want, near) {
			t.Errorf("%q has the units %v, not %v", text, got, want)
		}
	}
}

func TestModelIsInTheUnitsOfTheFile(t *testing.T) {
	for paper, x := range map[bool][]float64{false: {0.5, -2, 3, 1.5, 0.25}, true: {1e-3, 1e-200, 9, -0.5, 1e200}} {
		task := newTask(t, rows, Config{Paper: paper})
		want, err := task.Scores(x)
		if err != nil {
			t.Fatal(err)
		}
		m := task.Model(x)
		if got, err := m.Scores(load(t, rows)); err != nil || !slices.EqualFunc(got, want, near) {
			t.Errorf("paper %v: %+v scores %v, %v; want %v", paper, m, got, err, want)
		}
		if len(m.Weights) != 5 || paper && m.Bias != 0 {
			t.Errorf("paper %v: %+v", paper, m)
		}
	}
}

func TestRoundingIsNoSignal(t *testing.T) {
	task := newTask(t, "1 1:0.3 2:1\n0 1:0.30000000000000004 2:2\n1 1:0.3 2:3\n", Config{})
	if m := task.Model([]float64{1, 0, 2}); m.Weights[0] != 0 || m.Bias != 2 {
		t.Errorf("got %+v", m)
	}
}

func TestOneHighIndexMakesOneVariable(t *testing.T) {
	const wide = "1 3000000:1\n0 1:1\n"
	if x0, _ := newTask(t, wide, Config{}).problem.Start(); len(x0) != 3 {
		t.Errorf("%d variables", len(x0))
	}
	if _, err := New(load(t, wide), Config{Paper: true}); err == nil || !strings.Contains(err.Error(), "3000000 features") {
		t.Errorf("got %v", err)
	}
}

func TestHeaviestRowsAreTheWorstFitted(t *testing.T) {
	task := newTask(t, "# two right, two wrong\nb 1:1\nb 1:-1\na 1:2\na 1:-3\n", Config{Paper: true})
	x := []float64{1}
	scores, err := task.Scores(x)
	if err != nil {
		t.Fatal(err)
	}
	// While all are positive, the weights are 1/n + (h - mean h)/2λ.
	h := func(margin float64) float64 { return 2 * math.Log1p(math.Log1p(math.Exp(-margin))/2) }
	mean := (h(1) + h(-1) + h(-2) + h(3)) / 4
	want := []Row{{4, "a", 2, 0.25 + (h(-2)-mean)/20}, {3, "b", -1, 0.25 + (h(-1)-mean)/20}}
	same := func(a, b Row) bool {
		return a.Line == b.Line && a.Label == b.Label && a.Score == b.Score && near(a.Weight, b.Weight)
	}
	if got := task.Heaviest(x, scores, 2); !slices.EqualFunc(got, want, same) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := task.Heaviest(x, scores, 9); len(got) != 4 {
		t.Errorf("got %v", got)
	}
}

func TestRowsShareTheWeightOfTheirGroup(t *testing.T) {
	set := load(t, "a 1:-3\na 1:2\na 1:-1\nb 1:1\n")
	set.GroupByClass()
	task, err := New(set, Config{Paper: true})
	if err != nil {
		t.Fatal(err)
	}
	x, scores := []float64{1}, []float64{-3, 2, -1, 1}
	h := func(margin float64) float64 { return 2 * math.Log1p(math.Log1p(math.Exp(-margin))/2) }
	a := 0.5 + ((h(3)+h(-2)+h(1))/3-h(1))/2
	want := []Row{{4, "b", 1, 1 - a}, {2, "a", 2, a / 3}, {3, "a", -1, a / 3}}
	same := func(a, b Row) bool { return a.Line == b.Line && near(a.Weight, b.Weight) }
	if got := task.Heaviest(x, scores, 3); !slices.EqualFunc(got, want, same) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := *task.Measure(x, scores).Groups[0].Weight; !near(got, a) {
		t.Errorf("the first group weighs %v, not %v", got, a)
	}
}

func TestKeyTellsProblemsApart(t *testing.T) {
	key := newTask(t, rows, Config{}).key()
	if same := newTask(t, "# a copy\r\n"+rows, Config{Penalty: 2}).key(); same != key {
		t.Errorf("the same problem has the keys %s and %s", key, same)
	}
	set := load(t, rows)
	set.GroupByClass()
	grouped, err := New(set, Config{Penalty: 2})
	if err != nil {
		t.Fatal(err)
	}
	for name, other := range map[string]*Task{
		"grouping": grouped,
		"value":    newTask(t, strings.Replace(rows, "2010", "2011", 1), Config{}),
		"label":    newTask(t, "0"+rows[1:], Config{}),
		"penalty":  newTask(t, rows, Config{Penalty: 3}),
		"L2":       newTask(t, rows, Config{L2: new(0.5)}),
		"preset":   newTask(t, rows, Config{Paper: true, Penalty: 2}),
	} {
		if other.key() == key {
			t.Errorf("another %s has the same key", name)
		}
	}
}
