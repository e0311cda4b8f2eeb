package trace

import (
	"math"
	"os"
	"path/filepath"
	"testing"
)

func TestLongRunLeavesFewPoints(t *testing.T) {
	var tr Trace
	for queries := int64(0); queries <= 1e7; queries += 4 {
		if tr.Due(queries) {
			tr.Add(Point{Queries: queries})
		}
	}
	if n := len(tr.Points); n < 500 || n > 2000 {
		t.Errorf("2.5 million iterations left %d points", n)
	}
	if first, last := tr.Points[0].Queries, tr.Points[len(tr.Points)-1].Queries; first != 0 || last < 0.98e7 {
		t.Errorf("the points run from %d to %d", first, last)
	}
}

func checkFile(t *testing.T, save func(path string) error, want string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "trace.csv")
	if err := save(path); err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
}

func TestSave(t *testing.T) {
	tr := Trace{Kind: Estimated}
	tr.Add(Point{0, 0, math.Inf(1)})
	tr.Add(Point{8, 1, 1})
	tr.Add(Point{8, -0.1, 1e-9})
	checkFile(t, tr.Save, "queries,value,stationarity\n0,0,\n8,-0.1,1e-09\n")
}

func TestKeysStayText(t *testing.T) {
	var traces []Keyed
	for _, name := range []string{"plain", "=1+1", " @sum", "-2", "a,\"b\"", ""} {
		traces = append(traces, Keyed{[]string{name}, &Trace{Points: []Point{{1, 2, 3}}}})
	}
	checkFile(t, func(path string) error { return SaveAll(path, []string{"data"}, traces) },
		"data,queries,phi,grad_norm\nplain,1,2,3\n'=1+1,1,2,3\n' @sum,1,2,3\n'-2,1,2,3\n\"a,\"\"b\"\"\",1,2,3\n,1,2,3\n")
}
