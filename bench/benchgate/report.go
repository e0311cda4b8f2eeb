package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"text/tabwriter"

	"golang.org/x/perf/benchfmt"
	"golang.org/x/perf/benchunit"
)

// The files in the output folder.
const textFile, markdownFile, jsonFile = "report.txt", "report.md", "report.json"

var sampleFiles = [2]string{base: "base.txt", head: "head.txt"}

// report is the outcome of a comparison.
type report struct {
	options    options
	commits    [2]string // the head's is HEAD, whatever the work tree adds to it
	suite      *suite
	brokenBase bool
	allNew     bool  // the base has no benchmark to compare with, and none was lost
	samples    round // the first round; the later ones would favour the suspects
	findings   []*finding
	warnings   []string
}

// clearReports readies the output folder before any time is spent, and leaves
// no earlier run's report there to be taken for this one's.
func clearReports(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("-out: %w", err)
	}
	for _, name := range append(sampleFiles[:], textFile, markdownFile, jsonFile) {
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("-out: %w", err)
		}
	}
	return nil
}

// write saves the samples and the reports, and prints one of those.
func (r *report) write(ctx context.Context, tool benchstat, stdout, progress io.Writer) (err error) {
	dir := r.options.out
	if dir == "" {
		if dir, err = os.MkdirTemp("", "benchgate-"); err != nil {
			return err
		}
	}
	for _, from := range []side{base, head} {
		if err := r.writeSamples(filepath.Join(dir, sampleFiles[from]), from); err != nil {
			return err
		}
	}
	textTables, markdownTables, err := tool.tables(ctx, dir)
	if err != nil {
		return err
	}
	text := r.text(textTables)
	data, err := r.json()
	if err != nil {
		return err
	}
	if r.options.json {
		fmt.Fprintf(stdout, "%s\n", data)
	} else {
		fmt.Fprint(stdout, text)
	}
	fmt.Fprintln(progress, "the reports and samples are in", dir)
	return errors.Join(
		os.WriteFile(filepath.Join(dir, jsonFile), append(data, '\n'), 0o666),
		os.WriteFile(filepath.Join(dir, textFile), []byte(text), 0o666),
		os.WriteFile(filepath.Join(dir, markdownFile), []byte(r.markdown(markdownTables)), 0o666))
}

func (r *report) writeSamples(path string, from side) error {
	var buf bytes.Buffer
	w := benchfmt.NewWriter(&buf)
	var failures []error
	for _, declared := range r.suite.units {
		failures = append(failures, w.Write(declared))
	}
	for _, b := range r.suite.benchmarks {
		for _, result := range r.samples[b][from] {
			failures = append(failures, w.Write(result))
		}
	}
	return errors.Join(append(failures, os.WriteFile(path, buf.Bytes(), 0o666))...)
}

// text ends with the verdict, which is what a terminal leaves in view.
func (r *report) text(tables string) string {
	var out strings.Builder
	out.WriteString(tables + "\n\n")
	if rows := r.rows(func(name string) string { return name }); len(rows) > 0 {
		out.WriteString(textTable(findingColumns, rows) + "\n")
	}
	return out.String() + textWarnings(r.warnings) + r.summary() + "\n"
}

func textTable(header []string, rows [][]string) string {
	var table, trimmed strings.Builder
	w := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{header}, rows...) {
		// A short row would end the columns that it lacks.
		fmt.Fprintln(w, strings.Join(row, "\t")+strings.Repeat("\t", len(header)-len(row)))
	}
	_ = w.Flush() // a strings.Builder takes every write
	for line := range strings.Lines(table.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}

func textWarnings(warnings []string) string {
	var out strings.Builder
	for _, warning := range warnings {
		out.WriteString("warning: " + warning + "\n")
	}
	return out.String()
}

