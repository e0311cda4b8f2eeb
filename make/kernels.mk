# The tests again, on other builds and other processors

# $(call emulated,GOARCH,EMULATOR) is "go test" under that emulator.
emulated = GOARCH=$(1) $(GO) test -vet=off -short -exec '$(2)'
# Only the packages that have such a test are built.
GOLDEN = -run Golden $(sort $(dir $(shell grep -rl --include='*_test.go' '^func Test.*Golden' ./solver ./cmd)))
HASWELL_WITHOUT_FMA = Haswell,-fma,check=off

.PHONY: test-backends test-race test-purego test-emulated

# The tests run on each backend that the processor has. This names the others:
# go test shows nothing of a package that passes.
test-backends:
	$(GO) test -vet=off -v -run '^TestBackends$$' ./kernels

# These two tools have no concurrent code of ours, and import much that nothing else does.
RACE_PACKAGES = $(shell $(GO) list ./... | grep -Ev '/(gen|crossvet)(/|$$)')

test-race:
	@GORACE=atexit_sleep_ms=0 $(GO) test -vet=off -short -race -gcflags=all=-dwarf=false $(RACE_PACKAGES)

# The tag changes only the kernels. Whatever is built on them must keep its bits.
test-purego:
	$(GO) test -vet=off -short -tags purego ./kernels/... ./solver ./solver/dro
	SADDLE_KERNELS=go $(GO) test -vet=off -count 1 -short $(GOLDEN)

test-emulated: test-backends
	$(call emulated,arm64,qemu-aarch64) ./kernels/...
	$(call emulated,arm64,qemu-aarch64) $(GOLDEN)
	$(call emulated,amd64,qemu-x86_64 -cpu Nehalem) ./kernels/...
	$(call emulated,amd64,qemu-x86_64 -cpu Nehalem) $(GOLDEN)
	$(call emulated,amd64,qemu-x86_64 -cpu $(HASWELL_WITHOUT_FMA)) ./kernels/...

# The kernels beside other libraries

.PHONY: bench-peers

# BACKENDS lists the runs. A backend that the processor lacks gives the best that it has.
BACKENDS ?= avx512

# On a narrower backend, tphakala/simd is held to AVX2 too. The program sees to the other peers.
bench-peers:
	@echo '#include <cblas.h>' | $$($(GO) env CC) -E - >/dev/null 2>&1 || \
		{ echo "this needs a C compiler and OpenBLAS: apt-get install gcc libopenblas-dev"; exit 1; }
	CGO_ENABLED=1 $(GO) -C bench/peers build -o '$(CURDIR)/build/peers' .
	$(foreach backend,$(BACKENDS),OPENBLAS_NUM_THREADS=1 SADDLE_KERNELS=$(backend) \
		$(if $(filter avx512,$(backend)),,SIMD_DISABLE=avx512) \
		build/peers -o build/peers-$(backend).txt $(value PEERS_FLAGS) &&) true
