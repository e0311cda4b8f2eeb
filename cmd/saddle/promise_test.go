package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/internal/testkit/promise"
)

func TestPromisedFlags(t *testing.T) {
	var lines []string
	for _, cmd := range commands() {
		lines = append(lines, cmd.Name())
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			line := fmt.Sprintf("%s --%s %s", cmd.Name(), f.Name, f.Value.Type())
			if f.NoOptDefVal != "" {
				line += ", optional" // the next word is not the flag's value
			}
			if lines = append(lines, line); f.Shorthand != "" {
				lines = append(lines, fmt.Sprintf("%s -%s is --%s", cmd.Name(), f.Shorthand, f.Name))
			}
		})
	}
	promise.Keeps(t, "flags.txt", lines)
}

// jsonFields lists the path and the type of a JSON value, and of all within it.
func jsonFields(t *testing.T, path string, value json.RawMessage) []string {
	t.Helper()
	var (
		object map[string]json.RawMessage
		array  []json.RawMessage
		err    error
	)
	kind := "number"
	switch value[0] {
	case '{':
		kind, err = "object", json.Unmarshal(value, &object)
	case '[':
		kind, err = "array", json.Unmarshal(value, &array)
	case '"':
		kind = "string"
	case 't', 'f':
		kind = "boolean"
	case 'n':
		kind = "null"
	}
	if err != nil {
		t.Fatalf("%s: %v in %s", path, err, value)
	}
	lines := []string{path + " " + kind}
	for name, field := range object {
		lines = append(lines, jsonFields(t, path+"."+name, field)...)
	}
	for _, item := range array {
		lines = append(lines, jsonFields(t, path+"[]", item)...)
	}
	return lines
}

// The fields are read from real output, so one that is no longer filled in counts
// as gone.
func TestPromisedJSONFields(t *testing.T) {
	dir := t.TempDir()
	rows, unlabelled, model := filepath.Join(dir, "rows.csv"), filepath.Join(dir, "new.csv"), filepath.Join(dir, "model.json")
	promise.Write(t, rows, []byte("a,b,class\n1.5,2,yes\n2.5,1,yes\n0.5,1,yes\n-1.5,0,no\n-2.5,1,no\n1,-1,no\n"))
	promise.Write(t, unlabelled, []byte("a,b\n1.5,2\n"))
	program := promisedProgram(t)

	var lines []string
	for _, report := range []struct {
		name string
		args []string
	}{
		{"train", []string{"train", "--json", rows, "--test", rows, "--heaviest", "2", "--model", model}},
		{"predict", []string{"predict", "--json", rows, "--model", model}},
		{"predict(no labels)", []string{"predict", "--json", unlabelled, "--model", model}},
		{"solve", solveLine("--x0 0,0 --y0 0,0", program)},
		{"solve(outputs)", solveLine("--x0 0,0 --y0 0,0 --y-bounds 0:2 --minimize f --require f>=3", program)},
		{"solve(no y)", solveLine("--x0 0,0", program)},
		{"analyze", analyzeLine("--json --x0 0 --y0 0 --y-bounds 0:2 --require f>=0 --yield 5", program)},
		{"solve(no estimate)", solveLine("--x0 0,0 --y0 0,0 --samples 2 --max-queries 1", program)},
	} {
		stdout := saddle(t, "", report.args...).want(t, exitResult).stdout
		lines = append(lines, jsonFields(t, report.name, json.RawMessage(stdout))...)
	}
	promise.Keeps(t, "fields.txt", lines)
}

const asPromisedProgram = "promised-program"

// The program is Σ cosh(x_i − a_i) + (x_i − a_i)(y_i − 1) − (y_i − 1)², with
// a_i = i + 1. Its answer is x = a and y = 1. Stored checkpoints hold its values,
// so it must not change.
func init() {
	if len(os.Args) != 2 || os.Args[1] != asPromisedProgram {
		return
	}
	pooltest.Loop(func(_ int, q pooltest.Query) {
		var sum float64
		for i, x := range q.X {
			sum += math.Cosh(x - float64(i+1))
		}
		for i, y := range q.Y {
			sum += (q.X[i] - float64(i+1) - (y - 1)) * (y - 1)
		}
		fmt.Println(sum)
	})
	os.Exit(0)
}

// promisedProgram returns a command line that is the same on every machine, since
// a checkpoint belongs to one. It is this test binary, linked into the PATH.
func promisedProgram(t *testing.T) []string {
	t.Helper()
	dir, name := t.TempDir(), "objective"
	link := filepath.Join(dir, name)
	if runtime.GOOS == "windows" {
		link += ".exe"
	}
	if err := os.Symlink(pooltest.Self()[0], link); err != nil {
		t.Skipf("cannot make a symbolic link: %v", err)
	}
	t.Setenv("PATH", dir)
	return []string{name, asPromisedProgram}
}

func TestPromisedSolveCheckpoint(t *testing.T) {
	const flags = "--x0 -2,6 --y0 0,0 --x-bounds -10:10 --samples 2 --seed 5 --tolerance 1e-6"
	program := promisedProgram(t)
	reportOf := func(path string) string { return strings.TrimSuffix(path, ".ckpt") + ".json" }
	record := func(path string) {
		const budget = "700" // ends after the last step, so that the report shows the stored point
		cut := saddle(t, "", solveLine(flags, program, "--checkpoint", path, "--max-queries", budget)...).want(t, exitResult)
		promise.Write(t, reportOf(path), []byte(cut.stdout))
	}
	for _, path := range promise.Records(t, "solve.ckpt", record) {
		was, file := parseSolved(t, string(promise.Read(t, reportOf(path)))), promise.Copy(t, path)
		got := solved(t, flags, program, "--checkpoint", file, "--max-queries", fmt.Sprint(was.Queries))
		if !slices.Equal(got.X, was.X) || got.Queries != was.Queries || got.Iterations != was.Iterations || was.Iterations == 0 {
			t.Errorf("%s: resumed at %+v, want %+v", path, got, was)
		}
		if got = solved(t, flags, program, "--checkpoint", file); !got.Converged || got.Queries <= was.Queries {
			t.Errorf("%s: ended with %+v", path, got)
		}
		wantNear(t, "x", got.X, 1e-5, 1, 2)
		wantNear(t, "y", got.Y, 1e-5, 1, 1)
	}
}
