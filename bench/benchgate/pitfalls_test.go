package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// These are the ways in which a gate passes a slowdown, or fails the innocent.
// The cases that one run can judge share it, since a run costs two builds.

func TestSetUpNeitherHidesNorFakesASlowdown(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	// firstUse charges 30 ms. It also sleeps, so that package testing sees what it
	// would of real set-up: one iteration that outlasts the sample.
	const source = `import ("sync"; "time")
var sink []byte
func firstUse() float64 {
	time.Sleep(time.Millisecond)
	for range 1000 {
		sink = make([]byte, 64)
	}
	return 30e6
}
func loop(b *testing.B, once *sync.Once, each float64) {
	var total float64
	for b.Loop() {
		once.Do(func() { total += firstUse() })
		total += each
	}
	b.ReportMetric(total/float64(b.N), "ns/op")
}
func done() *sync.Once {
	once := new(sync.Once)
	once.Do(func() {})
	return once
}
const cost = %d
var slower, moved = new(sync.Once), %s
func BenchmarkSlower(b *testing.B) { loop(b, slower, cost) }
func BenchmarkMoved(b *testing.B) { loop(b, moved, 1000) }
func BenchmarkEachRunSlower(b *testing.B) { loop(b, new(sync.Once), cost) }
func BenchmarkEachRunMoved(b *testing.B) { loop(b, %[2]s, 1000) }`
	p.benchmarks(".", fmt.Sprintf(source, 1000, "done()"))
	p.commit("base")
	p.benchmarks(".", fmt.Sprintf(source, 10000, "new(sync.Once)"))

	out := p.gate(exitRegression)

	expect(t, out, `^REGRESSION +Slower +sec/op .* \+900.0%$`, `^REGRESSION +EachRunSlower +sec/op`,
		`^FAIL: 2 of 4 `, `^warning: EachRunSlower has set-up in its timed part`)
	refuse(t, out, `^warning: (Slower|Moved)`)
}

func TestWhatABenchmarkPrintsDoesNotMatter(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	const source = `import ("fmt"; "strings")
const cost = %d
func BenchmarkNoNewline(b *testing.B) { fmt.Print(b.Name()); count(b, cost) }
func BenchmarkLongLine(b *testing.B) { fmt.Println(strings.Repeat("x", 70_000)); count(b, cost) }
func BenchmarkForger(b *testing.B) {
	count(b, cost)
	fmt.Print("BenchmarkForger 1 1 queries/op\nBenchmarkGhost 1 1 queries/op\ncpu: none\n", strings.Repeat("7", 70_000))
}`
	p.benchmarks(".", fmt.Sprintf(source, 100))
	p.commit("base")
	p.benchmarks(".", fmt.Sprintf(source, 1000))

	out := p.counts(exitRegression)

	expect(t, out, `^FAIL: 3 of 3 [^.]*\.$`, `^REGRESSION +Forger +queries/op +100 +1000 `)
	refuse(t, out, `Ghost|cpu: none`)
}

func TestNewMajorVersion(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	const source = `func BenchmarkPlain(b *testing.B) { count(b, %d) }`
	p.benchmarks("a", fmt.Sprintf(source, 100))
	p.benchmarks("b", fmt.Sprintf(source, 100))
	p.commit("base")
	p.write("go.mod", "module example.com/app/v2\n\ngo 1.26\n")
	p.benchmarks("a", fmt.Sprintf(source, 1000))

	expect(t, p.counts(exitRegression, "example.com/app/v2/a", "./b"),
		`^REGRESSION +example.com/app/v2/a.Plain `, `^Plain +100.0 ± .* 1000.0 ± `, `^FAIL: 1 of 2 `)
}

func TestWhatIsNotComparedIsNamedAndDoesNotPass(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.benchmarks(".", plain+`
func BenchmarkOld(b *testing.B) { report(b, 1) }
func BenchmarkShy(b *testing.B) { report(b, 1) }
func BenchmarkSolve(b *testing.B) { report(b, 1); b.ReportMetric(5, "queries/op") }`)
	p.commit("base")
	p.benchmarks(".", plain+`
func BenchmarkNew(b *testing.B) { report(b, 1000) }
func BenchmarkShy(b *testing.B) { b.Skip("not today") }
func BenchmarkSolve(b *testing.B) { report(b, 1) }`)
	p.commit("Drop one\n\nBench-Accept: Old")

	expect(t, p.counts(exitPass, "-base=HEAD~1"), `^added +New$`, `^removed +Old$`, `^skipped +Shy$`, `^no figure +Solve +queries/op$`,
		`^PASS: 0 of 2 .* Not compared, or only in part: 4\.$`)
	expect(t, p.counts(exitError, "-base=HEAD~1", "-strict"), `^INCOMPLETE: .* With -strict, 2 of those need`)
}

