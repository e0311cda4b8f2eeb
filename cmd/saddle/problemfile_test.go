package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/saddle/saddle/internal/testkit/natstest"
)

const storedProblem = "testdata/problems/v1.toml"

// problemWith writes a problem file into a new folder, beside the template of the stored one.
func problemWith(t *testing.T, text string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range map[string]string{"p.toml": text, "beam.awk": contentOf(t, "testdata/problems/beam.awk")} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "p.toml")
}

func needAwk(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("awk"); err != nil {
		t.Skip("the problem needs awk, which is not installed")
	}
}

func TestProblemFileOfVersion1(t *testing.T) {
	t.Parallel()
	needAwk(t)
	stdout := saddle(t, "", "analyze", storedProblem, "--json").want(t, exitResult).stdout
	r := parseAnalyzed(t, stdout)
	wantNear(t, "x", r.X, 0, 2, 4, 1.8, 1, 4700)
	wantNear(t, "the mass, and the sag", []float64{*r.Outputs[0].Worst, *r.Outputs[1].Nominal, *r.Outputs[1].Worst, *r.Outputs[1].Margin}, 1e-12, 12.3, 1.25, 0.7, 0.2)
	if r.XWords["metal"] != "cast iron" || r.Yield.Units != 8 {
		t.Errorf("got %s", stdout)
	}

	flags := saddle(t, "", "analyze", "--json", "--x-names", "depth,ribs,gauge,metal,R", "--x0", "2,4,1.8,cast iron,4700", "--x-bounds", "1:,1e3:1e4", "--x-log", "R",
		"--x-values", "ribs=3..20", "--x-values", "gauge=1.6,1.8,2", "--x-values", "metal=steel,cast iron", "--x-values", "R=E12",
		"--y-names", "load,flaw", "--y0", "10,0", "--y-bounds", "8:12,:", "--y-normal", "flaw=0.1", "--yield", "8",
		"--output", `mass=mass is (\S+)`, "--minimize", "mass", "--require", "sag<=4", "--require", "sag>=0.5",
		"--template", "testdata/problems/beam.awk", "--", "awk", "-f", "beam.awk").want(t, exitResult).stdout
	if withoutAsked(flags) != withoutAsked(stdout) {
		t.Errorf("the flags give %s, but the file %s", flags, stdout)
	}
}

// The lightest beam has the least gauge and R, three ribs of steel, and the depth at which it sags by 2 under the worst load and flaw.
func TestSolveAProblemFileWithEveryKindOfValue(t *testing.T) {
	t.Parallel()
	needAwk(t)
	result := filepath.Join(t.TempDir(), "r.json")
	saddle(t, "", "solve", storedProblem, "--require", "sag<=2", "--result", result).want(t, exitResult, ",3,1.6,steel,1000\n", "  metal       steel\n")
	r := parseSolved(t, contentOf(t, result))
	if wantNear(t, "x", r.X, 1e-3, 12/1.7/6, 3, 1.6, 0, 1000); r.XWords["metal"] != "steel" {
		t.Errorf("the words are %v", r.XWords)
	}
}

func TestAnalyzeAProblemFileThroughNATS(t *testing.T) {
	t.Parallel()
	needAwk(t)
	url := natstest.New(t, "").URL
	launch(t, "worker", storedProblem, "--nats", url)
	local := saddle(t, "", "analyze", storedProblem, "--json").want(t, exitResult).stdout
	withSecret := strings.Replace(url, "://", "://me:s3cret@", 1)
	if remote := saddle(t, "", "analyze", storedProblem, "--json", "--nats", withSecret).want(t, exitResult).stdout; remote != local {
		t.Errorf("remote: %slocal:  %s", remote, local)
	}
}

func TestFlagsOverrideAProblemFile(t *testing.T) {
	t.Parallel()
	needAwk(t)
	o := saddle(t, "", "analyze", storedProblem, "--json", "--x0", "2,4,2,steel,1000", "--require", "sag<=0.6", "--yield", "3", "--y-normal", "flaw=0.01")
	r := parseAnalyzed(t, o.want(t, exitResult, `"require":["sag<=0.6","sag >= 0.5"]`).stdout)
	if wantNear(t, "the sag", []float64{*r.Outputs[1].Worst}, 1e-12, 0.78); r.Yield.Units != 3 || r.Feasible {
		t.Errorf("got %s", o.stdout)
	}
	saddle(t, "", "analyze", storedProblem, "--", "no-such-program").want(t, exitFailure, "no-such-program")
	saddle(t, "", "analyze", storedProblem, "stray").want(t, exitMisuse, "unexpected argument")
	saddle(t, "", "solve", storedProblem, "--x0", "1,2").want(t, exitMisuse, "--x-names is from "+storedProblem+", line 14")
}

func TestPathsAreRelativeToTheProblemFile(t *testing.T) {
	t.Parallel()
	path := problemWith(t, "version = 1\ncommand = ['"+python(t)[0]+"', 'f.py']\nhistory = 'h.csv'\nx0 = '@start'\n[solve]\nresult = 'r.json'\n[analyze]\ndesign = 'r.json'\n")
	dir := filepath.Dir(path)
	if err := errors.Join(os.WriteFile(filepath.Join(dir, "start"), []byte("3"), 0o600),
		os.WriteFile(filepath.Join(dir, "f.py"), []byte("import sys, json\nfor line in sys.stdin: print((json.loads(line)['x'][0] - 1)**2, flush=True)"), 0o600)); err != nil {
		t.Fatal(err)
	}
	saddle(t, "", "solve", path).want(t, exitResult, "converged")
	o := saddle(t, "", "analyze", path, "--json").want(t, exitResult, "h.csv answered 1 of the 1 queries")
	wantNear(t, "the design", parseAnalyzed(t, o.stdout).X, 1e-5, 1)
}

