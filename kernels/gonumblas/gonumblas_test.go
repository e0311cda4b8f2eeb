package gonumblas_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/blas/testblas"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/gonumblas"
	"github.com/saddle/saddle/kernels/internal/backend"
)

var ours gonumblas.Implementation

func onEachBackend(t *testing.T, f func(t *testing.T)) {
	t.Helper()
	for _, tier := range backend.Available() {
		t.Run(tier.String(), func(t *testing.T) {
			defer backend.Use(tier)()
			f(t)
		})
	}
}

func TestGonumsOwnTests(t *testing.T) {
	onEachBackend(t, func(t *testing.T) {
		testblas.DdotTest(t, ours)
		testblas.Dnrm2Test(t, ours)
		testblas.DasumTest(t, ours)
		testblas.IdamaxTest(t, ours)
		testblas.DswapTest(t, ours)
		testblas.DaxpyTest(t, ours)
		testblas.DrotTest(t, ours)
		testblas.DscalTest(t, ours)
		testblas.DgemvTest(t, ours)
		testblas.DsymvTest(t, ours)
		testblas.DtrsvTest(t, ours)
		testblas.DgerTest(t, ours)
		testblas.TestDgemm(t, ours)
		testblas.DsyrkTest(t, ours)
		testblas.Dsyr2kTest(t, ours)
		testblas.DtrsmTest(t, ours)
		testblas.DtrmmTest(t, ours)
	})
}

// operands says for each routine, with ? for its precision, which of its slices are matrices and which vectors.
var operands = map[string]string{
	"?dot": "vv", "?nrm2": "v", "?asum": "v", "I?amax": "v", "?swap": "vv", "?axpy": "vv", "?rot": "vv", "?scal": "v",
	"?gemv": "mvv", "?symv": "mvv", "?trsv": "mv", "?ger": "vvm",
	"?gemm": "mmm", "?syrk": "mm", "?syr2k": "mmm", "?trsm": "mm", "?trmm": "mm",
}

// trial is a call of a routine with random arguments, which its seed decides.
type trial struct {
	routine     string
	seed        uint64
	least, most int  // of its sizes
	mistakes    bool // whether some arguments may be bad
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// run returns the panic of the call if there is one, and all that it returns or could have written.
func (c trial) run(on blas.Float64, precision string) (message string, numbers []float64) {
	name := strings.Replace(c.routine, "?", precision, 1)
	method := reflect.ValueOf(on).MethodByName(strings.ToUpper(name[:1]) + name[1:])
	args := c.arguments(method.Type())
	defer func() {
		if p := recover(); p != nil {
			message = fmt.Sprint(p)
		}
	}()
	toFloat := func(v reflect.Value) float64 { return v.Convert(reflect.TypeFor[float64]()).Float() }
	for _, result := range method.Call(args) {
		numbers = append(numbers, toFloat(result))
	}
	for _, arg := range args {
		for i := 0; arg.Kind() == reflect.Slice && i < arg.Len(); i++ {
			numbers = append(numbers, arg.Index(i).Float())
		}
	}
	return "", numbers
}

func (c trial) arguments(method reflect.Type) (args []reflect.Value) {
	rng, kinds, largest := rand.New(rand.NewPCG(c.seed, 1)), operands[c.routine], 1
	spoilt := func(n int) int {
		if c.mistakes && rng.IntN(8) == 0 {
			return pick(rng, n-1, n/2, 0, -1)
		}
		return n
	}
	for len(args) < method.NumIn() {
		var number int
		of := method.In(len(args))
		switch of {
		case reflect.TypeFor[blas.Transpose]():
			number = int(pick(rng, blas.NoTrans, blas.NoTrans, blas.Trans, blas.ConjTrans))
		case reflect.TypeFor[blas.Uplo]():
			number = int(pick(rng, blas.Upper, blas.Lower))
		case reflect.TypeFor[blas.Diag]():
			number = int(pick(rng, blas.Unit, blas.NonUnit))
		case reflect.TypeFor[blas.Side]():
			number = int(pick(rng, blas.Left, blas.Right))
		case reflect.TypeFor[int]():
			number = c.least + rng.IntN(c.most-c.least+1)
			largest = max(largest, number)
		case reflect.TypeFor[float64](), reflect.TypeFor[float32]():
			args = append(args, reflect.ValueOf(pick(rng, 0, 1, 1, -1, 0.75, -1.25, 2)).Convert(of))
			continue
		default:
			stride := largest + pick(rng, 0, 0, 3)
			length := (largest-1)*stride + largest
			if kinds[0] == 'v' {
				stride = pick(rng, 1, 1, 1, 3, -2)
				if c.routine == "?ger" { // gonum's assembly is wrong for a negative increment
					stride = max(stride, -stride)
				}
				length = (largest-1)*max(stride, -stride) + 1
			}
			args = append(args, randomSlice(rng, of, max(spoilt(length), 0), stride, kinds[0] == 'm'))
			of, number, kinds = reflect.TypeFor[int](), stride, kinds[1:]
		}
		args = append(args, reflect.ValueOf(spoilt(number)).Convert(of))
	}
	return args
}

// randomSlice gives a matrix a heavy diagonal, so that its triangles are well conditioned.
func randomSlice(rng *rand.Rand, of reflect.Type, length, stride int, isMatrix bool) reflect.Value {
	x := reflect.MakeSlice(of, length, length)
	for i := range length {
		v := rng.Float64() - 0.5
		switch {
		case isMatrix && i%(stride+1) == 0:
			v += 1.5
		case isMatrix:
			v /= math.Sqrt(float64(stride))
		}
		x.Index(i).SetFloat(v)
	}
	return x
}

// TestAgainstGonum compares the panics, and every element of every slice.
func TestAgainstGonum(t *testing.T) {
	trials := 150
	if testing.Short() {
		trials = 20
	}
	for routine, kinds := range operands {
		for seed := range trials {
			c := trial{routine, uint64(seed), 0, []int{4, 20, 4, 45, 150}[seed%5], seed%5 == 0}
			if !strings.Contains(kinds, "m") {
				c.most *= c.most / 8
			}
			for precision, tolerance := range map[string]float64{"d": 1e-12, "s": 2e-4} {
				message, got := c.run(ours, precision)
				wantMessage, want := c.run(gonum.Implementation{}, precision)
				near := func(a, b float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(b)) }
				if message != wantMessage || !slices.EqualFunc(got, want, near) {
					t.Fatalf("%+v in precision %s differs from gonum: the panics are %q and %q", c, precision, message, wantMessage)
				}
			}
		}
	}
}

