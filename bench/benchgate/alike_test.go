package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// newTwoModules returns a project whose benchmark counts lib.Cost. The module
// lib lies in the repository, with the cost 100, and is published with 1000000.
func newTwoModules(t *testing.T, ignored string) project {
	p := newProject(t)
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	file, err := w.Create("example.com/lib@v1.0.0/lib.go")
	if err == nil {
		_, err = file.Write([]byte(library(1_000_000)))
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	proxy := project{t, t.TempDir()}
	proxy.write("example.com/lib/@v/v1.0.0.zip", archive.String())
	proxy.write("example.com/lib/@v/v1.0.0.mod", "module example.com/lib\n")
	proxy.write("example.com/lib/@v/v1.0.0.info", `{"Version":"v1.0.0"}`)
	t.Setenv("GOPROXY", "file:///"+strings.TrimPrefix(filepath.ToSlash(proxy.dir), "/"))
	t.Setenv("GONOSUMDB", "example.com")
	t.Setenv("GOMODCACHE", t.TempDir())
	t.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -modcacherw")

	p.write(".gitignore", ignored)
	p.write("go.mod", requiringLib)
	p.write("lib/go.mod", "module example.com/lib\n")
	p.write("lib/lib.go", library(100))
	p.benchmarks(".", "import \"example.com/lib\"\nfunc BenchmarkPlain(b *testing.B) { count(b, lib.Cost) }")
	p.goCommand("mod", "tidy")
	return p
}

const requiringLib = "module example.com/app\n\ngo 1.26\n\nrequire example.com/lib v1.0.0\n"

func library(cost int) string { return fmt.Sprintf("package lib\n\nconst Cost = %d\n", cost) }

func (p project) goCommand(args ...string) {
	p.t.Helper()
	if _, err := output(command(p.t.Context(), p.dir, "go", args...)); err != nil {
		p.t.Fatal(err)
	}
}

const slowerLib = `^REGRESSION +Plain +queries/op +100 +15000 `

func TestWorkspaceThatGitDoesNotHold(t *testing.T) {
	p := newTwoModules(t, "go.work*\n.local/\n")
	p.commit("base")
	p.write("lib/lib.go", library(15_000))
	p.write("new/go.mod", "module example.com/new\n")
	p.write("go.work", "go 1.26\n\nuse (\n\t.\n\t./lib\n\t./new\n)\n")
	p.write("go.work.sum", "")
	before := p.snapshot()
	expect(t, p.counts(exitRegression), slowerLib)
	if after := p.snapshot(); after != before {
		t.Errorf("the repository changed from\n%s\nto\n%s", before, after)
	}

	// From here on the module is in another folder than at the base.
	p.git("mv", "lib", "moved")
	elsewhere := project{t, t.TempDir()}
	elsewhere.write("my.work", fmt.Sprintf("go 1.26\n\nuse %q\n\nuse %q\n", p.dir, filepath.Join(p.dir, "moved")))
	t.Setenv("GOWORK", filepath.Join(elsewhere.dir, "my.work"))
	expect(t, p.counts(exitRegression), slowerLib)

	const behindALink = "go 1.26\n\nuse ..\n\nuse ../moved\n"
	p.write(".local/go.work", behindALink)
	link := filepath.Join(elsewhere.dir, "link")
	if err := os.Symlink(p.dir, link); err != nil {
		t.Skip(err)
	}
	t.Setenv("GOWORK", filepath.Join(link, ".local", "go.work"))
	expect(t, p.counts(exitRegression), slowerLib)
	if text := read(t, p.dir, ".local", "go.work"); text != behindALink {
		t.Errorf("the user's workspace became\n%s", text)
	}
}

func TestFullPathsIntoTheWorkTree(t *testing.T) {
	p := newTwoModules(t, "")
	p.write("go.mod", requiringLib+fmt.Sprintf("replace example.com/lib => %q\n", filepath.Join(p.dir, "lib")))
	p.commit("base")
	p.write("lib/lib.go", library(15_000))
	expect(t, p.counts(exitRegression), slowerLib)

	p.write("go.mod", requiringLib+"replace example.com/lib => ./link\n")
	if err := os.Symlink(filepath.Join(p.dir, "lib"), filepath.Join(p.dir, "link")); err != nil {
		t.Skip(err)
	}
	p.commit("Go through a link")
	p.write("lib/lib.go", library(2_000_000))
	expect(t, p.counts(exitRegression), `^REGRESSION +Plain +queries/op +15000 +2000000 `)

	p.write("shared.txt", "package app\n")
	if err := os.Symlink(filepath.Join(p.dir, "shared.txt"), filepath.Join(p.dir, "shared.go")); err != nil {
		t.Fatal(err)
	}
	p.commit("Link a file")
	expect(t, p.counts(exitError), `the base would be built from files of the work tree \(shared.txt\)`)
}

func TestIgnoredVendorFolder(t *testing.T) {
	p := newTwoModules(t, "vendor/\n")
	p.commit("base")
	p.goCommand("mod", "vendor")
	p.counts(exitPass)
	const stale = `git ignores the vendor folder, and it differs .*vendor.example.com.lib.lib.go`
	p.write("vendor/example.com/lib/lib.go", library(1))
	expect(t, p.counts(exitError), stale)

	p.write("go.mod", requiringLib+"replace example.com/lib => ./lib\n")
	p.commit("Use the folder")
	p.goCommand("mod", "vendor")
	p.write("lib/lib.go", library(15_000))
	expect(t, p.counts(exitError), stale)
	p.goCommand("mod", "vendor")
	expect(t, p.counts(exitRegression), slowerLib)
}

func TestIgnoredSourceFiles(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.write(".gitignore", "local*.go\n")
	p.write("app.go", "package app\n\nvar factor = 1000.0\n")
	p.benchmarks(".", `func BenchmarkPlain(b *testing.B) { count(b, factor) }`)
	p.commit("base")
	p.benchmarks(".", `func BenchmarkPlain(b *testing.B) { count(b, 150*factor) }`)
	const fastPath = "package app\n\nfunc init() { factor = 1 }\n"
	p.write("local.go", fastPath)
	expect(t, p.counts(exitRegression), `^REGRESSION +Plain +queries/op +1 +150 `, `^warning: both sides get files that git ignores \(local.go\)`)

	p.write("local.go", "// Code generated by cp. DO NOT EDIT.\n\n"+fastPath)
	expect(t, p.counts(exitError), `generated files that git ignores \(local.go\).*-prepare`)

	p.write("local.txt", "package app\n\nconst generated = 1\n")
	p.benchmarks(".", `func BenchmarkPlain(b *testing.B) { count(b, generated) }`)
	p.commit("Generate the cost")
	p.write("local.go", "package app\n\nconst generated = 150\n")
	expect(t, p.counts(exitError), `undefined: generated`, `the base lacks files that git ignores .*\(local.go\); -prepare`)
	expect(t, p.counts(exitRegression, "-prepare", "cp local.txt local.go"), `^REGRESSION +Plain +queries/op +1 +150 `)
}

func TestFirstBenchmarks(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.write("README.md", "words")
	p.git("add", "README.md")
	p.git("commit", "-m", "No Go yet")
	p.benchmarks("old", plain)
	p.commit("Add a benchmark")
	expect(t, p.gate(exitPass, "-base=", "-record", "-strict", "./..."), `^added +Plain$`, `^PASS: every benchmark is new`)
	p.commit("Change nothing")
	p.gate(exitPass, "-base=", "-record", "./...")
	expect(t, p.history(exitPass), `^PASS: 0 of 1 `)

	p.git("mv", "old", "moved")
	expect(t, p.counts(exitError, "./moved"), `^added +Plain$`, `^INCOMPLETE: no benchmark could be compared`)
}