// markdown starts with the verdict, which is what a web page shows first.
func (r *report) markdown(tables string) string {
	var out strings.Builder
	out.WriteString("## Benchmark gate\n\n" + r.summary() + "\n")
	if len(r.warnings) > 0 {
		out.WriteString("\n````text\n" + textWarnings(r.warnings) + "````\n")
	}
	if rows := r.rows(code); len(rows) > 0 {
		out.WriteString("\n" + markdownHeader(findingColumns...))
		for _, row := range rows {
			out.WriteString(markdownRow(row...))
		}
	}
	return out.String() + "\n### benchstat\n" + tables
}

var findingColumns = []string{"verdict", "benchmark", "unit", "base", "head", "first round", "fresh rounds"}

// rows lists what looked worse, and then what could not be compared.
func (r *report) rows(quote func(string) string) [][]string {
	var worse, uncompared [][]string
	known := r.suite.roster()
	for _, f := range r.findings {
		m := f.metric
		row := []string{string(f.verdict), quote(known.title(f.benchmark.label)), m.unit}
		if !f.verdict.isComparison() {
			uncompared = append(uncompared, row)
		} else if f.verdict != sound {
			row = append(row, m.format(f.first.base), m.format(f.first.head), f.first.String())
			if f.fresh != nil {
				row = append(row, f.fresh.String())
			}
			worse = append(worse, row)
		}
	}
	return append(worse, uncompared...)
}

// format gives a count in full, since its last digit can be the regression.
func (m metric) format(value float64) string {
	if math.Abs(value) >= huge {
		return fmt.Sprint(math.Inf(int(math.Copysign(1, value))))
	}
	if m.exact {
		// Seven decimals are the most that package testing prints.
		return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(value, 'f', 7, 64), "0"), ".")
	}
	return benchunit.Scale(value, benchunit.ClassOf(m.unit))
}

// String is the change in cost, so it is positive for a rate that fell.
func (c change) String() string {
	if c.base == 0 && c.head != 0 {
		return "from 0"
	}
	if max(math.Abs(c.base), math.Abs(c.head)) >= huge {
		return "unbounded"
	}
	return fmt.Sprintf("%+.1f%%", c.percent)
}

// count returns the number of benchmarks that have such a finding.
func (r *report) count(such func(*finding) bool) int {
	found := map[*benchmark]bool{}
	for _, f := range r.findings {
		if such(f) {
			found[f.benchmark] = true
		}
	}
	return len(found)
}

func (r *report) regressed() int {
	return r.count(func(f *finding) bool { return f.verdict == regressed })
}

func (r *report) compared() int {
	return r.count(func(f *finding) bool { return f.verdict.isComparison() })
}

func (r *report) uncompared() int {
	return r.count(func(f *finding) bool { return !f.verdict.isComparison() })
}

// refusedLosses counts the benchmarks that -strict objects to.
func (r *report) refusedLosses() int {
	return r.count(func(f *finding) bool { return r.options.strict && f.isLoss() && !f.benchmark.accepted })
}

func (r *report) outcome() outcome {
	switch {
	case r.regressed() > 0:
		return failed
	case r.refusedLosses() > 0:
		return incomplete
	case r.compared() > 0, r.allNew:
		return passed
	case r.brokenBase:
		return noBase
	}
	return incomplete
}

func (r *report) summary() string {
	rules := "threshold " + r.options.thresholds.String()
	if r.options.countsOnly {
		rules = "exact counts only"
	}
	s := fmt.Sprintf("%s: %d of %d benchmarks regressed since %.12s (%s, n=%d).", r.outcome(), r.regressed(), r.compared(), r.commits[base], rules, r.options.count)
	if r.allNew {
		s = fmt.Sprintf("%s: every benchmark is new since %.12s, so there is nothing to compare yet.", r.outcome(), r.commits[base])
	} else if r.compared() == 0 {
		s = fmt.Sprintf("%s: no benchmark could be compared with %.12s.", r.outcome(), r.commits[base])
	} else if n := r.uncompared(); n > 0 {
		s += fmt.Sprintf(" Not compared, or only in part: %d.", n)
	}
	if n := r.refusedLosses(); n > 0 {
		s += fmt.Sprintf(" With -strict, %d of those need a %s line.", n, acceptKey)
	}
	if r.brokenBase {
		s += " Some of the base did not build or run, and was not compared."
	}
	return s
}
