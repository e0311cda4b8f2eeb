package dataset

import (
	"slices"
	"strings"
	"testing"
)

// arffOf writes a file from attributes split by semicolons, and rows split by bars.
func arffOf(attributes, rows string) string {
	return "@relation r\n@attribute " + strings.ReplaceAll(attributes, ";", "\n@attribute ") + "\n@data\n" + strings.ReplaceAll(rows, "|", "\n")
}

func TestWhichColumnIsTheLabel(t *testing.T) {
	const (
		words  = ";corn real;target real;wheat real"
		sparse = "{0 yes,1 1}|{2 1,3 1}|{0 yes,1 1,2 1}|{3 1}"
		people = "m,30,1|f,41,0|f,52,1|m,63,1"
	)
	for _, c := range []struct{ name, text, label, note string }{
		{"as Weka's text filter writes", arffOf("class-att {0,1}"+words, strings.ReplaceAll(sparse, "yes", "1")), "class-att", "by its name"},
		{"sparse words", arffOf("spam {no,yes}"+words, sparse), "spam", "the only nominal"},
		{"dense words", arffOf("spam {no,yes}"+words, "yes,1,0,0|no,0,1,1|yes,1,1,0|no,0,0,1"), "spam", "the only nominal"},
		{"the last word is a label's name", arffOf("spam {no,yes};a real;b real;target real", sparse), "spam", "the only nominal"},
		{"two words are", arffOf("spam {no,yes};class real;label real;z real", sparse), "spam", "the only nominal"},
		{"the relation names the filter", strings.Replace(arffOf("spam {m,f};a real;target real", people), " r\n", " 'r-StringToWordVector-R1'\n", 1), "spam", "the only nominal"},
		{"the last is a measurement", arffOf("sick {m,f};smokes real;age real", "m,1,30|f,0,41|f,1,52"), "sick", "the only nominal"},
		{"words made nominal", arffOf("@@class@@ {no,yes};a {0,1};target {0,1};b {0,1}", sparse), "@@class@@", "by its name"},
		{"a numeric label by name", arffOf("sex {m,f};smokes real;target real", "m,0,1|f,0,0|f,1,1"), "target", "Weka would take"},
		{"a numeric label at the end", arffOf("sex {m,f};age real;died real", people), "died", "Weka would take"},
		{"Weka's CSV", "class-att,corn,target\nyes,1,0\nno,0,1\nno,1,1\n", "class-att", "by its name"},
		{"a name in single quotes", "'class','corn','wheat'\nyes,1,0\nno,0,1\nno,1,1\n", "'class'", "by its name"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := read(t, c.text, Options{})
			if j := slices.IndexFunc(s.Schema.Columns, func(c Column) bool { return c.Role == RoleLabel }); s.Schema.Columns[j].Name != c.label {
				t.Errorf("the label is %q, want %q", s.Schema.Columns[j].Name, c.label)
			}
			contains(t, notes(s), c.note)
		})
	}
	// No word stands in for a class that has too many values.
	refused(t, arffOf("topic {no,yes,maybe}"+words, sparse+"|{0 maybe}"), Options{}, "two classes", "topic")
}

func TestSignedAndWrappedLabels(t *testing.T) {
	for _, pair := range [][2]string{
		{"'-1'", "'+1'"}, {"b'-1'", "b'+1'"}, {"'-1", "'+1"}, {"[-1]", "[+1]"}, {"‘−1’", "‘1’"}, {"–1", "1"}, {"'9'", "'10'"},
		{"'-'", "'+'"}, {"-ve", "+ve"}, {"HER2-", "HER2+"}, {"__label__-1", "__label__+1"}, {"'not fraud'", "'fraud'"}, {"'no'", "'yes'"},
	} {
		for _, text := range []string{"x,y\n5," + pair[0] + "\n3," + pair[1], "x,y\n5," + pair[1] + "\n3," + pair[0]} {
			if s := read(t, text, Options{}).Schema; s.Negative != pair[0] || s.Positive != pair[1] {
				t.Errorf("%q is negative and %q positive", s.Negative, s.Positive)
			}
		}
	}
	// A stored model keeps its own order.
	const text = "x,y\n5,'-1'\n3,'+1'"
	stored := read(t, text, Options{FormerLabels: true}).Schema
	hasRows(t, read(t, text, Options{Schema: &stored}), []float64{1, 5}, []float64{-1, 3})
}
