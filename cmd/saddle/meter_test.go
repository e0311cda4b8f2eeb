package main

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
	"github.com/saddle/saddle/solver/remote"
)

// failingPool fails every probe.
type failingPool struct{}

func (failingPool) Evaluate(_ context.Context, list probe.List, _ func(int, float64)) error {
	for i := range list.Len() {
		list.(probe.Tolerant).Fail(i, errors.New("it crashed"))
	}
	return nil
}

func TestProgressLineMovesWithinAnIteration(t *testing.T) {
	t.Parallel()
	screen, err := os.Create(filepath.Join(t.TempDir(), "screen"))
	if err != nil {
		t.Fatal(err)
	}
	defer screen.Close()
	shows := func(text string) {
		t.Helper()
		if !pooltest.Await(func() bool { return strings.Contains(contentOf(t, screen.Name()), text) }) {
			t.Fatalf("no %q in %q", text, contentOf(t, screen.Name()))
		}
	}
	var m meter
	defer m.follow(screen)()

	m.report(solver.Progress{Queries: 1000, MaxQueries: 2000, Stationarity: math.Inf(1)})
	if err := pooltest.Check(t.Context(), t, meteredPool{remote.Func(pooltest.F), &m}, pooltest.List{N: 7, X: 1}); err != nil {
		t.Fatal(err)
	}
	shows("1,007 queries  last answer 1.")
	if failed, err := pooltest.CheckTolerant(t.Context(), t, meteredPool{failingPool{}, &m}, pooltest.List{N: 2, X: 1}); err != nil || len(failed) != 2 {
		t.Fatal(failed, err)
	}
	shows("1,009 queries  2 failed")
}

func TestProgressLineFitsTheTerminal(t *testing.T) {
	m := meter{showBudget: true}
	m.report(solver.Progress{Queries: 1010, MaxQueries: 2000, Value: 1.25, HasValue: true, Phase: "audit", Stationarity: 0.5})
	line := m.line(3725 * time.Second)
	for width, want := range map[int]string{
		100: "1:02:05  1,010 of 2,000 queries  value 1.25  audit  stationarity 5.0e-01",
		50:  "1:02:05  1,010 of 2,000 queries  value 1.25",
		5:   "",
	} {
		if got := fit(line, width); got != want {
			t.Errorf("in %d columns: %q, want %q", width, got, want)
		}
	}
}
