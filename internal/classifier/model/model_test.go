package model

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/saddle/saddle/internal/classifier/dataset"
)

// stored gives, for a model file of each version and kind, some rows and their scores.
var stored = map[string]struct {
	rows   string
	scores []float64
}{
	"v1-libsvm.json": {"0:1\n1:2\n", []float64{2.5, -5.5}},
	"v1-csv.json":    {"colour,size\nRed,8\nblue,\n,4\n", []float64{-7, 4.5, 1}},
	"v2-libsvm.json": {"1:2 7:9\n67108863:2\n", []float64{-2.5, 8.5}},
	"v2-csv.json":    {"region,size\nNA,8\n,-999\nEU,4\nSA,4\n", []float64{-7, 2.5, 4, -2}},
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	b, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(b)
}

func score(m *Model, rows string) ([]float64, error) {
	set, err := dataset.Read(strings.NewReader(rows), "rows", dataset.Options{Schema: &m.Input})
	if err != nil {
		return nil, err
	}
	return m.Scores(set)
}

func TestStoredModels(t *testing.T) {
	for name, c := range stored {
		m, err := read(strings.NewReader("\ufeff" + fixture(t, name)))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := score(m, c.rows); err != nil || !slices.Equal(got, c.scores) {
			t.Errorf("%s: scores %v, %v; want %v", name, got, err, c.scores)
		}

		m.Weights[0], m.Bias = math.Pi, math.SmallestNonzeroFloat64
		path := filepath.Join(t.TempDir(), name)
		if err := m.Save(path); err != nil {
			t.Fatal(err)
		}
		if again, err := Load(path); err != nil || !reflect.DeepEqual(again, m) {
			t.Errorf("saved %+v, loaded %+v, %v", m, again, err)
		}
		if want := int(name[1] - '0'); m.version() != want {
			t.Errorf("%s is saved as version %d", name, m.version())
		}
	}
}

func TestOnlyAWideModelIsSparse(t *testing.T) {
	for features, weights := range map[int]int{fewFeatures: fewFeatures, fewFeatures + 1: 2} {
		m := New(dataset.Schema{Format: dataset.LIBSVM, Negative: "0", Positive: "1", Features: features}, []int32{3, 9999}, []float64{2, 5}, 1)
		if got, err := score(m, "2:7 3:10 9999:100\n"); err != nil || got[0] != 521 || len(m.Weights) != weights {
			t.Errorf("%d features: %d weights score %v, %v", features, len(m.Weights), got, err)
		}
	}
}

