# Generated code and go.mod

MODULES = . bench/peers
# This module has no code. It pins the NATS server of the tests.
TEST_SERVER = internal/testkit/natstest/server

.PHONY: generate check-generate check-tidy

generate:
	$(GO) run ./gen

# Compares checksums rather than asking git, so it also works with uncommitted edits.
SOURCE_SUMS = find . -name '.?*' -prune -o -type f \( -name '*.go' -o -name '*.s' \) -exec cksum {} + | sort -k 3

check-generate:
	@mkdir -p build
	@$(SOURCE_SUMS) > build/sources.cksum
	$(GO) run ./gen
	@$(SOURCE_SUMS) | diff build/sources.cksum - || { echo "these generated files were stale: commit them"; exit 1; }

check-tidy:
	for module in $(MODULES) $(TEST_SERVER); do $(GO) -C $$module mod tidy -diff || exit; done
	@graph=$$($(GO) mod graph) && ! echo "$$graph" | grep nats-io/nats-server || \
		{ echo "importers must not get the NATS server: it belongs in $(TEST_SERVER)/go.mod"; exit 1; }

# Whole runs through the failures of NATS servers, on the pinned server or on the one
# that SADDLE_NATS_SERVER names

.PHONY: test-outages

test-outages:
	SADDLE_OUTAGES=1 $(GO) test -vet=off -count 1 -run Outages ./cmd/saddle

# Static checks

# $(call tool,PACKAGE,VERSION) is the copy in GOPATH/bin if it has that version, or else a "go run" of it.
installed = $(shell $(GO) env GOPATH)/bin/$(notdir $(1))
tool = $(if $(shell $(GO) version -m $(installed) 2>/dev/null | awk '$$1 == "mod" && $$3 == "$(2)"'),$(installed),$(GO) run $(QUICK_BUILD) $(1)@$(2))
# Most of a tool's code is linters that we do not run, so optimising it costs more than it saves.
QUICK_BUILD = -gcflags='github.com/...=-N -l -dwarf=false'

GOLANGCI_LINT ?= $(call tool,github.com/golangci/golangci-lint/v2/cmd/golangci-lint,v2.15.0)
ACTIONLINT ?= $(call tool,github.com/rhysd/actionlint/cmd/actionlint,v1.7.12)

# Every package is vetted for the other systems that the command is released for,
# and the libraries for more, and without assembly.
CROSS_SYSTEMS ?= windows/amd64 darwin/arm64
CROSS_TARGETS ?= linux/arm64 linux/386 linux/riscv64 js/wasm
CROSS_PACKAGES ?= ./kernels/... ./asm/... ./solver

.PHONY: lint lint-workflows vet vet-cross check-plugin

# A lazier collector shortens the steps that hold every package in memory.
lint vet-cross: export GOGC = 400

lint:
	for module in $(MODULES); do (cd $$module && $(GOLANGCI_LINT) run ./...) || exit; done

lint-workflows:
	$(ACTIONLINT)

vet:
	$(GO) build ./...
	$(GO) vet ./...

cross_vet = GOOS=$${target%/*} GOARCH=$${target\#*/} build/crossvet

vet-cross:
	$(GO) build -o build/crossvet ./internal/testkit/crossvet
	@for target in $(CROSS_SYSTEMS); do echo "vet $$target"; $(cross_vet) ./... || exit; done
	@for target in $(CROSS_TARGETS); do echo "vet $$target"; $(cross_vet) $(CROSS_PACKAGES) || exit; done
	@for target in linux/amd64 linux/arm64; do echo "vet $$target purego"; \
		GOFLAGS="$$($(GO) env GOFLAGS) -tags=purego" $(cross_vet) ./kernels/... ./asm/... || exit; done

# Dynamic linking reserves R15, and the assembler then refuses code that relies on it.
check-plugin:
	$(GO) build -buildmode=plugin -o build/plugin.so ./examples/depot
