package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

func TestAttackLowersAccuracy(t *testing.T) {
	if testing.Short() {
		t.Skip("makes many queries")
	}
	var out strings.Builder
	if err := run(t.Context(), &out, madeUp(64), solver.Options{MaxQueries: 300_000, Workers: 2}); err != nil {
		t.Fatal(err)
	}
	var before, after float64
	if _, err := fmt.Sscanf(out.String(), "accuracy %f%% before, %f%% after", &before, &after); err != nil || before < 95 || after > 60 {
		t.Errorf("got\n%s%v", &out, err)
	}
}

// byDotBatch returns the attack with a model that takes one row at a time.
func byDotBatch(n *network) *attack {
	transposed := func(w []float64, columns int) []float64 {
		t := make([]float64, len(w))
		for i, v := range w {
			t[i%columns*(len(w)/columns)+i/columns] = v
		}
		return t
	}
	a, w1, w2 := newAttack(n), transposed(n.w1, hidden), transposed(n.w2, classes)
	a.model = func(scores, units, inputs []float64) {
		for i := range len(scores) / classes {
			z, u := scores[i*classes:][:classes], units[:hidden]
			kernels.DotBatch(u, w1, inputs[i*n.inputs:][:n.inputs])
			kernels.Add(u, u, n.b1)
			kernels.Clamp(u, u, 0, math.Inf(1))
			kernels.DotBatch(z, w2, u)
			kernels.Add(z, z, n.b2)
		}
	}
	return a
}

func gaussianProbes(inputs, rows int) *probe.Batch {
	b := &probe.Batch{X: make([]float64, inputs), Y: slices.Repeat([]float64{0.1}, classes), XRows: make([]float64, rows*inputs)}
	kernels.Normal(b.XRows, 3, 4)
	kernels.Scale(0.01, b.XRows)
	for s := range uint64(rows) {
		b.Samples = append(b.Samples, s)
	}
	return b
}

func TestBatchIsTheNetworkOnEachProbe(t *testing.T) {
	n, b := madeUp(37), gaussianProbes(37, 101)
	got, want := make([]float64, b.Len()), make([]float64, b.Len())
	if newAttack(n).batch(b, got) != nil || byDotBatch(n).batch(b, want) != nil || slices.Max(want) <= 0 ||
		!slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLoad(t *testing.T) {
	want, path := madeUp(7), filepath.Join(t.TempDir(), "network")
	var data []byte
	for _, v := range slices.Concat(want.w1, want.b1, want.w2, want.b2, want.images) {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(v)))
	}
	read := func(data []byte) (*network, error) {
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		return load(path)
	}
	if got, err := read(data); err != nil || got.accuracy(make([]float64, 7)) != want.accuracy(make([]float64, 7)) {
		t.Errorf("the network is not the one that was written: %v", err)
	}
	if _, err := read(data[4:]); err == nil {
		t.Error("a short file was read")
	}
}

func BenchmarkBatch(b *testing.B) {
	const inputs, rows = 784, 32
	n, probes, values := madeUp(inputs), gaussianProbes(inputs, rows), make([]float64, rows)
	for i, a := range []*attack{newAttack(n), byDotBatch(n)} {
		b.Run("kernel="+[]string{"MatMul", "DotBatch"}[i], func(b *testing.B) {
			for b.Loop() {
				if err := a.batch(probes, values); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.N*rows)/b.Elapsed().Seconds(), "queries/s")
		})
	}
}
