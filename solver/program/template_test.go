package program

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testkit/pooltest"
)

var (
	deckNames = Names{X: []string{"R", `a,"b"=<c`, "C"}, Y: []string{"u", "v"}}
	cost      = regexp.MustCompile(`(?m)^cost = (\S+)$`)
)

// deck is the query as JSON, with the sample after some digits.
func deck(digits string) string {
	return `{"x":[{{R}},{{a,"b"=<c}},{{ C }}],"y":[{{u}},{{v}}],"sample":` + digits + `{{sample}}}`
}

// workplace makes a current directory with these files, and returns the one in
// which queries get their folders.
func workplace(t *testing.T, files map[string]string) (folders string) {
	t.Helper()
	folders = t.TempDir()
	t.Chdir(t.TempDir())
	for name, content := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(content), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("TMPDIR", folders)
	t.Setenv("TMP", folders)
	return folders
}

func templateOf(t *testing.T, names Names, paths ...string) *Template {
	t.Helper()
	template, err := NewTemplate(paths, names)
	if err != nil {
		t.Fatal(err)
	}
	return template
}

func foldersIn(dir string) []string {
	folders, _ := filepath.Glob(filepath.Join(dir, "saddle-query-*"))
	return folders
}

func TestTemplateGivesExactValuesAndLeavesNothing(t *testing.T) {
	folders := workplace(t, map[string]string{"in/deck.txt": deck("")})
	for child, file := range map[string]string{"deck": "", "deck to file": "out.txt"} {
		tr := newTrial(t, child, Options{Workers: 2, Template: templateOf(t, deckNames, "in/deck.txt"), Match: cost, OutputFile: file})
		if err := tr.check(t, 6); err != nil {
			t.Fatal(err)
		}
		pooltest.WantError(t, pooltest.Check(t.Context(), t, tr, pooltest.List{N: 1, X: 4, Y: 1}), "4+1", "3+2")
	}
	if left := foldersIn(folders); len(left) > 0 {
		t.Errorf("left behind: %q", left)
	}
}

func TestFoldersOfFailuresAreKeptUpToALimit(t *testing.T) {
	folders := workplace(t, map[string]string{"deck.txt": deck("100")})
	template := templateOf(t, deckNames, "deck.txt")
	failed, err := newTrial(t, "deck", Options{Template: template, Match: cost}).checkTolerant(t, maxKept+2)
	kept := foldersIn(folders)
	if err != nil || len(failed) != maxKept+2 || len(kept) != maxKept {
		t.Fatalf("got %v, %d failures and %d folders", err, len(failed), len(kept))
	}
	pooltest.WantError(t, failed[0], "status 1", "singular matrix", `, a,"b"=<c = 0.`, "sample 0")
	_, folder, _ := strings.Cut(failed[0].Error(), "folder: ")
	for name, want := range map[string]string{"deck.txt": `"sample":1000}`, "saddle-stdout.txt": "singular", "saddle-stderr.txt": "child is up"} {
		if got, err := os.ReadFile(filepath.Join(folder, name)); !strings.Contains(string(got), want) {
			t.Errorf("%s holds %q, %v", name, got, err)
		}
	}
}

func TestNoAnswerInTheOutput(t *testing.T) {
	workplace(t, map[string]string{"deck.txt": deck("")})
	for want, opts := range map[string]Options{
		"nothing in its output that matches": {Match: regexp.MustCompile(`gain = (\S+)`)},
		`"up" where the pattern expects`:     {Match: regexp.MustCompile(`cleaning (\S+)`)},
		"left no out.txt":                    {Match: cost, OutputFile: "out.txt"},
		"with Options.Match":                 {},
	} {
		opts.Template = templateOf(t, deckNames, "deck.txt")
		pooltest.WantError(t, newTrial(t, "deck", opts).check(t, 1), want, "folder: ")
	}
}