func TestDamagedModels(t *testing.T) {
	good := fixture(t, "v1-csv.json")
	change := func(old, now string) string { return strings.Replace(good, old, now, 1) }
	sparse := func(old, now string) string { return strings.Replace(fixture(t, "v2-libsvm.json"), old, now, 1) }
	for text, cause := range map[string]string{
		"":                                                "not a model file",
		"1 1:2\n":                                         "not a model file",
		good[:len(good)/2]:                                "damaged",
		good + good:                                       "more text follows",
		change("saddle-model", "other"):                   `its format is "other"`,
		change(`"version": 1,`, ""):                       "its version is 0",
		change(`: 1,`, `: 3, "bias": [],`):                "use a newer one",
		change(`"bias": -1,`, ""):                         "no bias",
		change(`"input"`, `"other"`):                      "no input",
		change("0.25, ", ""):                              "2 weights for 3 features",
		change("0.25", "1e999"):                           "damaged",
		change(`"number"`, `"ignored"`):                   "2 features, not 3",
		change("0.75, ", ""):                              "1 share for 2 categories",
		change(`"label"`, `"ignored"`):                    "one label column",
		change(`"number"`, `"date"`):                      `"date"`,
		change(`"yes"`, `"NO"`):                           "not two classes",
		change(`"csv"`, `"arff"`):                         `"arff"`,
		change(`"features"`, `"missing": [], "features"`): "fields that version 1 lacks",
		sparse("67108862]", "67108863]"):                  "index 67108863",
		sparse("67108862]", "0]"):                         "out of order",
		sparse("[0, ", "["):                               "2 weights for 1 indices",
		sparse(`{}`, `{"column": 1}`):                     "groups come from column 1 of 0",
		change(`base": 0`, `base": 2`):                    "index base",
	} {
		if _, err := read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestOverflowIsAnError(t *testing.T) {
	m, err := Load("testdata/v1-libsvm.json")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := score(m, "0:1\n0:1e308 1:1e308\n"); err == nil || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("got %v", err)
	}
}

func FuzzLoad(f *testing.F) {
	for name, c := range stored {
		f.Add(fixture(f, name), c.rows)
	}
	f.Fuzz(func(t *testing.T, text, rows string) {
		m, err := read(strings.NewReader(text))
		if err != nil {
			return
		}
		var saved strings.Builder
		if err := m.write(&saved); err != nil {
			t.Fatal(err)
		}
		again, err := read(strings.NewReader(saved.String()))
		if err != nil {
			t.Fatal(err)
		}
		want, _ := score(m, rows) // most rows are refused, by both alike
		if got, _ := score(again, rows); !slices.Equal(got, want) {
			t.Fatalf("scores %v became %v", want, got)
		}
	})
}

func labelled(labels ...float64) *dataset.Set {
	set := &dataset.Set{Schema: dataset.Schema{Negative: "no", Positive: "yes"}}
	set.Label = labels
	return set
}

func TestMeasure(t *testing.T) {
	got := Measure([]float64{-2, -1, 0, 3, 0, 5, 9}, labelled(-1, -1, -1, -1, 1, 1, 0))
	want := &Metrics{
		Rows: 6, Accuracy: 4.0 / 6, BalancedAccuracy: new(0.625), AUC: new(6.5 / 8),
		Classes: [2]ClassMetrics{{"no", 4, new(0.75)}, {"yes", 2, new(0.5)}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	got = Measure([]float64{1, -1}, labelled(1, 1))
	want = &Metrics{Rows: 2, Accuracy: 0.5, Classes: [2]ClassMetrics{{"no", 0, nil}, {"yes", 2, new(0.5)}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("one class: got %+v", got)
	}
	if got := Measure([]float64{1}, labelled(0)); got != nil {
		t.Errorf("no labels: got %+v", got)
	}
}

func TestMeasureGroups(t *testing.T) {
	set := labelled(-1, 1, 1, 0, 1, -1)
	set.Group, set.Groups = []int32{0, 1, 1, -1, 2, 0}, []dataset.Group{{Label: "a"}, {Label: "b"}, {Label: "c"}}
	got := Measure([]float64{-1, 1, 0, 1, 2, 0}, set)
	want := []GroupMetrics{{set.Groups[0], 2, 1, nil}, {set.Groups[1], 2, 0.5, nil}, {set.Groups[2], 1, 1, nil}}
	if !reflect.DeepEqual(got.Groups, want) || *got.WorstGroupAccuracy != 0.5 {
		t.Errorf("got %+v", got)
	}
}

func TestNeglected(t *testing.T) {
	for recalls, want := range map[[2]float64]string{{0.95, 0.5}: "yes", {0.5, 0.95}: "no", {1, 0.8}: "", {0.6, 0.55}: ""} {
		m, got := Metrics{Classes: [2]ClassMetrics{{"no", 1, &recalls[0]}, {"yes", 1, &recalls[1]}}}, ""
		if class := m.Neglected(); class != nil {
			got = class.Label
		}
		if got != want {
			t.Errorf("recalls %v gave %q", recalls, got)
		}
	}
}

func TestAUCAgreesWithGonum(t *testing.T) {
	some := rapid.SliceOfN(rapid.SampledFrom([]float64{-3, -1, 0, 0.5, 2, 7}), 1, 20)
	rapid.Check(t, func(t *rapid.T) {
		negative, positive := some.Draw(t, "negative"), some.Draw(t, "positive")
		scores := slices.Concat(negative, positive)
		classes := append(make([]bool, len(negative)), slices.Repeat([]bool{true}, len(positive))...)
		stat.SortWeightedLabeled(scores, classes, nil)
		tpr, fpr, _ := stat.ROC(nil, scores, classes, nil)
		if got, want := auc(negative, positive), integrate.Trapezoidal(fpr, tpr); math.Abs(got-want) > 1e-12 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
