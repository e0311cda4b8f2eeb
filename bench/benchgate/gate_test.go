package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const plain = `func BenchmarkPlain(b *testing.B) { report(b, 100) }`

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestRegressionsAreReported(t *testing.T) {
	p := newProject(t)
	const source = `
func BenchmarkSizes(b *testing.B) {
	b.Run("a|b (c)/size-2", func(b *testing.B) { report(b, %d) })
	b.Run("size", func(b *testing.B) { report(b, 50) })
}
var sink []byte
func BenchmarkAllocate(b *testing.B) {
	for b.Loop() {
		for range %d {
			sink = make([]byte, 64)
		}
	}
	b.ReportMetric(1, "ns/op")
}
func Benchmark%s(b *testing.B) { report(b, 1) }`
	p.benchmarks(".", fmt.Sprintf(source, 100, 1, "Old"))
	p.commit("base")
	p.benchmarks(".", fmt.Sprintf(source, 115, 2, "New"))
	p.git("add", "-A")
	p.write("untracked.txt", "notes")
	before, out, scratch := p.snapshot(), t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", scratch)

	printed := p.gate(exitRegression, "-out", out)

	expect(t, printed,
		`^REGRESSION +Sizes/a\|b_\(c\)/size-2 +sec/op +100.0n +115.0n +\+15.0% +\+15.0%$`,
		`^REGRESSION +Allocate +allocs/op +1 +2 `,
		`^added +New$`, `^removed +Old$`,
		`^confirming \(benchmarks: 2, samples of each side: 30\)`,
		`^Sizes/size +50.00n ± 0% +50.00n ± 0% +~ \(p=1.000 n=10\)`,
		`^FAIL: 2 of 3 benchmarks`)
	if text := read(t, out, textFile); !strings.Contains(printed, text) || !strings.Contains(text, "FAIL") {
		t.Errorf("%s is not what was printed:\n%s", textFile, text)
	}
	markdown := read(t, out, markdownFile)
	for _, row := range []string{
		"| `sec/op` | base | head | vs base | P |\n|---|---|---|---|---|",
		"| `Sizes/a\\|b_(c)/size-2` | 100.0n ± 0% | 115.0n ± 0% | +15.00% | p=0.000 n=10 |",
		"| `New` |  | 1.000n ± 0% |  |  |",
		"| REGRESSION | `Allocate` | allocs/op | 1 | 2 | +100.0% | +100.0% |",
	} {
		if !strings.Contains(markdown, row) {
			t.Errorf("%s lacks %s:\n%s", markdownFile, row, markdown)
		}
	}
	checkJSONReport(t, read(t, out, jsonFile))
	if after := p.snapshot(); after != before {
		t.Errorf("the repository changed from\n%s\nto\n%s", before, after)
	}
	if left, err := os.ReadDir(scratch); err != nil || len(left) > 0 {
		t.Errorf("temporary files remain: %v, %v", left, err)
	}
}

// checkJSONReport spells the fields out, since users' programs depend on them.
func checkJSONReport(t *testing.T, text string) {
	var compact bytes.Buffer
	if err := json.Compact(&compact, []byte(text)); err != nil {
		t.Fatal(err)
	}
	expect(t, compact.String(),
		`^{"version":1,"outcome":"fail","summary":"FAIL: 2 of 3 [^"]*","base":"[0-9a-f]{40,}","head":"[0-9a-f]{40,}","warnings":\[\],"results":\[`,
		`{"package":"example.com/app","benchmark":"Sizes/size","unit":"sec/op","verdict":"ok","threshold_percent":7,"first":{"base":5[.0-9]*e-8,"head":5[.0-9]*e-8,"worse_percent":0}}`,
		`"benchmark":"Allocate","unit":"allocs/op","verdict":"regression","first":{"base":1,"head":2,"worse_percent":100},"fresh":{"base":1,"head":2,"worse_percent":100}}`,
		`{"package":"example.com/app","benchmark":"Old","verdict":"removed"}`)
}

func TestSidesTakeTurnsAtEqualWork(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	log := filepath.Join(t.TempDir(), "log")
	const source = `import ("flag"; "fmt"; "os"; "strings")
func BenchmarkChatty(b *testing.B) {
	fmt.Println("pid:", os.Getpid())
	if n := flag.Lookup("test.benchtime").Value.String(); strings.HasSuffix(n, "x") {
		f, _ := os.OpenFile(%q, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
		fmt.Fprintln(f, %q, n)
	}
	report(b, 100)
}`
	p.benchmarks(".", fmt.Sprintf(source, log, "base"))
	p.commit("base")
	p.benchmarks(".", fmt.Sprintf(source, log, "head"))

	expect(t, p.gate(exitPass), `^PASS: 0 of 1 `, `^Chatty .* n=10\)`)

	got := read(t, log)
	words := strings.Fields(got)
	// A process runs the benchmark twice, and calibration comes before the round.
	b, h := strings.Repeat("base "+words[len(words)-1]+"\n", 2), strings.Repeat("head "+words[len(words)-1]+"\n", 2)
	if want := strings.Repeat(b+h+h+b, 5); !strings.HasSuffix(got, want) {
		t.Errorf("the samples were\n%s\nwant them to end in\n%s", got, want)
	}
}

