// Command peers times the kernels beside other libraries. It writes the samples
// to a file for benchstat, and prints a summary. Run it with make bench-peers.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"time"
	"unsafe"

	"github.com/klauspost/cpuid/v2"

	"github.com/saddle/saddle/kernels"
)

// loop repeats one call.
type loop func(reps int)

type entrant struct {
	name string
	run  loop
}

// contest is one kernel at one size. All its entrants work on the same memory.
type contest struct {
	kernel, size string
	limit        entrant   // the same traffic or arithmetic with nothing else
	entrants     []entrant // ours first
}

type float interface{ float32 | float64 }

const alpha = 1e-3

// numbers returns n numbers in [0.1, 4.1) that start on a cache line.
func numbers[T float](n int) []T { return numbersAt[T](n, 0) }

// numbersAt is numbers, so many bytes past a cache line. It leaves spare capacity for the limits.
func numbersAt[T float](n, offset int) []T {
	const line, spare = 64, 64
	x := make([]T, n+spare)
	skip := (offset - int(uintptr(unsafe.Pointer(&x[0])))) & (line - 1)
	x = x[skip/int(unsafe.Sizeof(x[0])):][:n]
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	for i := range x {
		x[i] = T(0.1 + 4*rng.Float64())
	}
	return x
}

// layout is the length of two slices, and the bytes by which each starts past a cache line.
type layout struct{ n, x, y int }

func (l layout) String() string {
	if l.x == 0 && l.y == 0 {
		return strconv.Itoa(l.n)
	}
	return fmt.Sprintf("%d+%d+%d", l.n, l.x, l.y)
}

func pair[T float](l layout) (x, y []T) { return numbersAt[T](l.n, l.x), numbersAt[T](l.n, l.y) }

// calling makes an entrant of a call so long that the cost of a closure does not count.
func calling(name string, call func()) entrant {
	return entrant{name, func(reps int) {
		for range reps {
			call()
		}
	}}
}

func contests() []contest {
	all := []contest{normal(123), normal(1024), normal(16384)}
	for _, kernel := range []func(layout) contest{dot, dot32, axpy, axpy32} {
		for _, l := range []layout{{n: 16}, {n: 123}, {n: 1024}, {n: 16384}, {n: 4 << 20}, {1024, 8, 8}, {1024, 8, 24}} {
			all = append(all, kernel(l))
		}
	}
	all = append(all, dotBatch(128, 123), dotBatch(64, 1024), axpyBatch(128, 123), axpyBatch(64, 1024), perturb(16, 123))
	for _, l := range []layout{{n: 1024}, {1024, 8, 24}} {
		all = slices.Concat(all, functions(l), everyday(l))
	}
	return slices.Concat(all, everyday32(layout{n: 1024}), masked(1024), products(), matJobs(512), searches(384), searches(768))
}

func (l loop) time(reps int) time.Duration {
	start := time.Now()
	l(reps)
	return time.Since(start)
}

// repsFor returns how many calls take about d.
func (l loop) repsFor(d time.Duration) int {
	reps := 1
	for l.time(reps) < d/8 {
		reps *= 2
	}
	return max(1, int(float64(reps)*float64(d)/float64(l.time(reps))))
}

// result holds the nanoseconds per call of each entrant of a contest, by round.
type result struct {
	contest
	reps  map[string]int
	times map[string][]float64
}

// round takes one more sample of each entrant, in a random order.
func (r result) round(sample time.Duration) {
	all := append(slices.Clone(r.entrants), r.limit)
	for _, i := range rand.Perm(len(all)) {
		e := all[i]
		useBLAS(e.name)
		if r.reps[e.name] == 0 {
			r.reps[e.name] = e.run.repsFor(sample)
		}
		reps := r.reps[e.name]
		e.run(1 + reps/8) // to fill the caches its own way
		r.times[e.name] = append(r.times[e.name], float64(e.run.time(reps))/float64(reps))
	}
}

// write logs the samples in Go's benchmark format.
func (r result) write(out *bytes.Buffer) {
	for _, e := range r.entrants {
		for _, ns := range r.times[e.name] {
			fmt.Fprintf(out, "Benchmark%s/n=%s/impl=%s %d %.3f ns/op\n", r.kernel, r.size, e.name, r.reps[e.name], ns)
		}
	}
}

func main() {
	rounds := flag.Int("rounds", 40, "samples of each entrant")
	sample := flag.Duration("sample", 2*time.Millisecond, "length of one sample")
	pattern := flag.String("run", "", "measure only the kernel/size that match this regular expression")
	output := flag.String("o", os.DevNull, "write the samples to this `file`")
	flag.Parse()
	log.SetFlags(0)
	filter, err := regexp.Compile(*pattern)
	if err != nil {
		log.Fatalf("peers: -run: %v", err)
	}
	if *rounds < 1 {
		log.Fatal("peers: -rounds must be at least 1")
	}

	runtime.LockOSThread()
	var samples bytes.Buffer
	fmt.Fprintf(&samples, "cpu: %s (family %d, model %d)\nbackend: %s\nopenblas: %s\n",
		cpuid.CPU.BrandName, cpuid.CPU.Family, cpuid.CPU.Model, kernels.Backend(), startBLAS())
	fmt.Println(&samples)
	var results []result
	for _, c := range contests() {
		if filter.MatchString(c.kernel + "/" + c.size) {
			results = append(results, result{c, map[string]int{}, map[string][]float64{}})
		}
	}
	if results == nil {
		log.Fatalf("peers: -run %q matches no kernel/size, such as Dot/1024", *pattern)
	}
	// Each contest is spread over the whole run, so that a bad second spoils none.
	for range *rounds {
		for _, r := range results {
			r.round(*sample)
		}
	}
	for _, r := range results {
		r.write(&samples)
	}
	fmt.Print(summary(results))
	if err := os.WriteFile(*output, samples.Bytes(), 0o644); err != nil {
		log.Fatal(err)
	}
}