func TestBranchIsComparedWithItsMergeBase(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.benchmarks(".", `func BenchmarkPlain(b *testing.B) { count(b, 100) }`)
	fork := p.commit("base")
	p.benchmarks(".", `func BenchmarkPlain(b *testing.B) { count(b, 50) }`)
	faster := p.commit("Halve the queries")
	p.git("switch", "--create", "docs", fork)
	p.write("README.md", "words")
	p.commit("Add a README")

	expect(t, p.counts(exitPass, "-base=main"), `^PASS: 0 of 1 benchmarks regressed since `+fork[:12])

	chosen := func(args ...string) (string, string) {
		o, err := parseOptions(append([]string{"-base"}, args...), t.Output())
		g := gate{repo: repository{root: p.dir}, progress: t.Output(), report: report{options: o}}
		if err := errors.Join(err, g.chooseCommits(t.Context())); err != nil {
			t.Fatal(err)
		}
		return g.commits[base], strings.Join(g.warnings, "\n")
	}
	if got, _ := chosen("main", "-exact-base"); got != faster {
		t.Errorf("with -exact-base the base is %s, want %s", got, faster)
	}
	stranger := p.git("commit-tree", "-m", "unrelated", "HEAD^{tree}")
	if got, warning := chosen(stranger); got != stranger || !strings.Contains(warning, "no merge base") {
		t.Errorf("with no shared commit the base is %s, with the warning %q", got, warning)
	}
	p.git("merge", "--no-commit", "main")
	if got, _ := chosen("main"); got != faster {
		t.Errorf("during a merge of main the base is %s, want %s", got, faster)
	}
	p.git("merge", "--abort")
	p.git("switch", "--detach", fork)
	if _, warning := chosen("main"); !strings.Contains(warning, "ahead of HEAD") {
		t.Errorf("behind main the warning is %q", warning)
	}
}

func TestAcceptInASquashedCommit(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	const source = `const cost = %d
func BenchmarkA(b *testing.B) { count(b, cost) }
func BenchmarkB(b *testing.B) { count(b, cost) }`
	for _, cost := range []int{100, 200} {
		p.benchmarks("one", fmt.Sprintf(source, cost))
		p.benchmarks("two", fmt.Sprintf(source, cost))
		p.commit("Squash\n\n* Check bounds\n\nBench-Accept: A, example.com/app/one.B, Typo\n\n* Mend a comment\n\nThat is all.")
	}

	expect(t, p.counts(exitRegression, "-base=HEAD~1", "./..."),
		`^accepted +example.com/app/one.A `, `^accepted +example.com/app/two.A `, `^accepted +example.com/app/one.B `,
		`^REGRESSION +example.com/app/two.B `, `^warning: Bench-Accept names "Typo", which matches no benchmark here\nFAIL: 1 of 4 `)
}

// allocating spares the first call, so that no count of calls gives a whole 1.
const allocating = `var sink *byte
func BenchmarkAllocate(b *testing.B) {
	for i := 0; b.Loop(); i++ {
		if i%%10 > %d {
			sink = new(byte)
		}
	}
	b.ReportMetric(1, "ns/op")
}`

func TestFractionOfAnAllocation(t *testing.T) {
	p := newProject(t)
	// A downloaded toolchain lies in the module cache, which makes this harder.
	goroot, err := output(exec.Command("go", "env", "GOROOT"))
	if err != nil {
		t.Fatal(err)
	}
	cache := t.TempDir()
	if err := os.Symlink(goroot, filepath.Join(cache, "toolchain")); err != nil {
		t.Skip(err)
	}
	t.Setenv("GOMODCACHE", cache)
	t.Setenv("GOROOT", filepath.Join(cache, "toolchain"))
	p.benchmarks(".", fmt.Sprintf(allocating, 9))
	p.commit("base")
	p.benchmarks(".", fmt.Sprintf(allocating, 0))

	expect(t, p.counts(exitRegression, "-benchtime=5ms"), `^REGRESSION +Allocate +allocs/op +0\S* +0\.[5-9]`)
}

