package main

/*
#cgo CFLAGS: -O2
#cgo amd64 CFLAGS: -march=haswell
#cgo LDFLAGS: -lopenblas
#include <cblas.h>
#include "native.h"
*/
import "C"

import (
	"log"
	"unsafe"

	"github.com/saddle/saddle/kernels"
)

// startBLAS limits OpenBLAS to one thread, and returns its version and kernel set.
func startBLAS() string {
	C.openblas_set_num_threads(1)
	return C.GoString(C.openblas_get_config())
}

// blasCores names the sets of kernels that OpenBLAS enters with. Either can be the faster.
var blasCores = map[string]*C.char{"blas256": C.CString("Haswell"), "blas512": C.CString("SkylakeX")}

// useBLAS switches OpenBLAS to the kernels of the named entrant, if it is one of its own.
func useBLAS(name string) {
	if core, ok := blasCores[name]; ok && C.blas_use(core) == 0 {
		log.Fatalf("peers: this OpenBLAS cannot switch to its %s kernels: it needs a build with DYNAMIC_ARCH", C.GoString(core))
	}
}

// withBLAS adds to entrants OpenBLAS at each width that our backend may use.
func withBLAS(run loop, entrants []entrant) []entrant {
	switch kernels.Backend() {
	case "avx512":
		return append(entrants, entrant{"blas256", run}, entrant{"blas512", run})
	case "avx2":
		return append(entrants, entrant{"blas256", run})
	}
	return append(entrants, entrant{"blas", run})
}

func doubles(x []float64) *C.double { return (*C.double)(&x[0]) }
func floats32(x []float32) *C.float { return (*C.float)(&x[0]) }

func blasDot(x, y []float64) loop {
	return func(reps int) { C.blas_ddot(C.long(reps), C.int(len(x)), doubles(x), doubles(y)) }
}

func blasDot32(x, y []float32) loop {
	return func(reps int) { C.blas_sdot(C.long(reps), C.int(len(x)), floats32(x), floats32(y)) }
}

func blasAxpy(x, y []float64) loop {
	return func(reps int) { C.blas_daxpy(C.long(reps), C.int(len(x)), alpha, doubles(x), doubles(y)) }
}

func blasAxpy32(x, y []float32) loop {
	return func(reps int) { C.blas_saxpy(C.long(reps), C.int(len(x)), alpha, floats32(x), floats32(y)) }
}

func blasDotBatch(dst, rows, x []float64) loop {
	return func(reps int) {
		C.blas_dgemv(C.long(reps), 0, C.int(len(dst)), C.int(len(x)), doubles(rows), doubles(x), doubles(dst))
	}
}

func blasDotBatch32(dst, rows, x []float32) loop {
	return func(reps int) {
		C.blas_sgemv(C.long(reps), C.int(len(dst)), C.int(len(x)), floats32(rows), floats32(x), floats32(dst))
	}
}

func blasAxpyBatch(coef, rows, y []float64) loop {
	return func(reps int) {
		C.blas_dgemv(C.long(reps), 1, C.int(len(coef)), C.int(len(y)), doubles(rows), doubles(coef), doubles(y))
	}
}

func blasProduct(dst, a, b []float64, s shape, transposed bool) loop {
	return func(reps int) {
		C.blas_dgemm(C.long(reps), truth(transposed), C.int(s.m), C.int(s.n), C.int(s.k), doubles(a), doubles(b), doubles(dst))
	}
}

func blasProduct32(dst, a, b []float32, s shape, transposed bool) loop {
	return func(reps int) {
		C.blas_sgemm(C.long(reps), truth(transposed), C.int(s.m), C.int(s.n), C.int(s.k), floats32(a), floats32(b), floats32(dst))
	}
}

func truth(b bool) C.int {
	if b {
		return 1
	}
	return 0
}

// wide tells the C code whether to use 512-bit vectors, as we do.
func wide() C.int { return truth(kernels.Backend() == "avx512") }

// span returns the bytes of x, rounded up to a multiple of 128. The slices of
// numbers have the spare capacity for that.
func span[T float](x []T) C.long { return C.long((len(x)*int(unsafe.Sizeof(x[0])) + 127) / 128 * 128) }

// loadLimit only reads x and y.
func loadLimit[T float](x, y []T) entrant {
	return entrant{"load-limit", func(reps int) {
		C.limit_load(C.long(reps), wide(), span(x), unsafe.Pointer(&x[0]), unsafe.Pointer(&y[0]))
	}}
}

// storeLimit only copies x to y.
func storeLimit[T float](x, y []T) entrant {
	return entrant{"store-limit", func(reps int) {
		C.limit_store(C.long(reps), wide(), span(x), unsafe.Pointer(&x[0]), unsafe.Pointer(&y[0]))
	}}
}

// fmaLimit only does so many multiplications for each of so many doubles.
func fmaLimit(doubles int, multiplications float64) entrant {
	n := C.long(float64(doubles) * multiplications)
	return entrant{"fma-limit", func(reps int) { C.limit_fma(C.long(reps), wide(), n) }}
}
