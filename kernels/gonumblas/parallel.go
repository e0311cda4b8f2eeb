package gonumblas

import (
	"runtime"
	"sync"
)

const (
	// leastTerms is the share of a goroutine: about a tenth of a millisecond, or twice the time to wake it.
	leastTerms = 1 << 22
	// A part ends at a multiple of cutUnit, so that it has whole vectors and shares no cache line.
	cutUnit = 16
)

// workersFor returns how many goroutines a product of an m×k and a k×n matrix can use.
func workersFor(m, n, k int) int {
	shares := float64(m) * float64(n) * float64(k) / leastTerms
	if shares < 2 {
		return 1
	}
	return int(min(shares, float64(runtime.GOMAXPROCS(0))))
}

// part is m rows and n columns of a result, from row i and column j.
type part struct{ i, j, m, n int }

// share cuts p across its longer side until each worker has a part, and waits for them all.
func (p part) share(workers int, do func(part)) {
	cut := int(float64(max(p.m, p.n))*float64(workers/2)/float64(workers)) / cutUnit * cutUnit
	if cut == 0 {
		do(p)
		return
	}
	first, second := part{p.i, p.j, cut, p.n}, part{p.i + cut, p.j, p.m - cut, p.n}
	if p.n >= p.m {
		first, second = part{p.i, p.j, p.m, cut}, part{p.i, p.j + cut, p.m, p.n - cut}
	}
	var other sync.WaitGroup
	other.Go(func() { first.share(workers/2, do) })
	second.share(workers-workers/2, do)
	other.Wait()
}
