package dataset

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/solver/dro"
)

func FuzzLIBSVM(f *testing.F) {
	for _, seed := range []string{
		fixture(f, "small.libsvm.bz2"), fixture(f, "small.libsvm.xz"),
		"# head\n1 qid:9 1:2 # was 9:9\n-1 2:3", "1 5:1 2:3\n0 0:1", "1 2000000000:1", "1 2:1 2:3", "1 8:", "3:1",
	} {
		f.Add(seed)
	}
	fuzz(f, "small.libsvm", LIBSVM, anyFormat)
}

func FuzzCSV(f *testing.F) {
	for _, seed := range []string{"1,3e-7\n0,2E+2", "a;b\n1,5;\"x\"\"\"\n;y", ",a,a,label\n0,,NA,1\n1,b,2,0", "red,no\nblue,yes\nred,no"} {
		f.Add(seed)
	}
	fuzz(f, "pumps.csv", CSV, csvOnly)
}

func FuzzSpaces(f *testing.F) {
	for _, seed := range []string{"a 1 yes\nb 2 no\na 3 no", "# x y\n1 5 0\n2 6 1", "1,5 0\n2,5\t1 \n", "\"a\"b \"\" 0\n\"c d\" 1 1"} {
		f.Add(seed)
	}
	fuzz(f, "pumps.csv", CSV, after(toSpaces, "spaces", spacesOnly))
}

func FuzzARFF(f *testing.F) {
	const head = "@attribute a {0,1}\n@attribute b {NA,'x\\''}\n@attribute c date yyyy\n@attribute y integer\n@data\n"
	for _, rows := range []string{"{}\n{0 1,1 ?,3 1}", "1,NA,2020,0\n? 'x\\'' ? 1", "0,NA,1,0,{2}"} {
		f.Add(head + rows)
	}
	fuzz(f, "pumps.csv", ARFF, after(toARFF, "ARFF", arffOnly))
}

// FuzzColumns tries the flags that name columns and words, on any kind of table.
func FuzzColumns(f *testing.F) {
	clean := fixture(f, "pumps.csv")
	f.Add(clean, "site", "1", "köln")
	f.Add(toSparse(toARFF(clean)), "2", "site", "0")
	f.Add(withIndex("id")(clean), ByClass, "id", "NA")
	f.Add(mixedCodes, "ticket", "fare", "")
	f.Add(withGaps, "box", "x", "-999")
	f.Fuzz(func(t *testing.T, text, groups, keep, missing string) {
		opts := Options{Groups: groups, Keep: strings.Fields(keep), GapCategories: true}
		if missing != "" {
			opts.Missing = strings.Fields(missing)
		}
		roundTrip(t, text, opts)
	})
}

// fuzz checks that any input is refused, or gives a well-formed set: when
// trained on, and when read by the schema of the named file.
func fuzz(f *testing.F, file string, format Format, resavings map[string]resaving) {
	clean := fixture(f, file)
	for _, resave := range resavings {
		f.Add(resave(clean))
	}
	model := read(f, clean, Options{}).Schema
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := Read(strings.NewReader(text), "file", Options{Schema: &model}); err == nil {
			wellFormed(t, s)
		}
		roundTrip(t, text, Options{Format: format})
	})
}

// roundTrip checks a training set, and that its own schema gives its rows again
// if it does not refuse them.
func roundTrip(t *testing.T, text string, opts Options) {
	t.Helper()
	s, err := Read(strings.NewReader(text), "file", opts)
	if err != nil {
		return
	}
	if slices.Contains(s.Label, 0) || !slices.Contains(s.Label, 1) || !slices.Contains(s.Label, -1) {
		t.Fatalf("labels %v", s.Label)
	}
	again, err := Read(strings.NewReader(text), "file", Options{Format: opts.Format, Schema: &s.Schema})
	if err == nil && !strings.Contains(notes(s), "with no label") && !reflect.DeepEqual(s.Data, again.Data) {
		t.Fatalf("trained on %+v\nread again %+v\nby %+v", s.Data, again.Data, s.Schema)
	}
	wellFormed(t, s)
}

func wellFormed(t *testing.T, s *Set) {
	t.Helper()
	data := s.Data
	data.Label = slices.Repeat([]float64{1}, len(s.Line))
	if _, err := dro.New(data, dro.Config{Penalty: 1}); err != nil {
		t.Fatal(err)
	}
	if err := s.Schema.Check(); err != nil || s.Features != s.Schema.Features {
		t.Fatalf("%d features by %+v: %v", s.Features, s.Schema, err)
	}
}
