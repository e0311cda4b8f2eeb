package main

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"
)

const (
	// frame opens the lines of package testing in the gate's binaries.
	frame = "\x16"

	maxLine = 16 << 10 // the bytes at a line's end that are read
	// An error shows so many lines of the output, each of so many bytes at most.
	shownLines, shownWidth = 60, 400
)

// Any other "key: value" that a benchmark printed would split benchstat's tables.
var standardConfig = regexp.MustCompile(`(goos|goarch|cpu): (.+)`)

// transcript reads a test binary's output as it comes. A benchmark may print
// anything, of any length, so only framed lines are believed.
type transcript struct {
	binary   *testBinary
	units    benchfmt.UnitMetadataMap
	advanced func() // called when a benchmark starts or gives a result

	results  []*benchfmt.Result // the last of each benchmark that got past its warm-up
	skipped  []string
	running  string // the benchmark that started last
	failing  string // the first that failed
	finished bool

	warm   bool // the running benchmark has given the result of its warm-up
	config []benchfmt.Config
	line   []byte
	shown  []string
}

func (t *transcript) Write(p []byte) (int, error) {
	for piece := range bytes.Lines(p) {
		t.line = append(t.line, piece...)
		t.line = t.line[max(0, len(t.line)-maxLine):]
		if piece[len(piece)-1] == '\n' {
			t.endLine()
		}
	}
	return len(p), nil
}

func (t *transcript) endLine() {
	line := strings.TrimRight(string(t.line), "\r\n")
	t.line = t.line[:0]
	// What was printed with no final newline stands in front of the frame.
	printed, framed := line, ""
	if i := strings.LastIndex(line, frame); i >= 0 {
		printed, framed = line[:i], line[i:]
	}
	t.readPrinted(printed)

	if name, ok := strings.CutPrefix(framed, frame+"=== RUN   Benchmark"); ok {
		t.running, t.warm, t.finished = name, false, false
		if t.failing == "" {
			t.shown = nil
		}
		t.advanced()
	} else if figures, ok := strings.CutPrefix(framed, resultMark); ok {
		if t.warm {
			t.readResult(figures)
		}
		t.warm = true
		t.advanced()
	} else if name, ok := strings.CutPrefix(framed, frame+"--- SKIP: Benchmark"); ok {
		t.skipped = append(t.skipped, name+t.binary.suffix)
	} else if strings.HasPrefix(framed, frame+"--- FAIL: ") && t.failing == "" {
		t.failing = t.running
	} else if framed == frame+"PASS" {
		t.finished = true
	}
}

// readPrinted takes the configuration and the unit lines from unframed text,
// and keeps what may explain a failure.
func (t *transcript) readPrinted(text string) {
	if match := standardConfig.FindStringSubmatch(text); match != nil && t.running == "" {
		t.config = slices.DeleteFunc(t.config, func(c benchfmt.Config) bool { return c.Key == match[1] })
		t.config = append(t.config, benchfmt.Config{Key: match[1], Value: []byte(match[2]), File: true})
	}
	if strings.HasPrefix(text, "Unit") {
		for reader := benchfmt.NewReader(strings.NewReader(text), t.binary.pkg); reader.Scan(); {
			if declared, ok := reader.Result().(*benchfmt.UnitMetadata); ok {
				t.units[declared.UnitMetadataKey] = declared
			}
		}
	}
	if text != "" && (t.failing == "" || t.failing == t.running) {
		t.shown = append(t.shown[max(0, len(t.shown)-shownLines+1):], text[max(0, len(text)-shownWidth):])
	}
}

func (t *transcript) readResult(figures string) {
	name := t.running + t.binary.suffix
	reader := benchfmt.NewReader(strings.NewReader("Benchmark"+name+" "+figures), t.binary.pkg)
	if !reader.Scan() {
		return
	}
	if r, ok := reader.Result().(*benchfmt.Result); ok {
		config := append(slices.Clone(t.config), benchfmt.Config{Key: "pkg", Value: []byte(t.binary.pkg), File: true})
		// An earlier one is a child's, which ran the same binary.
		t.results = slices.DeleteFunc(t.results, func(earlier *benchfmt.Result) bool { return earlier.Name.String() == name })
		t.results = append(t.results, &benchfmt.Result{Config: config, Name: benchfmt.Name(name), Iters: r.Iters, Values: r.Values})
	}
}

// result returns the named benchmark's, or nil.
func (t *transcript) result(name string) *benchfmt.Result {
	for _, r := range t.results {
		if r.Name.String() == name {
			return r
		}
	}
	return nil
}

// culprit names what was running when the binary failed.
func (t *transcript) culprit() string {
	name := cmp.Or(t.failing, t.running)
	switch {
	case name == "" || t.finished:
		return "the test binary of " + t.binary.pkg
	case t.result(name+t.binary.suffix) != nil:
		return "the code that follows Benchmark" + name + " of " + t.binary.pkg
	}
	return "Benchmark" + name + " of " + t.binary.pkg
}

// lastWords is what the culprit printed, on lines of its own.
func (t *transcript) lastWords() string {
	return strings.Join(append([]string{""}, t.shown...), "\n")
}
