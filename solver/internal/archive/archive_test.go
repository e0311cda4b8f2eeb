package archive

import "testing"

func TestItKeepsTheLatestRunsInBoundedMemory(t *testing.T) {
	var a Archive
	const runs, outputs = 2000, 98
	at := func(k int) Run {
		return Run{X: []float64{float64(k)}, Y: []float64{float64(k % 2)}, Outputs: make([]float64, outputs)}
	}
	for k := range runs {
		a.Add(at(k))
		a.Add(at(k))
	}
	if floats := len(a.Runs) * (outputs + 2); floats > mostFloats || floats < mostFloats/2 {
		t.Errorf("it holds %d floats", floats)
	}
	beside := a.Beside(at(runs - 1))
	for i, r := range beside {
		if want := runs - 1 - 2*(len(beside)-i); r.X[0] != float64(want) {
			t.Fatalf("run %d of the case is at %v, want %d", i, r.X, want)
		}
	}
	if len(beside) < len(a.Runs)/2-1 {
		t.Errorf("the case has %d of %d runs", len(beside), len(a.Runs))
	}
}
