// Search finds nearest neighbours by brute force, among vectors that are stored as
// float32, float16 and int8. It prints the time of a query in each, and the share
// of float32's neighbours that it finds.
//
//	go run ./examples/search
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"time"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/f16"
	"github.com/saddle/saddle/kernels/f32"
	"github.com/saddle/saddle/kernels/i8"
)

const neighbours, queries = 10, 50

// store is a collection of unit vectors. score gives the cosine of each with a query, up to a common factor.
type store struct {
	name  string
	bytes int
	score func(scores, query []float32)
}

func asFloat32(rows []float32) store {
	return store{"float32", 4 * len(rows), func(scores, query []float32) { f32.DotBatch(scores, rows, query) }}
}

func asFloat16(rows []float32) store {
	halves := make([]uint16, len(rows))
	f16.FromFloat32(halves, rows)
	return store{"float16", 2 * len(rows), func(scores, query []float32) { f16.DotBatch(scores, halves, query) }}
}

// asInt8 gives each row a scale of its own. The query's scale changes no rank.
func asInt8(rows []float32, n int) store {
	bytes, scales := make([]int8, len(rows)), make([]float32, len(rows)/n)
	for i := range scales {
		scales[i] = quantize(bytes[i*n:][:n], rows[i*n:][:n])
	}
	sums, x := make([]int32, len(scales)), make([]int8, n)
	return store{"int8", len(bytes) + 4*len(scales), func(scores, query []float32) {
		quantize(x, query)
		i8.DotBatch(sums, bytes, x)
		for i, sum := range sums {
			scores[i] = scales[i] * float32(sum)
		}
	}}
}

func quantize(dst []int8, x []float32) (scale float32) {
	scale = max(f32.Max(x), -f32.Min(x)) / 127
	i8.Quantize(dst, x, scale)
	return scale
}

// best returns the places of the highest scores, the highest first. Nearly every score fails the first test.
func best(scores []float32) []int {
	top := make([]int, 0, neighbours+1)
	for i, score := range scores {
		at := len(top)
		for at > 0 && score > scores[top[at-1]] {
			at--
		}
		if at < neighbours {
			top = slices.Insert(top, at, i)[:min(len(top)+1, neighbours)]
		}
	}
	return top
}

// embeddings stands in for real ones: unit vectors that are scattered around a few topics.
func embeddings(count, n int, stream uint64) []float32 {
	const seed, topics = 1, 100
	centres, rows := make([]float32, topics*n), make([]float32, count*n)
	f32.Normal(centres, seed, 0)
	f32.Normal(rows, seed, stream)
	for i := range count {
		row := rows[i*n:][:n]
		f32.Add(row, row, centres[i%topics*n:][:n])
		f32.Scale(1/f32.Norm(row), row)
	}
	return rows
}

func run(out io.Writer, count, n int) {
	rows, asked, scores := embeddings(count, n, 1), embeddings(queries, n, 2), make([]float32, count)
	fmt.Fprintf(out, "%d neighbours among %d vectors of %d, on %s\n", neighbours, count, n, kernels.Backend())
	var exact [][]int
	for _, s := range []store{asFloat32(rows), asFloat16(rows), asInt8(rows, n)} {
		var found [][]int
		began := time.Now()
		for query := range slices.Chunk(asked, n) {
			s.score(scores, query)
			found = append(found, best(scores))
		}
		elapsed := time.Since(began)
		if exact == nil {
			exact = found
		}
		fmt.Fprintf(out, "%-8s %6.1f MB %7.2f ms a query   recall %.3f\n", s.name, float64(s.bytes)/1e6, elapsed.Seconds()*1e3/queries, recall(found, exact))
	}
}

func recall(found, exact [][]int) float64 {
	hits := 0
	for q := range exact {
		for _, i := range exact[q] {
			if slices.Contains(found[q], i) {
				hits++
			}
		}
	}
	return float64(hits) / (queries * neighbours)
}

func main() {
	const longest = 131_071 // that package i8 sums
	count, n := flag.Int("rows", 100_000, "stored vectors"), flag.Int("dim", 384, "their length")
	flag.Parse()
	if log.SetFlags(0); *count < neighbours || *n < 1 || *n > longest {
		log.Fatalf("-rows must be at least %d, and -dim from 1 to %d", neighbours, longest)
	}
	run(os.Stdout, *count, *n)
}
