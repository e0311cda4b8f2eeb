# The Windows build under Wine

WINE ?= wine
WINESERVER ?= wineserver
WINE_DIR = $(CURDIR)/build/wine
WINE_TESTS = internal/testkit/onwindows
FOR_WINDOWS = GOOS=windows GOARCH=amd64 CGO_ENABLED=0 $(GO)

.PHONY: test-wine

# The prefix holds a link to /, so it lies outside the repository, and is made anew for each run.
test-wine:
	@command -v $(WINE) > /dev/null || { echo "test-wine needs Wine: on Debian, the packages wine and wine64"; exit 1; }
	$(FOR_WINDOWS) build -o '$(WINE_DIR)/saddle.exe' ./cmd/saddle
	$(FOR_WINDOWS) test -c -o '$(WINE_DIR)/tests.exe' ./$(WINE_TESTS)
	export WINEPREFIX=$$(mktemp -d) WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' && \
	trap '$(WINESERVER) -k; $(WINESERVER) -w; rm -rf "$$WINEPREFIX"' EXIT && \
	$(WINE) wineboot --init && \
	random="$$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" && \
	{ test -e "$$random" || $(LD) -m i386pep --shared -e 0 -o "$$random" $(WINE_TESTS)/bcryptprimitives.def; } && \
	SADDLE_EXE='Z:$(WINE_DIR)/saddle.exe' $(WINE) '$(WINE_DIR)/tests.exe' -test.v -test.timeout 20m -test.run '$(value RUN)' < /dev/null