func TestWordsOfTheCommandKeepTheirMeaning(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it needs sh")
	}
	const script = "#!/bin/sh\ncat \"$1\"; echo changed > \"$2\"\n"
	workplace(t, map[string]string{
		"work/in/x.txt": "{{x0}}\n", "work/run.sh": script, "up.sh": script, "work/log": "mine",
		"work/self.sh": "#!/bin/sh\necho {{x0}}\n", "work/out": "5",
	})
	t.Chdir("work")
	for line, template := range map[string]string{
		"./run.sh x.txt log": "in/x.txt", "sh run.sh in/x.txt log": "in/x.txt", "sh ../up.sh ./in/x.txt log": "in/x.txt", "./self.sh": "self.sh",
	} {
		pool, err := New(strings.Fields(line), Options{Template: templateOf(t, Names{}, template)})
		if err != nil {
			t.Fatal(err)
		}
		var got float64
		if err := pool.Evaluate(t.Context(), point{X: []float64{-0.1}}, func(_ int, v float64) { got = v }); err != nil || got != -0.1 {
			t.Errorf("%s: got %v, %v", line, got, err)
		}
	}
	if log, _ := os.ReadFile("log"); string(log) != "mine" {
		t.Errorf("the program wrote %q to a file outside its folder", log)
	}

	stale, err := New([]string{"true", "out"}, Options{Template: templateOf(t, Names{}, "in/x.txt"), OutputFile: "out"})
	if err != nil {
		t.Fatal(err)
	}
	pooltest.WantError(t, stale.Evaluate(t.Context(), point{X: []float64{1}}, func(int, float64) {}), "left no out")
}

func TestTemplateRefuses(t *testing.T) {
	workplace(t, map[string]string{
		"a": "{{A}}\n{{{B}}*2}", "sub/a": "", "gap": "{{x0}} {{x2}}", "typo": "\n\n{{b}}",
		"format": "\n{{A:10.4q}}", "sample": "{{A}} {{sample:.2f}}",
		"wide": "\xff\xfe \x00{\x00{\x00A\x00}\x00}\x00",
	})
	for _, c := range []struct{ files, names, want string }{
		{"a typo", "A B", `typo, line 3: no variable is named "b"; the names are A, B, sample`},
		{"a", "A B C", "{{C}} is nowhere in a"},
		{"gap", "", `no variable is named "x2"`},
		{"a", "A B A", `two variables have the name "A"`},
		{"a", "A sample", "that of the sample"},
		{"a", "A \x1b", "not printable"},
		{"format", "A", `format, line 2: "10.4q" is no format`},
		{"sample", "A", "whole number"},
		{"wide", "A", "UTF-16"},
		{"missing", "A", "missing"},
		{"", "A", "needs a file"},
	} {
		_, err := NewTemplate(strings.Fields(c.files), Names{X: strings.Fields(c.names)})
		pooltest.WantError(t, err, c.want)
	}
	_, err := New([]string{"p"}, Options{Match: regexp.MustCompile("cost")})
	pooltest.WantError(t, err, "needs a group")
	_, err = New([]string{"p"}, Options{Template: templateOf(t, Names{X: []string{"A", "B"}}, "a"), OutputFile: "../out"})
	pooltest.WantError(t, err, "must lie in the folder")
}

func TestKeyFollowsContentAndNames(t *testing.T) {
	workplace(t, map[string]string{"a": "{{A}} {{B}}", "same/a": "{{A}} {{B}}", "swapped/a": "{{B}} {{A}}", "edited/a": "{{A}}  {{B}}"})
	ab := Names{X: []string{"A", "B"}}
	key := templateOf(t, ab, "a").Key()
	for path, want := range map[string]bool{"same/a": true, "swapped/a": false, "edited/a": false} {
		if same := templateOf(t, ab, path).Key() == key; same != want {
			t.Errorf("%s has the same key: %v", path, same)
		}
	}
	if templateOf(t, Names{X: []string{"A"}, Y: []string{"B"}}, "a").Key() == key {
		t.Error("moving a variable to y keeps the key")
	}
}

func TestKeyIsThatOfTheRelease(t *testing.T) {
	workplace(t, map[string]string{"in/a": "{{A}} {{sample}}", "b": ""})
	if key := templateOf(t, Names{X: []string{"A"}}, "in/a", "b").Key(); key != "1f994b85abed4c396bcb34067d27b10e56e847c7ddb4bd227378a56f1241b33c" {
		t.Errorf("the key is %s, so stored histories and checkpoints would be refused", key)
	}
}

// shell runs a line of sh on templates, from a directory, at x = 2.5.
func shell(t *testing.T, o Options, templates string, command ...string) (value float64, warnings []string, err error) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("it needs sh")
	}
	if templates != "" {
		o.Template = templateOf(t, Names{}, strings.Fields(templates)...)
	}
	o.Warn = func(message string) { warnings = append(warnings, message) }
	pool, err := New(command, o)
	if err != nil {
		return 0, nil, err
	}
	defer pool.Close()
	err = pool.Evaluate(t.Context(), point{X: []float64{2.5}}, func(_ int, v float64) { value = v })
	return value, warnings, err
}