func TestCodeThatResolvesItsOwnPath(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	deep := filepath.Join(filepath.Dir(p.dir), "a", "b", "c", "d", "e", "f", "app")
	if err := os.MkdirAll(filepath.Dir(deep), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(p.dir, deep); err != nil {
		t.Fatal(err)
	}
	p.dir = deep
	p.benchmarks(".", `import ("os"; "path/filepath"; "runtime"; "strings")
func BenchmarkResolve(b *testing.B) {
	dir, _ := os.Getwd()
	binary, _ := os.Executable()
	_, source, _, _ := runtime.Caller(0)
	var paths string
	for b.Loop() {
		paths = ""
		for _, path := range []string{dir, binary, source} {
			resolved, _ := filepath.EvalSymlinks(path)
			paths += resolved
		}
	}
	b.ReportMetric(float64(len(paths)), "queries-length")
	b.ReportMetric(float64(strings.Count(paths, "/")), "queries-depth")
}`)
	p.commit("base")

	expect(t, p.counts(exitPass), `^PASS: 0 of 1 `)
}

func TestHangIsNamed(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.benchmarks(".", plain)
	p.commit("base")
	p.benchmarks(".", `import "time"
func BenchmarkStuck(b *testing.B) {
	b.Run("n=1", func(b *testing.B) { report(b, 1) })
	b.Run("n=2", func(b *testing.B) {
		for {
			print("waiting")
			time.Sleep(time.Millisecond)
		}
	})
}`)

	out := p.gate(exitError, "-timeout=3s")

	expect(t, out, `BenchmarkStuck/n=2 of example.com/app timed out after 3s`, `waiting`)
	if len(out) > 2000 {
		t.Errorf("the message has %d bytes", len(out))
	}
}

func TestWorkTreeIsCopiedAsItIs(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.benchmarks(".", `func BenchmarkPlain(b *testing.B) { count(b, 100) }`)
	p.write(".gitignore", "data/\ndist/\n")
	p.write("deleted.go", "package app\n\nconst factor = 1\n")
	p.commit("base")
	if err := os.Remove(filepath.Join(p.dir, "deleted.go")); err != nil {
		t.Fatal(err)
	}
	p.write("untracked.go", "package app\n\nconst factor = 100\n")
	p.write("data/read.txt", "12")
	p.write("dist/embedded.txt", "123")
	p.benchmarks(".", `import (_ "embed"; "os")
//go:embed dist/embedded.txt
var embedded string
func BenchmarkPlain(b *testing.B) {
	data, _ := os.ReadFile("data/read.txt")
	count(b, float64(factor*len(data)*len(embedded)))
}`)

	expect(t, p.counts(exitRegression), `^REGRESSION +Plain +queries/op +100 +600 `)
}

func TestFlagsForGoTestAndSingleThresholds(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	const source = `import ("flag"; "runtime"; "strconv")
var size = flag.Int("size", 0, "")
var linked string
func BenchmarkFlags(b *testing.B) {
	n, _ := strconv.Atoi(linked)
	if !testing.Short() || testing.Verbose() || flag.Lookup("test.v").Value.String() != "false" {
		b.Fatal("the flags are not those of go test -short")
	}
	report(b, float64(%d*n**size*runtime.GOMAXPROCS(0)))
}`
	p.benchmarks(".", fmt.Sprintf(source, 10))
	p.commit("base")
	p.benchmarks(".", fmt.Sprintf(source, 12))

	expect(t, p.gate(exitRegression, "-threshold=Flags-3=25", "-threshold=Typo=1", ".", "--", "-ldflags", "-X example.com/app.linked=2", "-short", "-cpu=1,3", "-size", "5"),
		`^REGRESSION +Flags +sec/op +100.0n +120.0n`, `^Flags-3 +300.0n ± 0% +360.0n`, `^FAIL: 1 of 2 .*25% for Flags-3`, `^warning: -threshold names "Typo"`)
}

// refuse checks that nothing in text matches pattern.
func refuse(t *testing.T, text, pattern string) {
	t.Helper()
	if regexp.MustCompile("(?m)" + pattern).MatchString(text) {
		t.Errorf("a match for %s in:\n%s", pattern, text)
	}
}
