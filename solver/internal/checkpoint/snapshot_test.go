package checkpoint

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/saddle/saddle/solver/internal/eval"
)

func ramp(n int, from float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = from + float64(i)/3
	}
	return v
}

func allocated(f func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

type nested struct {
	Short, Long []float64
	Pairs       [][]float64
	Two         [2]struct{ V []float64 }
	Next, Same  *nested
	Count       int
}

func TestASnapshotTakesLittleMoreMemoryThanItsVectors(t *testing.T) {
	const n = 1 << 17
	state := func() *nested {
		inner := &nested{Long: ramp(n, 9)}
		s := &nested{Short: []float64{math.Inf(1), 0, 3}, Long: ramp(n, 1), Pairs: [][]float64{ramp(n, 2), {5}, ramp(longVector, 3)}, Next: inner, Same: inner, Count: 4}
		s.Two[1].V = ramp(n, 4)
		return s
	}
	saved, other := state(), &nested{Count: 1}
	var snapshot []byte
	var err error
	if size := allocated(func() { snapshot, err = Snapshot(saved, other) }); err != nil || size > 5*floatBytes*n {
		t.Fatalf("four vectors of %d bytes took %d: %v", floatBytes*n, size, err)
	}
	var got, gotOther nested
	must(t, Restore(snapshot, &got, &gotOther))
	if !reflect.DeepEqual(&got, state()) || !reflect.DeepEqual(saved, state()) || gotOther.Count != 1 {
		t.Error("the state or its copy has changed")
	}
	for _, cut := range []int{0, 9, len(snapshot) - 1} {
		wantError(t, Restore(snapshot[:cut], new(nested), new(nested)), "cut short")
	}
}

func sampleFile(n int) *File {
	f := &File{Identity: Identity{"seed": "1"}, Point: []float64{1, 2}, Iterations: 3, Revision: "r"}
	f.Journal = eval.Journal{
		Snapshot: slices.Repeat([]byte{1, 2, 3}, 8*n), Queries: 5,
		Open: &eval.Unfinished{Chunk: 1, Queries: 2, Sums: []float64{4}, Places: []int{6}, Values: []float64{7}},
	}
	for i := range 40 {
		f.Journal.Entries = append(f.Journal.Entries, eval.Entry{Queries: int64(i), Sums: ramp(n/16+1, float64(i))})
	}
	f.Journal.Entries[1] = eval.Entry{Bad: &eval.NonFiniteError{Value: math.Inf(1), Sample: 8}}
	return f
}

func TestASaveCopiesNeitherTheSnapshotNorTheJournal(t *testing.T) {
	path, f := filepath.Join(t.TempDir(), "run.ckpt"), sampleFile(1<<17)
	size := allocated(func() { must(t, Write(path, f)) })
	info, err := os.Stat(path)
	must(t, err)
	if size > int(info.Size()/4) {
		t.Errorf("a file of %d bytes took %d", info.Size(), size)
	}
	got, err := Read(path)
	if must(t, err); !reflect.DeepEqual(got, f) {
		t.Error("the file reads back otherwise")
	}
}

func TestAStoredFileOfVersion3Opens(t *testing.T) {
	want := sampleFile(2)
	want.Branch = Branch{Queries: 15, Readings: []byte("readings")}
	got, err := Read("testdata/version3.ckpt")
	if must(t, err); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestAStoredFileOfVersion2Opens(t *testing.T) {
	got, err := Read("testdata/version2.ckpt")
	if must(t, err); !reflect.DeepEqual(got, sampleFile(2)) {
		t.Errorf("got %+v", got)
	}
}
