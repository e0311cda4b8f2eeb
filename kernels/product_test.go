package kernels_test

import (
	"math"
	"math/big"
	"slices"
	"sync"
	"testing"

	"github.com/saddle/saddle/kernels/internal/backend"
)

func transposed[T float](x []T, rows, columns int) []T {
	y := make([]T, len(x))
	for i := range rows {
		for j := range columns {
			y[j*rows+i] = x[i*columns+j]
		}
	}
	return y
}

// wantProduct holds both products to AxpyBatch, which sees one row at a time.
func (k api[T]) wantProduct(t *testing.T, a, b []T, m, n, depth int) {
	t.Helper()
	want, turned := make([]T, m*n), transposed(b, depth, n)
	for i := range m {
		k.AxpyBatch(a[i*depth:][:depth], b, want[i*n:][:n])
	}
	onEachBackend(func() {
		got := slices.Repeat([]T{T(math.NaN())}, 2*m*n)
		k.MatMul(got[:m*n], a, b, m, n, depth)
		k.MatMulT(got[m*n:], a, turned, m, n, depth)
		wantSameBits(t, got[:m*n], want, "MatMul %d×%d×%d", m, n, depth)
		wantSameBits(t, got[m*n:], want, "MatMulT %d×%d×%d", m, n, depth)
	})
}

func TestProductShapes(t *testing.T) { both(t, double.testProductShapes, single.testProductShapes) }

// testProductShapes tries every height and width of a tile, with special values in some.
func (k api[T]) testProductShapes(t *testing.T) {
	for m := 0; m < 18; m += effort(1, 5) {
		for n := 0; n < 135; n += effort(1, 1+m%4) {
			depth, next := (m+3*n)%23, k.mixed(m*200+n)
			k.wantProduct(t, next(m*depth), next(depth*n), m, n, depth)
		}
	}
}

func TestProductBlocks(t *testing.T) { both(t, double.testProductBlocks, single.testProductBlocks) }

// testProductBlocks passes the size of a block in each direction, under caches of several sizes.
func (k api[T]) testProductBlocks(t *testing.T) {
	defer func(was int) { backend.L1 = was }(backend.L1)
	shapes := [][3]int{{211, 37, 9}, {7, 33, 1100}, {3, 700, 67}, {9, 40_000, 2}}
	if !testing.Short() {
		shapes = append(shapes, [3]int{101, 1301, 703}, [3]int{1, 300_000, 3}, [3]int{1, 1, 70_000}, [3]int{64, 64, 64})
	}
	rng := seeded(20)
	for _, backend.L1 = range []int{16 << 10, 128 << 10} {
		for _, s := range shapes {
			m, n, depth := s[0], s[1], s[2]
			k.wantProduct(t, randoms[T](rng, m*depth), randoms[T](rng, depth*n), m, n, depth)
		}
	}
}

func TestProductErrors(t *testing.T) { both(t, double.testProductErrors, single.testProductErrors) }

func (k api[T]) testProductErrors(t *testing.T) {
	rng := seeded(21)
	for range effort(20, 2) {
		m, n, depth := 1+rng.IntN(9), 1+rng.IntN(40), 1+rng.IntN(effort(500, 50))
		a, b := randoms[T](rng, m*depth), randoms[T](rng, depth*n)
		for at, got := range filled(t, "MatMul", m*n, func(dst []T) { k.MatMul(dst, a, b, m, n, depth) }) {
			want, magnitude := exactSum(depth, func(p int) *big.Float { return fresh().Mul(exact(a[at/n*depth+p]), exact(b[p*n+at%n])) })
			if !(distance(got, want) <= float64(depth)*k.unit()*magnitude) {
				t.Fatalf("%d×%d×%d: element %d is %v, want %v", m, n, depth, at, got, want)
			}
		}
	}
}

func TestProductsAtOnce(t *testing.T) { both(t, double.testProductsAtOnce, single.testProductsAtOnce) }

// testProductsAtOnce shares b among goroutines, each of which has its own rows.
func (k api[T]) testProductsAtOnce(t *testing.T) {
	const callers, m, n, depth = 8, 13, 75, 41
	rng := seeded(22)
	a, b := randoms[T](rng, callers*m*depth), randoms[T](rng, n*depth)
	for name, f := range k.products() {
		want, got := make([]T, callers*m*n), make([]T, callers*m*n)
		f(want, a, b, callers*m, n, depth)
		var all sync.WaitGroup
		for i := range callers {
			all.Go(func() {
				for range effort(200, 10) {
					f(got[i*m*n:][:m*n], a[i*m*depth:][:m*depth], b, m, n, depth)
				}
			})
		}
		all.Wait()
		wantSameBits(t, got, want, "%s in parts", name)
	}
}
