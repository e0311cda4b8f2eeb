# Benchmarks

BENCH ?= .
# These sleep or start servers, so their times say little about our code.
BENCH_SKIP ?= Workers
BENCH_PACKAGES ?= ./bench ./solver/internal/auto

# Read with $(value), so that make leaves the "$" in a pattern alone.
SELECT = -bench '$(value BENCH)' -skip '$(value BENCH_SKIP)'
SAMPLING = $(if $(COUNT),-count $(COUNT)) $(if $(BENCHTIME),-benchtime $(BENCHTIME))
GATE = $(GO) run ./bench/benchgate $(SELECT) -out build/gate

.PHONY: bench bench-gate bench-gate-short bench-gate-trial bench-record bench-history

bench:
	$(GO) test $(BENCH_PACKAGES) -run '^$$' -timeout 0 $(SELECT) -benchmem -benchtime 100ms $(SAMPLING)

bench-gate:
	$(if $(BASE),,$(error name the revision to compare with, as in: make bench-gate BASE=main))
	$(GATE) -base '$(BASE)' $(SAMPLING) $(GATE_FLAGS) $(BENCH_PACKAGES)

# The first that exists of BASE, the parent commit, and HEAD itself.
SHORT_BASE = $(shell for revision in '$(BASE)' HEAD~1 HEAD; do git rev-parse -q --verify "$$revision^{commit}" && break; done)

# The slowest variants add no count that the others lack. CI runs this at the lowest
# priority, where a benchmark can wait minutes for a processor.
bench-gate-short: BENCH_SKIP = Workers|Solve/./backend=(go|baseline)|Solve/./././objective=plain|Read/././rows=325600|Read/format=csv/./rows=32560|Pass/./backend=baseline|PassShape
bench-gate-short:
	$(GATE) -base '$(SHORT_BASE)' -counts-only -allow-broken-base -count 3 -benchtime 2ms -timeout 30m $(SAMPLING) $(GATE_FLAGS) $(BENCH_PACKAGES)

bench-gate-trial:
	bash bench/benchgate/trial.sh
	bash bench/benchgate/history-trial.sh 4
	bash bench/benchgate/history-trial.sh 0

bench-record:
	$(GATE) -record $(if $(BASE),-base '$(BASE)') $(SAMPLING) $(GATE_FLAGS) $(BENCH_PACKAGES)

bench-history:
	@mkdir -p build
	$(GO) run ./bench/benchgate history -bench '$(value BENCH)' -since '$(SINCE)' -plot build/history.png $(GATE_FLAGS)