func TestProblemFilesAsWindowsEditorsSaveThem(t *testing.T) {
	t.Parallel()
	needAwk(t)
	clean := contentOf(t, storedProblem)
	analysis := func(text string) string {
		return saddle(t, "", "analyze", problemWith(t, text), "--json", "--max-queries", "5").want(t, exitResult).stdout
	}
	want := analysis(clean)
	for name, code := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "ANSI": charmap.Windows1252,
		"UTF-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "big-endian UTF-16": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 with no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		text, err := code.NewEncoder().String(strings.ReplaceAll(strings.TrimSpace(clean), "\n", "\r\n"))
		if got := analysis(text); err != nil || got != want {
			t.Errorf("%s gives %s, want %s: %v", name, got, want, err)
		}
	}
}

func TestAWrongKeyOrValueGetsItsLine(t *testing.T) {
	clean := contentOf(t, storedProblem)
	for _, c := range []struct{ old, new, line, advice string }{
		{"version = 1", "", "1", "begins with version = 1"},
		{"version = 1", "version = 2", "2", "upgrade"},
		{"template =", "templates =", "4", "did you mean template?"},
		{`["beam.awk"]`, `"baem.awk"`, "4", "did you mean beam.awk?"},
		{`["beam.awk"]`, `"in\beam.awk"`, "4", "write / between folders"},
		{`["awk", "-f", "beam.awk"]`, `"awk -f beam.awk | tail"`, "3", "no shell"},
		{`'mass=mass is (\S+)'`, `"mass=mass is (\S+)"`, "5", "single quotes"},
		{`minimize = "mass"`, `minimise = "mass"`, "6", "did you mean minimize?"},
		{`minimize = "mass"`, `minimize = mass`, "6", `key = "text"`},
		{`minimize = "mass"`, `minimize = “mass”`, "6", "curly quotes"},
		{"sag >= 0.5", "sag => 0.5", "9", ">="},
		{"max-queries", "max_queries", "11", "did you mean max-queries?"},
		{"5_000", "[1, 2]", "11", "one value"},
		{"5_000", "0.5", "11", "whole number"},
		{"max-queries = 5_000", "minimize = 'sag'", "11", "give it once"},
		{"max-queries = 5_000", "x0 = [1, 2]", "11", "the table [x] gives x0"},
		{"failure = true", `failure = "yes"`, "12", "true or false"},
		{"[x]", "[[x]]", "14", "write [x] once"},
		{"bounds = [1, inf]", "bound = [1, inf]", "15", "did you mean bounds?"},
		{"bounds = [1, inf]", "min = 1", "15", "did you mean bounds?"},
		{"[1, inf]", "[3, 1]", "15", "lower comes first"},
		{"[1, inf]", "[3, 4]", "15", "outside its bounds"},
		{"[1, inf]", "[1k, 2k]", "15", "4.7e3"},
		{"start = 2, ", "", "15", "needs a start"},
		{`start = "cast iron"`, `start = "steal"`, "18", "did you mean steel?"},
		{`"E12"`, `"E13"`, "19", "did you mean E12?"},
		{"load.bounds = [8, 12]", "timeout = '1s'", "22", "above the first table"},
		{"sigma = 0.1", "sigma = -1", "26", "above 0"},
		{"[analyze]", "[analysis]", "31", "did you mean analyze?"},
		{"yield", "yeild", "32", "did you mean yield?"},
	} {
		path := problemWith(t, strings.Replace(clean, c.old, c.new, 1))
		saddle(t, "", "solve", path).want(t, exitMisuse, "p.toml, line "+c.line+": ", c.advice)
	}
}

// Whatever the bytes, a file is refused with one of its lines, or gives variables that hold their start.
func FuzzProblemFile(f *testing.F) {
	for _, path := range []string{storedProblem, "../../examples/amplifier/amplifier.toml", "../../examples/filter/filter.toml"} {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(regexp.MustCompile(`(?m)^template.*`).ReplaceAll(data, nil))
	}
	f.Add([]byte("version = 1\nx = { 'a,\"b' = { values = ['1', 'c=d'] }, '@e'.start = 0x10 }"))
	located := regexp.MustCompile(`^p\.toml, line [1-9]\d*: `)
	f.Fuzz(func(t *testing.T, data []byte) {
		if strings.Contains(string(data), "@/") || strings.Contains(string(data), `\`) && strings.Contains(string(data), "@") {
			t.Skip("it may read any file")
		}
		var flags solveFlags
		cmd := solveCommand()
		cmd.ResetFlags()
		flags.register(cmd)
		if _, err := applyProblemFile(cmd, "p.toml", data); err != nil {
			if !located.MatchString(err.Error()) {
				t.Fatalf("the error has no line: %v", err)
			}
			return
		}
		root, _ := readTOML(data)
		names, err := parseNames(flags.names.x)
		x, parseErr := flags.x.parse("x", names)
		if table := root.get("x"); table != nil && root.get("x-values") == nil && root.get("solve") == nil && root.get("x-bounds") == nil && root.get("x-log") == nil && len(table.items) > 0 {
			if err != nil || parseErr != nil || len(x.start) != len(table.items) {
				t.Fatalf("the table [x] passed, but its flags %+v did not: %v, %v", flags.x, err, parseErr)
			}
			for i, e := range table.items {
				if x.names[i] != e.key {
					t.Fatalf("the name %q became %q", e.key, x.names[i])
				}
			}
		}
	})
}