func TestTemplatesKeepTheirTrees(t *testing.T) {
	folders := workplace(t, map[string]string{
		"job/case/0/U": "{{x0}}\n", "job/case/1/U": "7\n", "job/case/Allrun": "#!/bin/sh\ntest -d log && cat 0/U\n", "job/case/mesh": "\x00{{?}}",
		"job/case/.git/x": "{{?}}", "job/case/old.dat": "9", "job/models/load.lib": "{{x0}}\n", "job/amp.sh": "cat models/load.lib\n",
		"job/plain.sh": "#!/bin/sh\ncat value\n", "job/value": "2.5", "other/U": "",
	})
	if err := os.Mkdir("job/case/log", 0o700); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ templates, command string }{
		{"job/case", "./Allrun"}, {"job/case", "case/Allrun"}, {"job/case/", "cat case/0/U"}, {"job/case", "sh|-c|cat case/0/U"},
		{"job/case", `sh|-c|cat "$0/0/U"|case`}, {"job/case job/amp.sh", "sh|-c|cd case && ./Allrun"},
		{"job/amp.sh job/models", "sh amp.sh"}, {"job/models", "sh amp.sh"}, {"job/amp.sh job/models/load.lib", "sh amp.sh"},
		{"job/models/load.lib", "sh|-c|cat load.lib"}, {"job/case/0/U job/case/1/U", "sh|-c|cat case/1/U case/0/U"}, {"", "./plain.sh"},
	} {
		command := strings.Fields(c.command)
		if strings.Contains(c.command, "|") {
			command = strings.Split(c.command, "|")
		}
		if value, _, err := shell(t, Options{Dir: "job", Once: true}, c.templates, command...); err != nil || value != 2.5 {
			t.Errorf("%+v: got %v, %v", c, value, err)
		}
	}
	if left := foldersIn(folders); len(left) > 0 {
		t.Errorf("left behind: %q", left)
	}
	for _, result := range []string{"old.dat", "case/old.dat"} {
		_, _, err := shell(t, Options{Dir: "job", OutputFile: result}, "job/case", "true")
		pooltest.WantError(t, err, "left no "+result)
	}
	_, _, err := shell(t, Options{Dir: "job/models"}, "job/case/0/U other/U", "true")
	pooltest.WantError(t, err, "the same name")

	key := templateOf(t, Names{}, "job/case").Key()
	if err := os.Rename("job/case/1", "job/case/2"); err != nil || templateOf(t, Names{}, "job/case").Key() == key {
		t.Errorf("a moved file keeps the key: %v", err)
	}
	if err := os.Symlink("..", "job/case/0/up"); err != nil {
		t.Fatal(err)
	}
	_, err = NewTemplate([]string{"job/case"}, Names{})
	pooltest.WantError(t, err, "a folder that holds it")
}

func TestTextThatMeansFailure(t *testing.T) {
	workplace(t, map[string]string{"in": "{{x0}}"})
	const abort = "echo 'run simulation(s) aborted'"
	for _, line := range []string{abort, abort + " >&2; yes | head -9999 >&2", abort + " >out"} {
		_, _, err := shell(t, Options{FailOn: regexp.MustCompile("abort"), OutputFile: "out"}, "in", "sh", "-c", line+"; echo 1 >>out")
		pooltest.WantError(t, err, `"run simulation(s) aborted", which means failure`)
	}
	for line, warns := range map[string]bool{abort + " >&2": true, "true": false} {
		value, warnings, err := shell(t, Options{}, "in", "sh", "-c", line+"; echo 1")
		if err != nil || value != 1 || warns != slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, "Options.FailOn") }) {
			t.Errorf("%s: got %v, %q, %v", line, value, warnings, err)
		}
	}
}

func TestABackgroundChildThatHoldsTheOutputIsNamed(t *testing.T) {
	t.Parallel()
	value, warnings, err := shell(t, Options{Once: true}, "", "sh", "-c", "sleep 30 & echo 1")
	if err != nil || value != 1 || !strings.Contains(strings.Join(warnings, ""), "keeps its output open") {
		t.Errorf("got %v, %q, %v", value, warnings, err)
	}
}