func TestCountsOnlyAndAcceptedRegressions(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	const source = `
func BenchmarkSlow(b *testing.B) { report(b, %d) }
func BenchmarkSolve(b *testing.B) {
	report(b, 1)
	b.ReportMetric(%d, "queries-to-target")
}`
	p.benchmarks(".", fmt.Sprintf(source, 100, 4_000_000))
	p.commit("base")
	p.benchmarks(".", fmt.Sprintf(source, 900, 4_000_001))

	expect(t, p.counts(exitRegression), `^REGRESSION +Solve +queries-to-target +4000000 +4000001 `, `^FAIL: 1 of 2 `)
	expect(t, p.counts(exitPass, "-skip=Solve"), `^Slow +100.0n .* 900.0n`, `^PASS: 0 of 1 `)
	p.commit("Spend a query\n\nBench-Accept: Solve")
	expect(t, p.counts(exitPass, "-base=HEAD~1"), `^accepted +Solve `)
}

func TestBaseThatLacksOrBreaksBenchmarks(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.benchmarks("broken", "func BenchmarkPlain(b *testing.B) { undefined() }")
	p.benchmarks("failing", `func BenchmarkPlain(b *testing.B) { b.Fatal("out of order") }`)
	p.commit("base")
	for _, dir := range []string{"broken", "failing", "new"} {
		p.benchmarks(dir, plain)
	}

	expect(t, p.gate(exitError, "./..."), `the base does not build or run`, `undefined: undefined`, `out of order`)
	expect(t, p.counts(exitPass, "-allow-broken-base", "./..."), `^added +example.com/app/broken.Plain$`, `^NO BASE: .* was not compared`)
	expect(t, project{t, filepath.Join(p.dir, "new")}.counts(exitPass), `^added +Plain$`, `^PASS: every benchmark is new`)
}

func TestNestedModuleWithNeighbourAndSubmodule(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.write("../lib/go.mod", "module example.com/lib\n")
	p.write("../lib/lib.go", "package lib\n\nconst Cost = 100\n")
	p.write("app/go.mod", "module example.com/nested\n\ngo 1.26\n\nrequire example.com/lib v0.0.0\n\nreplace example.com/lib => ../../lib\n")
	p.benchmarks("app", `import ("example.com/lib"; "example.com/nested/sub")
func BenchmarkPlain(b *testing.B) { count(b, lib.Cost*sub.Factor) }`)
	sub := project{t, filepath.Join(p.dir, "app", "sub")}
	sub.write("sub.go", "package sub\n\nconst Factor = 1\n")
	sub.git("init")
	sub.commit("fast")
	p.commit("base")
	sub.write("sub.go", "package sub\n\nconst Factor = 2\n")
	sub.commit("slow")

	app := project{t, filepath.Join(p.dir, "app")}
	expect(t, app.counts(exitRegression, app.dir), `^REGRESSION +Plain +queries/op +100 +200 `, `^warning: both sides build example.com/lib from `)
	expect(t, read(t, p.dir, "../lib/lib.go"), `Cost`) // cleaning up followed no link
}

func TestErrorsNameTheirCause(t *testing.T) {
	p := newProject(t)
	p.benchmarks(".", plain)
	p.commit("base")
	p.benchmarks("broken", "func BenchmarkPlain(b *testing.B) { undefined() }")
	p.benchmarks("failing", `func BenchmarkPlain(b *testing.B) { panic("out of order") }`)
	p.benchmarks("exiting", `import "syscall"
func BenchmarkPlain(b *testing.B) { b.Run("a", func(b *testing.B) { report(b, 1) }); syscall.Exit(0) }`)
	p.benchmarks("varying", `import ("fmt"; "os")
func BenchmarkPid(b *testing.B) { b.Run(fmt.Sprint(os.Getpid()), func(b *testing.B) { report(b, 1) }) }`)

	for _, c := range []struct {
		args []string
		want string
	}{
		{[]string{"-base="}, `name the revision`},
		{[]string{"-base=HEAD~1"}, `"HEAD~1" is not a commit`},
		{[]string{"-count=9"}, `at least 10`},
		{[]string{"-threshold=NaN"}, `-threshold is NaN`},
		{[]string{"-benchtime=0"}, `must be positive`},
		{[]string{"-timeout=-1s"}, `-timeout is -1s`},
		{[]string{"-threshold=Plain=fast"}, `-threshold is fast`},
		{[]string{"--", "-count=3"}, `-count is a flag of the gate`},
		{[]string{"-record"}, `needs a base before HEAD`},
		{[]string{"-record", "-counts-only", "-count=4"}, `at least 10 with -record`},
		{[]string{"-unknown"}, `Usage: benchgate`},
		{[]string{".", "-count=20"}, `put the flags first`},
		{[]string{"-out", filepath.Join(p.dir, "go.mod")}, `-out: `},
		{[]string{"-bench=Missing"}, `no benchmark matches -bench "Missing"`},
		{[]string{".", "./typo"}, `typo`},
		{[]string{"./broken"}, `(?s)the work tree does not build.*undefined: undefined`},
		{[]string{"./failing"}, `(?s)the work tree's benchmarks fail: BenchmarkPlain of example.com/app/failing.*out of order`},
		{[]string{"./exiting"}, `the code that follows BenchmarkPlain/a of example.com/app/exiting ended the process`},
		{[]string{"./varying"}, `no result when run alone`},
	} {
		expect(t, p.gate(exitError, c.args...), c.want)
	}
	outside := project{t, t.TempDir()}
	t.Setenv("GIT_CEILING_DIRECTORIES", filepath.Dir(outside.dir))
	expect(t, outside.gate(exitError), `inside a git work tree`)
}
