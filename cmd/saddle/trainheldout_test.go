package main

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testkit/publicdata"
)

// The four files are synthetic. In the first pair a column names the rows, and in
// the second most towns occur once or twice.
func TestTrainDoesNotLearnByHeart(t *testing.T) {
	named := []string{"testdata/id-train.csv", "--test", "testdata/id-test.csv"}
	if r := trained(t, "", named...); r.Features != 1 || r.Test.Accuracy < 0.8 {
		t.Errorf("%d features give an accuracy of %v", r.Features, r.Test.Accuracy)
	}
	if r := trained(t, "", append(named, "--keep", "ref", "--l2", "0")...); r.Features != 61 || r.Test.Accuracy > 0.79 {
		t.Errorf("with the names, %d features give an accuracy of %v", r.Features, r.Test.Accuracy)
	}
	rare := []string{"testdata/rare-train.csv", "--test", "testdata/rare-test.csv"}
	with, without := trained(t, "", rare...), trained(t, "", append(rare, "--l2", "0")...)
	if with.L2 != 1.0/200 || *with.Test.AUC < 0.82 || *without.Test.AUC > 0.7 {
		t.Errorf("the AUC is %v with an L2 of %v, and %v without", *with.Test.AUC, with.L2, *without.Test.AUC)
	}
}

func TestTrainLearnsFromGapsOnlyWithL2(t *testing.T) {
	table := "box,y\n" + strings.Repeat("x,yes\n,no\n", 10)
	if with, without := trained(t, table, "-"), trained(t, table, "-", "--l2", "0"); with.Train.Accuracy != 1 || without.Features != 1 {
		t.Errorf("the accuracy is %v, and there are %d features without L2", with.Train.Accuracy, without.Features)
	}
}

// shops returns rows in which one in four is positive in town, and one in sixteen in
// the village. The feature has a mean of ±1 by class, so the best that every group
// can have is an accuracy of 0.841.
func shops(seed uint64) string {
	rng, text := rand.New(rand.NewPCG(seed, 1)), []byte("place,x,sold\n")
	for i := range 3200 {
		place, period := "town", 8
		if i%2 == 1 {
			place, period = "village", 32
		}
		sign := -1.0
		if i%period < 2 {
			sign = 1
		}
		text = fmt.Appendf(text, "%s,%.3f,%v\n", place, sign+rng.NormFloat64(), sign > 0)
	}
	return string(text)
}

func TestGroupsLiftTheWorstGroup(t *testing.T) {
	file, test, model := fileWith(t, shops(1)), fileWith(t, shops(2)), filepath.Join(t.TempDir(), "model.json")
	const advice = "training with --groups label raises it"
	saddle(t, "", "train", file, "--model", model).want(t, exitResult, `the recall of "true" is only`, advice)
	saddle(t, "", "predict", test, "--model", model, "--groups", "place").want(t, exitResult, advice, `"village", "true"`)

	byClass := trained(t, "", file, "--test", test, "--groups", "label")
	if len(byClass.Test.Groups) != 2 || *byClass.Test.WorstGroupAccuracy < 0.8 || byClass.Penalty != 0.5 {
		t.Errorf("%+v", byClass.Test)
	}
	r := trained(t, "", file, "--test", test, "--groups", "place", "--model", model)
	if !r.Converged || len(r.Test.Groups) != 4 || *r.Test.WorstGroupAccuracy < 0.78 || r.Train.Groups[3].Weight == nil {
		t.Fatalf("%+v", r.Test)
	}
	saddle(t, "", "predict", test, "--model", model).want(t, exitResult, fmt.Sprintf(`"village", "true"   %.4f  (100 rows)`, r.Test.Groups[3].Accuracy))
	saddle(t, "", "predict", test, "--model", model, "--json").want(t, exitResult, `{"value":"village","label":"true","rows":100,"accuracy":`)
	saddle(t, "", "train", "--groups", "label", "--max-queries", "1e5").want(t, exitResult, "worst group", "(40 rows, weight 0.")
}

func TestOneHighIndexCostsLittle(t *testing.T) {
	const rows = "1 67108863:1\n-1 1:1\n"
	model := filepath.Join(t.TempDir(), "model.json")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r := trained(t, rows, "-", "--model", model)
	o := saddle(t, rows, "predict", "-", "--model", model).want(t, exitResult)
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; taken > 32<<20 || len(contentOf(t, model)) > 500 || o.stdout != "1\n-1\n" || r.Features != 67108863 {
		t.Errorf("%d bytes were allocated for %+v and %+v", taken, r, o)
	}
}

func TestPredictPrintsAFormulaAsItIs(t *testing.T) {
	model := filepath.Join(t.TempDir(), "model.json")
	trained(t, "x,y\n1,=1+1\n-1,b\n", "-", "--model", model)
	if o := saddle(t, "x\n1\n", "predict", "-", "--model", model); o.stdout != "=1+1\n" {
		t.Errorf("got %+v", o)
	}
}

// holdOut splits a public table. The data rows whose number from 0 ends in 2, 5 or 8 are the test set.
func holdOut(t *testing.T, name string, header bool) (train, test string) {
	t.Helper()
	var parts [2]strings.Builder
	row := 0
	for line := range strings.Lines(contentOf(t, publicdata.Path(t, "tables/"+name))) {
		switch {
		case header:
			parts[0].WriteString(line)
			parts[1].WriteString(line)
			header = false
			continue
		case row%10%3 == 2:
			parts[1].WriteString(line)
		default:
			parts[0].WriteString(line)
		}
		row++
	}
	return fileWith(t, parts[0].String()), fileWith(t, parts[1].String())
}

// The references are those of scikit-learn, from bench/heldout_sklearn.py.
func TestHeldOutTables(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	publicdata.Path(t, "tables")
	lead := 0.0
	for _, c := range []struct {
		name, groups         string
		header               bool
		auc, balanced, floor float64
	}{
		{"sonar.csv", "label", false, 0.912, 0.759, 0},
		{"ionosphere.csv", "label", false, 0.912, 0.762, 0},
		{"oil-spill.csv", "label", false, 0.952, 0.833, 0},
		{"mammography.csv", "label", false, 0.905, 0.885, 0},
		{"bank.csv", "label", true, 0.929, 0.844, 0},
		{"german.data", "label", true, 0.779, 0.698, 0},
		{"telco.csv", "label", true, 0.840, 0.725, 0},
		{"adult.csv", "sex", true, 0.905, 0.714, 0.77},
	} {
		train, test := holdOut(t, c.name, c.header)
		plain, grouped := trained(t, "", train, "--test", test), trained(t, "", train, "--test", test, "--groups", c.groups)
		worst := *grouped.Test.WorstGroupAccuracy
		if !plain.Converged || !grouped.Converged || *plain.Test.AUC < c.auc-0.005 || worst < c.floor {
			t.Errorf("%s: %s with an AUC of %v; with groups %s, and %v in the worst", c.name, plain.Stop, *plain.Test.AUC, grouped.Stop, worst)
		}
		lead += worst - c.balanced
	}
	if lead < 0 {
		t.Errorf("the worst groups are %v behind balanced classes, in sum", -lead)
	}
}
