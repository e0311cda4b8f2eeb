package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Package testing rounds allocs/op down, and offers no way to the exact count.
// So the gate builds with an overlay in which one method, whose signature Go's
// compatibility promise fixes, prints each result a second time: unrounded, in
// one write, and behind a mark that sets it apart from what a benchmark prints.
const (
	resultMark = "\x16benchgate:"

	memString        = "func (r BenchmarkResult) MemString() string"
	markingMemString = memString + ` {
	allocs, reported := r.Extra["allocs/op"]
	if !reported && r.N > 0 {
		allocs = float64(r.MemAllocs) / float64(r.N)
	}
	return fmt.Sprintf("%s\n` + resultMark + `%s\t%d B/op\t%.4f allocs/op", r.plainMemString(), r.String(), r.AllocedBytesPerOp(), allocs)
}

func (r BenchmarkResult) plainMemString() string`
)

// The gate follows a run by the framed lines of -test.v=test2json. That flag would
// also make testing.Verbose true, and a benchmark that asks would do other work
// than under go test. So the overlay frames the lines, and the flag stays off.
const (
	printerIfVerbose = "if Verbose() {\n\t\tmain.chatty = newChattyPrinter(main.w)\n\t}"
	framingPrinter   = "main.chatty = &chattyPrinter{w: main.w, json: true}\n\tdefer func() { chatty.json = true }()"
)

// compiler builds one side's test binaries, with that overlay.
type compiler struct {
	tree    tree
	program string // the go command
	env     []string
	overlay string
}

func newCompiler(ctx context.Context, t tree) (compiler, error) {
	c := compiler{tree: t, program: "go", overlay: filepath.Join(t.bin, "overlay.json")}
	var env struct{ GOROOT, GOMODCACHE, GOFLAGS string }
	out, err := output(t.command(ctx, "go", "env", "-json", "GOROOT", "GOMODCACHE", "GOFLAGS"))
	if err != nil {
		return c, err
	}
	if err := json.Unmarshal([]byte(out), &env); err != nil {
		return c, fmt.Errorf("reading go env: %w", err)
	}
	if strings.Contains(env.GOFLAGS, "-overlay=") {
		return c, errors.New("GOFLAGS has an -overlay, and the gate builds with one of its own")
	}
	// A downloaded toolchain lies in the module cache, where the go command
	// allows no overlay. Through a link it is an installed one.
	if _, downloaded := below(env.GOMODCACHE, env.GOROOT); downloaded {
		link := filepath.Join(t.bin, ".goroot")
		if err := os.Symlink(env.GOROOT, link); err != nil {
			return c, fmt.Errorf("linking to the downloaded toolchain (an installed one needs no link): %w", err)
		}
		env.GOROOT, c.program = link, filepath.Join(link, "bin", "go")
		c.env = []string{"GOROOT=" + link, "GOTOOLCHAIN=local"}
	}
	return c, writeOverlay(c.overlay, filepath.Join(env.GOROOT, "src", "testing", "benchmark.go"))
}

// writeOverlay writes to path an overlay for the file that defines MemString.
func writeOverlay(path, original string) error {
	source, err := os.ReadFile(original)
	if err != nil {
		return err
	}
	text := string(source)
	for old, with := range map[string]string{memString: markingMemString, printerIfVerbose: framingPrinter} {
		if !strings.Contains(text, old) {
			return fmt.Errorf("%s lacks %q: this version of Go needs a newer gate", original, old)
		}
		text = strings.Replace(text, old, with, 1)
	}
	replacement := path + ".go.txt"
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {original: replacement}})
	return errors.Join(err,
		os.WriteFile(replacement, []byte(text), 0o666),
		os.WriteFile(path, overlay, 0o666))
}

func (c compiler) compile(ctx context.Context, pkg, path string, flags []string) error {
	args := slices.Concat([]string{"test", "-c", "-buildvcs=false", "-vet=off", "-overlay", c.overlay, "-o", path}, flags, []string{pkg})
	cmd := c.tree.command(ctx, c.program, args...)
	cmd.Env = append(cmd.Environ(), c.env...)
	if printed, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("go test -c: %w\n%s", err, strings.TrimSpace(string(printed)))
	}
	return nil
}
