package main

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/classifier/model"
	"github.com/saddle/saddle/kernels"
)

// pumps is a synthetic table with numbers of several sizes, and a text column.
const pumps = "../../internal/classifier/dataset/testdata/pumps.csv"

// trained runs train with --json, and returns its report.
func trained(t *testing.T, stdin string, args ...string) (report trainReport) {
	t.Helper()
	o := saddle(t, stdin, append([]string{"train", "--json"}, args...)...).want(t, exitResult)
	if err := json.Unmarshal([]byte(o.stdout), &report); err != nil {
		t.Fatal(err)
	}
	return report
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	b, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(b)
}

func fileWith(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

var updateTrain = flag.Bool("update", false, "rewrite testdata/train.golden")

// TestGoldenTrain pins every bit of whole runs, on each backend and number of
// workers. After a deliberate change: go test ./cmd/saddle -run GoldenTrain -update
func TestGoldenTrain(t *testing.T) {
	const golden = "testdata/train.golden"
	path := filepath.Join(t.TempDir(), "model.json")
	for _, workers := range []string{"1", "2"} {
		var got strings.Builder
		for _, line := range []string{
			"train --preset paper --max-queries 300000",
			"train --max-queries 120000",
			"train " + pumps + " --max-queries 20000",
		} {
			args := append(strings.Fields(line), "--json", "--heaviest", "3", "--seed", "7", "--model", path, "--workers", workers)
			o := saddle(t, "", args...).want(t, exitResult)
			if strings.Contains(o.stderr, "untrained") {
				t.Fatalf("%s pins nothing: %s", line, o.stderr)
			}
			report := strings.Replace(o.stdout, strconv.Quote(kernels.Backend()), "", 1)
			fmt.Fprintf(&got, "%x  %s\n", sha256.Sum256([]byte(report+contentOf(t, path))), line)
		}
		if *updateTrain && workers == "1" {
			if err := os.WriteFile(golden, []byte(got.String()), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if want := strings.ReplaceAll(contentOf(t, golden), "\r", ""); got.String() != want {
			t.Errorf("with %s workers on %s, got\n%swant\n%sIf the change is meant, run this test with -update.", workers, kernels.Backend(), &got, want)
		}
	}
}

func TestTrainSaysThatItsOwnDataIsSynthetic(t *testing.T) {
	o := saddle(t, "", "train", "--max-queries", "1e5", "--heaviest", "2").want(t, exitResult, "synthetic", "Φ", "accuracy", "weighs most")
	if strings.Contains(o.stderr, "\r") {
		t.Errorf("a progress bar went to a pipe: %q", o.stderr)
	}
}

func TestTrainThenPredict(t *testing.T) {
	for _, preset := range [][]string{nil, {"--preset", "paper", "--step-x", "1e-9"}} {
		path := filepath.Join(t.TempDir(), "model.json")
		report := trained(t, contentOf(t, pumps), append(preset, "-", "--model", path, "--test", pumps, "--max-queries", "5e4")...)
		if report.Synthetic || report.Rows != 12 || report.Features != 6 || report.Test.Accuracy != report.Train.Accuracy {
			t.Fatalf("%+v", report)
		}
		saddle(t, "", "predict", pumps, "--model", path).want(t, exitResult,
			fmt.Sprintf("accuracy           %.4f", report.Test.Accuracy), "AUC", `recall of "yes"`)

		m, err := model.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		// The sites are features 3 to 5, in the order of the alphabet.
		want := 9*m.Weights[0] - 2*m.Weights[1] + 5000*m.Weights[2] + m.Weights[4] + m.Bias
		const row = "site,hours,temperature,flow rate\nnew york,5000,-2,9\n"
		o := saddle(t, row, "predict", "-", "--model", path, "--scores").want(t, exitResult)
		if got, err := strconv.ParseFloat(strings.TrimSpace(o.stdout), 64); err != nil || math.Abs(got-want) > 1e-9*math.Abs(want) || o.stderr != "" {
			t.Errorf("got %+v, want the score %v", o, want)
		}
		label := map[bool]string{false: "no", true: "yes"}[want > 0]
		if o := saddle(t, row, "predict", "-", "--model", path); o.stdout != label+"\n" {
			t.Errorf("got %+v, want %s", o, label)
		}
		saddle(t, row, "predict", "-", "--model", path, "--json").want(t, exitResult, `{"metrics":null,"labels":["`+label+`"],"scores":[`)
	}
}

func TestTabAsAShellPassesIt(t *testing.T) {
	saddle(t, "a\ty\n1\t0\n2\t1\n", "train", "-", "--separator", `\t`).want(t, exitResult, "2 rows, 1 feature")
}

func TestForeignLabels(t *testing.T) {
	const rows = "1 1:1\n2 1:-1\n"
	path, other := filepath.Join(t.TempDir(), "model.json"), fileWith(t, "0 1:1\n1 1:-1\n")
	trained(t, rows, "-", "--model", path, "--max-queries", "1e4")
	o := saddle(t, "", "predict", other, "--model", path).want(t, exitResult, "accuracy is not measured", `"0"`)
	if o.stdout != "1\n2\n" {
		t.Errorf("got %+v", o)
	}
	saddle(t, rows, "train", "-", "--test", other).want(t, exitFailure, `the model's are "1" and "2"`)
	saddle(t, rows, "train", "-", "--test", fileWith(t, "1:1\n")).want(t, exitFailure, "no labels")
}

func TestTrainAndPredictMisuse(t *testing.T) {
	for line, cause := range map[string]string{
		"train a b":                         "at most 1",
		"train --max-queries 0":             "--max-queries",
		"train --max-queries 1.5":           "whole number",
		"train --workers -1":                "--workers",
		"train --max-time 5":                "30s",
		"train --penalty nan":               "above 0",
		"train --l2 -1":                     "from 0 up",
		"train --groups=":                   "the word label",
		"train --groups site":               "no FILE is given",
		"train --method newton":             "zo-vrgda",
		"train --preset fast":               "paper",
		"train --step-x 0.1":                "pass --method",
		"train --model=":                    "file name",
		"train --plot out.gif":              ".svg",
		"train --checkpoint-every 1s":       "needs --checkpoint",
		"train --label y":                   "none is given",
		"train - --test -":                  "both be standard input",
		"train - --separator :":             "semicolon",
		"train - --index-base 2":            "0 or 1",
		"train - --features 2000000000":     "--features",
		"train main.go --model ./main.go":   "FILE and --model are the same file",
		"train --model out --trace ./out":   "--model and --trace are the same file",
		"train --model -":                   "needs a file",
		"predict file":                      "--model",
		"predict --model model.json":        "FILE",
		"predict - --model m --header=some": "true or false",
	} {
		saddle(t, "", strings.Fields(line)...).want(t, exitMisuse, cause)
	}
}

func TestFailuresCostNothing(t *testing.T) {
	nowhere := filepath.Join(t.TempDir(), "missing", "out.svg")
	for _, flag := range []string{"--model", "--trace", "--plot", "--checkpoint"} {
		if o := saddle(t, "", "train", flag, nowhere).want(t, exitFailure, "cannot write "+nowhere); strings.Contains(o.stderr, "rows") {
			t.Errorf("%s failed only after the work began: %s", flag, o.stderr)
		}
	}
	old := fileWith(t, "an earlier model")
	saddle(t, "", "train", nowhere, "--model", old).want(t, exitFailure, nowhere)
	saddle(t, "1 2:1 8\n", "train", "-", "--model", old).want(t, exitFailure, "stdin: line 1")
	saddle(t, "", "train", "--preset", "paper", "--step-x", "1e30", "--model", old).want(t, exitFailure, "blew up")
	saddle(t, "", "train", "--checkpoint", old).want(t, exitFailure, old)
	saddle(t, "", "predict", pumps, "--model", old).want(t, exitFailure, "not a model file")
	if got := contentOf(t, old); got != "an earlier model" {
		t.Errorf("the file now holds %q", got)
	}
	saddle(t, "", "train", "--max-queries", "7").want(t, exitResult, "untrained")
	saddle(t, "", "train", pumps, "--preset", "paper", "--max-queries", "1e4").want(t, exitResult, "higher than at the start")
}

func TestTrainTraceEndsAtTheResult(t *testing.T) {
	dir := t.TempDir()
	trace, plot := filepath.Join(dir, "trace.csv"), filepath.Join(dir, "plot.svg")
	report := trained(t, "", "--max-queries", "1e5", "--trace", trace, "--plot", plot)
	got := contentOf(t, trace)
	// At x = 0 every loss is 2·log(1 + log(2)/2).
	if !strings.HasPrefix(got, "queries,phi,grad_norm\n0,0.59512656") ||
		!strings.HasSuffix(got, fmt.Sprintf("\n%d,%v,%v\n", report.Queries, report.Phi, report.GradNorm)) {
		t.Errorf("%+v has the trace\n%s", report, got)
	}
	if !strings.Contains(contentOf(t, plot), "synthetic") {
		t.Error("the plot does not name its data")
	}
}

func TestTrainResumesAfterASignal(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot signal itself")
	}
	self, err := os.FindProcess(os.Getpid())
	if err != nil {
		t.Fatal(err)
	}
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		path := filepath.Join(t.TempDir(), "run")
		go func() {
			for ; t.Context().Err() == nil; time.Sleep(time.Millisecond) {
				if _, err := os.Stat(path); err == nil { // so the run is under way
					_ = self.Signal(signal) // or else --max-time fails the test
					return
				}
			}
		}()
		cut := trained(t, "", "--preset", "paper", "--max-time", "1m", "--checkpoint", path, "--checkpoint-every", "20ms")
		if cut.Stop != "canceled" || cut.Converged {
			t.Fatalf("%+v", cut)
		}
		args := []string{"--preset", "paper", "--max-queries", fmt.Sprint(cut.Queries + 300_000)}
		resumed, uncut := trained(t, "", append(args, "--checkpoint", path)...), trained(t, "", args...)
		if resumed.Phi != uncut.Phi || resumed.Queries != uncut.Queries || uncut.Iterations == 0 {
			t.Errorf("resumed %+v, uncut %+v", resumed, uncut)
		}
		saddle(t, "", "train", "--preset", "paper", "--penalty", "11", "--checkpoint", path).want(t, exitFailure, "another run")
	}
}