func TestGerBackwards(t *testing.T) {
	a := make([]float64, 6)
	ours.Dger(2, 3, 2, []float64{1, 0, 10}, -2, []float64{1, 2, 3}, -1, a, 3)
	if want := []float64{60, 40, 20, 6, 4, 2}; !slices.Equal(a, want) {
		t.Errorf("got %v, want %v", a, want)
	}
}

func TestSameBitsOnAnyCoresAndBackend(t *testing.T) {
	if testing.Short() {
		t.Skip("needs large matrices")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, routine := range []string{"?gemm", "?syrk", "?trsm", "?trmm"} {
		for seed := range uint64(4) {
			c := trial{routine: routine, seed: seed, least: 330, most: 430}
			runtime.GOMAXPROCS(1)
			_, want := c.run(ours, "d")
			for i, tier := range backend.Available() {
				restore := backend.Use(tier)
				runtime.GOMAXPROCS(7 - 2*i)
				message, got := c.run(ours, "d")
				if restore(); message != "" || !slices.Equal(got, want) {
					t.Errorf("%+v has other bits on %v with %d cores %s", c, tier, 7-2*i, message)
				}
			}
		}
	}
}

func TestZeroFactorsHideNaN(t *testing.T) {
	const n = 70
	nans := func() []float64 { return slices.Repeat([]float64{math.NaN()}, n*n) }
	ones := func() []float64 { return slices.Repeat([]float64{1}, n*n) }
	for name, last := range map[string]func(c []float64){
		"gemm with beta 0": func(c []float64) { ours.Dgemm(blas.NoTrans, blas.Trans, n, n, n, 1, ones(), n, ones(), n, 0, c, n) },
		"syrk with beta 0": func(c []float64) { ours.Dsyrk(blas.Lower, blas.Trans, n, n, 1, ones(), n, 0, c, n) },
		"gemv with beta 0": func(c []float64) { ours.Dgemv(blas.Trans, n, n, 1, ones(), n, ones(), 1, 0, c[n*n-n:], 1) },
		"gemm with alpha 0": func(c []float64) {
			c[n*n-1] = n
			ours.Dgemm(blas.NoTrans, blas.Trans, n, n, n, 0, nans(), n, nans(), n, 1, c, n)
		},
		"axpy with alpha 0": func(c []float64) { c[n*n-1] = n; ours.Daxpy(n*n, 0, nans(), 1, c, 1) },
		"scal with alpha 0": func(c []float64) { ours.Dscal(n*n, 0, c, 1); c[n*n-1] += n },
	} {
		c := nans()
		if last(c); c[n*n-1] != n {
			t.Errorf("%s leaves %v, want %v", name, c[n*n-1], n)
		}
	}
	x := ones()
	x[3], x[2000] = math.NaN(), -2
	if got := ours.Idamax(len(x), x, 1); got != 2000 {
		t.Errorf("Idamax beside NaN is %d, want 2000", got)
	}
}

// TestFactorisations multiplies the factors back together on gonum's own BLAS.
func TestFactorisations(t *testing.T) {
	n := 300
	if testing.Short() {
		n = 90
	}
	a := mat.NewDense(n, n, nil)
	kernels.Normal(a.RawMatrix().Data, 1, 2)
	var (
		square                        mat.SymDense
		cholesky                      mat.Cholesky
		qr                            mat.QR
		eigen                         mat.EigenSym
		svd                           mat.SVD
		root                          mat.TriDense
		inverse, q, r, axes, u, v, is mat.Dense
	)
	blas64.Use(ours)
	square.SymOuterK(1, a)
	qr.Factorize(a)
	if err := inverse.Inverse(a); err != nil || !cholesky.Factorize(&square) || !eigen.Factorize(&square, true) || !svd.Factorize(a, mat.SVDThin) {
		t.Fatal("a factorisation failed", err)
	}
	cholesky.LTo(&root)
	qr.QTo(&q)
	qr.RTo(&r)
	eigen.VectorsTo(&axes)
	svd.UTo(&u)
	svd.VTo(&v)
	blas64.Use(gonum.Implementation{})
	for name, c := range map[string]struct {
		factors []mat.Matrix
		want    mat.Matrix
	}{
		"syrk":     {[]mat.Matrix{a, a.T()}, &square},
		"LU":       {[]mat.Matrix{a, &inverse, a}, a},
		"Cholesky": {[]mat.Matrix{&root, root.T()}, &square},
		"QR":       {[]mat.Matrix{&q, &r}, a},
		"EigenSym": {[]mat.Matrix{&axes, mat.NewDiagDense(n, eigen.Values(nil)), axes.T()}, &square},
		"SVD":      {[]mat.Matrix{&u, mat.NewDiagDense(n, svd.Values(nil)), v.T()}, a},
	} {
		if is.Product(c.factors...); !mat.EqualApprox(&is, c.want, 1e-9) {
			t.Errorf("the factors of %s do not give the matrix", name)
		}
	}
}
