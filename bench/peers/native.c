// The timing loops of OpenBLAS and of the hardware's limits. They are in C so
// that a whole loop costs one cgo call.

#include <cblas.h>
#include <stdlib.h>
#include <strings.h>

#include "native.h"

// OpenBLAS picks its kernels by the processor's model, and takes AVX2 for one that
// it does not know. A build for many processors can be made to pick again.
void gotoblas_dynamic_quit(void) __attribute__((weak));
void gotoblas_dynamic_init(void) __attribute__((weak));

int blas_use(char *core) {
	if (!gotoblas_dynamic_init) return 0;
	setenv("OPENBLAS_CORETYPE", core, 1);
	gotoblas_dynamic_quit();
	gotoblas_dynamic_init();
	return strcasecmp(openblas_get_corename(), core) == 0;
}

void blas_ddot(long reps, int n, double *x, double *y) {
	while (reps--) cblas_ddot(n, x, 1, y, 1);
}

void blas_sdot(long reps, int n, float *x, float *y) {
	while (reps--) cblas_sdot(n, x, 1, y, 1);
}

void blas_daxpy(long reps, int n, double alpha, double *x, double *y) {
	while (reps--) cblas_daxpy(n, alpha, x, 1, y, 1);
}

void blas_saxpy(long reps, int n, float alpha, float *x, float *y) {
	while (reps--) cblas_saxpy(n, alpha, x, 1, y, 1);
}

// y = rows·x, or with transposed, y += rowsᵀ·x.
void blas_dgemv(long reps, int transposed, int m, int n, double *rows, double *x, double *y) {
	while (reps--)
		cblas_dgemv(CblasRowMajor, transposed ? CblasTrans : CblasNoTrans, m, n, 1, rows, n, x, 1, transposed, y, 1);
}

void blas_sgemv(long reps, int m, int n, float *rows, float *x, float *y) {
	while (reps--) cblas_sgemv(CblasRowMajor, CblasNoTrans, m, n, 1, rows, n, x, 1, 0, y, 1);
}

// c = a·b, or with transposed, c = a·bᵀ.
void blas_dgemm(long reps, int transposed, int m, int n, int k, double *a, double *b, double *c) {
	while (reps--)
		cblas_dgemm(CblasRowMajor, CblasNoTrans, transposed ? CblasTrans : CblasNoTrans, m, n, k, 1, a, k, b, transposed ? k : n, 0, c, n);
}

void blas_sgemm(long reps, int transposed, int m, int n, int k, float *a, float *b, float *c) {
	while (reps--)
		cblas_sgemm(CblasRowMajor, CblasNoTrans, transposed ? CblasTrans : CblasNoTrans, m, n, k, 1, a, k, b, transposed ? k : n, 0, c, n);
}

#define BYTES 32
#define NAME(f) narrow_##f
#include "limits.h"
#undef BYTES
#undef NAME

#ifdef __x86_64__
#pragma GCC push_options
#pragma GCC target("avx512f")
#endif
#define BYTES 64
#define NAME(f) wide_##f
#include "limits.h"
#ifdef __x86_64__
#pragma GCC pop_options
#endif

void limit_load(long reps, int wide, long bytes, void *x, void *y) { (wide ? wide_load : narrow_load)(reps, bytes, x, y); }

void limit_store(long reps, int wide, long bytes, void *x, void *y) { (wide ? wide_store : narrow_store)(reps, bytes, x, y); }

void limit_fma(long reps, int wide, long n) { (wide ? wide_fma : narrow_fma)(reps, n); }
