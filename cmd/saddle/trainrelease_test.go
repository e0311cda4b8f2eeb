package main

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"testing"
)

// release holds files that the first release wrote.
const release = "testdata/release/"

const earlierRelease = "was made by an earlier release"

// The values of Φ are those at which the release's own uncut runs ended.
func TestCheckpointsOfTheReleaseResume(t *testing.T) {
	for _, c := range []struct {
		checkpoint, line string
		features         int
		phi, within      float64
	}{
		{"noisy.ckpt", release + "noisy.libsvm", 6, 0.4575018259, 1e-8},
		{"noisy.ckpt", release + "noisy.libsvm --l2 0", 6, 0.4575018259, 1e-8},
		{"noisy-penalty.ckpt", release + "noisy.libsvm --penalty 3 --seed 4", 6, 0.5687450404, 1e-8},
		{"synthetic.ckpt", "", 20, 0.0968620531, 1e-7},
		{"tickets.ckpt", "- --test " + release + "tickets.csv", 45, 0, 1e-4}, // it learns the tickets by heart
		{"tickets-paper.ckpt", release + "tickets.csv --preset paper --drop hours,row --max-queries 100000", 43, 0.59305, 5e-4},
	} {
		t.Run(c.checkpoint, func(t *testing.T) {
			table := contentOf(t, release+"tickets.csv")
			args := append(strings.Fields(c.line), "--checkpoint", fileWith(t, contentOf(t, release+c.checkpoint)))
			o := saddle(t, table, append(append([]string{"train"}, args...), "--max-queries", "1", "--json")...).want(t, exitResult, earlierRelease)
			var cut trainReport
			if err := json.Unmarshal([]byte(o.stdout), &cut); err != nil || cut.Queries < 3000 {
				t.Errorf("the stored work was lost: %s", o.stdout)
			}
			r := trained(t, table, args...) // from the file as this build saves it
			if r.L2 != 0 || r.Features != c.features || math.Abs(r.Phi-c.phi) > c.within || r.Converged != (r.Method == autoMethod) {
				t.Errorf("%+v", r)
			}
			if r.Test != nil && r.Test.Accuracy != 1 {
				t.Errorf("the test set was read by other columns: %+v", r.Test)
			}
		})
	}
}

func TestCheckpointsOfAnotherObjectiveAreRefused(t *testing.T) {
	old, table := contentOf(t, release+"tickets.ckpt"), release+"tickets.csv"
	path := fileWith(t, old)
	for _, flags := range []string{"--l2 0.1", "--groups label", "--penalty 3", "--drop ticket", "--missing north"} {
		o := saddle(t, "", append(strings.Fields("train "+table+" "+flags), "--checkpoint", path)...).want(t, exitFailure, "another run")
		if contentOf(t, path) != old || strings.Contains(o.stderr, earlierRelease) {
			t.Fatalf("%s changed the file, or claimed to resume: %s", flags, o.stderr)
		}
	}

	// One of today's with no L2 term is not taken for the release's.
	path, table = t.TempDir()+"/run", release+"noisy.libsvm"
	trained(t, "", table, "--l2", "0", "--max-queries", "3000", "--checkpoint", path)
	saddle(t, "", "train", table, "--checkpoint", path).want(t, exitFailure, "another run")
	if o := saddle(t, "", "train", table, "--l2", "0", "--checkpoint", path).want(t, exitResult, "resuming"); strings.Contains(o.stderr, earlierRelease) {
		t.Error(o.stderr)
	}
}

func TestModelOfTheReleaseGivesItsScores(t *testing.T) {
	got := strings.Fields(saddle(t, "", "predict", release+"tickets.csv", "--model", release+"tickets.json", "--scores").want(t, exitResult).stdout)
	for i, text := range strings.Fields(contentOf(t, release+"tickets.scores")) {
		want, _ := strconv.ParseFloat(text, 64)
		if score, err := strconv.ParseFloat(got[i], 64); err != nil || math.Abs(score-want) > 1e-12*math.Abs(want) {
			t.Errorf("row %d scores %s, and scored %s", i, got[i], text)
		}
	}
}

func TestCheckpointKeepsItsPositiveClass(t *testing.T) {
	table := release + "signed.csv"
	saddle(t, "", "train", table).want(t, exitResult, `"'+1'" is the positive class`)
	saddle(t, "", "train", table, "--checkpoint", fileWith(t, contentOf(t, release+"signed.ckpt"))).
		want(t, exitResult, earlierRelease, `"'-1'" is the positive class`, "resuming", "converged")
}
