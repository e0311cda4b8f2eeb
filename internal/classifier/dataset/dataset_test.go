package dataset

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/saddle/saddle/solver/dro"
)

func fixture(t testing.TB, name string) string {
	t.Helper()
	b, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(b)
}

func read(t testing.TB, text string, opts Options) *Set {
	t.Helper()
	s, err := Read(strings.NewReader(text), "file", opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// refused checks that text gives an error with each of the parts.
func refused(t *testing.T, text string, opts Options, parts ...string) {
	t.Helper()
	s, err := Read(strings.NewReader(text), "file", opts)
	if err == nil {
		t.Errorf("%.200q was read as %v", text, dense(s))
		return
	}
	contains(t, err.Error(), parts...)
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in: %s", part, text)
		}
	}
}

func notes(s *Set) string { return strings.Join(s.Notes, "\n") }

// dense returns each row as its label, and then all its features.
func dense(s *Set) [][]float64 {
	rows := make([][]float64, len(s.Label))
	for i, label := range s.Label {
		rows[i] = make([]float64, 1+s.Features)
		rows[i][0] = label
		index, value := s.Row(i)
		for k, j := range index {
			rows[i][1+j] = value[k]
		}
	}
	return rows
}

func hasRows(t *testing.T, s *Set, want ...[]float64) {
	t.Helper()
	if got := dense(s); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %v\nwant %v\n%s", got, want, notes(s))
	}
}

func TestLabels(t *testing.T) {
	for _, pair := range [][2]string{
		{"0", "1"}, {"-1", "+1"}, {"1", "2"}, {"9", "10"}, {"no", "yes"}, {"No", "Yes"}, {"FALSE", "TRUE"}, {"<=50K", ">50K"},
		{"-", "+"}, {"not_fraud", "Fraud"}, {"nonspam", "spam"},
	} {
		negative, positive := pair[0], pair[1]
		for _, text := range []string{
			positive + " 1:5\n" + negative + " 1:7\n",
			"x,label\n5," + positive + "\n7," + negative + "\n",
		} {
			s := read(t, text, Options{})
			hasRows(t, s, []float64{1, 5}, []float64{-1, 7})
			if s.Schema.Class(-1) != negative || s.Schema.Class(1) != positive {
				t.Errorf("%q gave %+v", text, s.Schema)
			}
		}
	}
	if s := read(t, "1.0 1:1\n+1 1:1\n+1 1:1\n1 1:1\n-0 1:1\n0 1:1\n0 1:1", Options{}); s.Schema.Positive != "+1" || s.Schema.Negative != "0" {
		t.Errorf("the most frequent spellings are not %+v", s.Schema)
	}
	refused(t, "1 1:1\n1 1:2", Options{}, "two classes", `all "1" (2 rows`)
	refused(t, "1 1:1\n2 1:2\n3 1:3", Options{}, "two classes", `"1"`, `"2"`, `"3" (1 row from line 3)`)
	refused(t, "x,y\n1,a\n2,b\n3,c", Options{}, `"a"`, `"b"`, `"c"`, "--label")
	refused(t, "x,y\n1,EU\n2,NA\n3,NA", Options{}, `all "EU"`, "missing in 2 rows, from line 3")
}

func TestUnknownLabelsAreNotScored(t *testing.T) {
	model := read(t, "1 1:1\n2 1:2", Options{}).Schema
	s := read(t, "0 1:1\n1 1:2", Options{Schema: &model})
	hasRows(t, s, []float64{0, 1}, []float64{0, 2})
	if s.LabelError == nil {
		t.Fatal("no error for the label 0")
	}
	contains(t, s.LabelError.Error(), `"0"`, `"1" and "2"`)
}

func TestSynthetic(t *testing.T) {
	s := Synthetic()
	if _, err := dro.New(s.Data, dro.Config{Penalty: 1}); err != nil {
		t.Fatal(err)
	}
	positive := 0
	for _, label := range s.Label {
		if label > 0 {
			positive++
		}
	}
	if len(s.Label) != 200 || positive != 40 || s.Schema.Check() != nil || !reflect.DeepEqual(s, Synthetic()) {
		t.Errorf("%d of %d rows are positive, with %+v", positive, len(s.Label), s.Schema)
	}
}
