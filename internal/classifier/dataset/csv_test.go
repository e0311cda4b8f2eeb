package dataset

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestCSV(t *testing.T) {
	s := read(t, "size,Class,colour\n2,b,red\n,a,Blue\n7,a,\nN/A,b,blue\n100,,red\n", Options{})
	hasRows(t, s, []float64{1, 2, 0, 1}, []float64{-1, 4.5, 1, 0}, []float64{-1, 7, 2.0 / 3, 1.0 / 3}, []float64{1, 4.5, 1, 0})
	contains(t, notes(s), `the label is column 2 ("Class"), by its name`,
		`3 missing cells took the training mean: 2 in column 1 ("size"), 1 in column 3`, "skipped 1 row with no label, from line 6")
	if !slices.Equal(s.Line, []int{2, 3, 4, 5}) {
		t.Errorf("lines %v", s.Line)
	}

	other := read(t, "remark,COLOUR,size\nx,red,\ny,green,1\n", Options{Schema: &s.Schema})
	hasRows(t, other, []float64{0, 4.5, 0, 1}, []float64{0, 1, 2.0 / 3, 1.0 / 3})
	contains(t, notes(other), `unknown to the model: column 1 ("remark")`, "1 cell with a category unknown")
}

func TestGaps(t *testing.T) {
	// Equal shares are not stored, and a mean of zero stores no value.
	s := read(t, "a,b,y\nx,-1,0\nz,1,1\n,,1\n", Options{})
	hasRows(t, s, []float64{-1, 1, 0, -1}, []float64{1, 0, 1, 1}, []float64{1, 0.5, 0.5, 0})
	if s.Schema.Columns[0].Shares != nil || len(s.Value) != 6 {
		t.Errorf("%+v stores %v", s.Schema, s.Value)
	}

	// Rare categories take no part, so a column of names stays sparse.
	text := "a,name,constant,y\n,,,0\nrare,n,0.1,1\n"
	for i := range 200 {
		text += fmt.Sprintf("%c,n%d,0.1,1\n", "xxxz"[i%4], i)
	}
	s = read(t, text, Options{Keep: []string{"name"}})
	if index, value := s.Row(0); !slices.Equal(index, []int32{1, 2, 204}) || !slices.Equal(value, []float64{0.75, 0.25, 0.1}) {
		t.Errorf("the gaps became %v at %v", value, index)
	}
}

// pandas saves a row of gaps as a spreadsheet saves an empty row. Whoever pastes
// the predictions beside the rows must learn that one is absent.
func TestEmptyRowsAtPrediction(t *testing.T) {
	model := read(t, "a,y\n1,0\n3,1\n", Options{}).Schema
	for text, warns := range map[string]bool{
		"a,b\n1,2\n,\n3,4\n":      true,
		"a\n1\n\"\"\n3\n":         true,
		",\na,b\n1,2\n\n3,4\n,\n": false,
	} {
		s := read(t, text, Options{Schema: &model})
		hasRows(t, s, []float64{0, 1}, []float64{0, 3})
		if strings.Contains(notes(s), "as on line 3, are skipped") != warns {
			t.Errorf("%q gave the notes %q", text, s.Notes)
		}
	}
}

func TestLabelColumn(t *testing.T) {
	const text = "a,b,c\n1,5,0\n0,6,1\n"
	contains(t, notes(read(t, text, Options{})), `column 3 ("c"), the last`)
	for _, label := range []string{"a", " A ", "1"} {
		hasRows(t, read(t, text, Options{Label: label}), []float64{1, 5, 0}, []float64{-1, 6, 1})
	}
	hasRows(t, read(t, text, Options{Drop: []string{"c"}}), []float64{-1, 1}, []float64{1, 0})
	refused(t, text, Options{Label: "d"}, `--label "d"`, `"a", "b", "c"`)
	refused(t, text, Options{Label: "4"}, `--label "4"`)
	refused(t, text, Options{Label: "a", Drop: []string{"1"}}, "both --label and --drop")
	refused(t, "class,x,target\n1,5,0\n0,6,1\n", Options{}, `"class"`, `"target"`, "--label")
	refused(t, "a,a,c\n1,5,0\n0,6,1\n", Options{Label: "a"}, "give its number")
	refused(t, "outcome,size,gone,grade\nbad,3,1,1.5\nGood,1,NA,2.5\ngood,2,0,0.7\n", Options{},
		`two values are in column 1 ("outcome"), column 3 ("gone")`)
	refused(t, "a,b,c\n1,5,\n0,6,\n", Options{}, "no row has a label")
}

func TestHeaderOrData(t *testing.T) {
	hasRows(t, read(t, "1,3e-7\n0,2E+2", Options{Label: "1"}), []float64{1, 3e-7}, []float64{-1, 200})
	for text, rows := range map[string]int{
		"1,3e-7\n0,2E+2":                         2,
		"NA,,1\n3,4,0\n5,6,1\n":                  3,
		"2019,2020,label\n1,2,a\n3,4,b\n":        2,
		"colour,edible\nred,no\nblue,yes\n":      2,
		"red,no\nblue,yes\nred,no\n":             3,
		"0,1,2,3,y\n5,6,7,8,0\n5,6,7,8,1\n":      2,
		"a,,y\n1,2,0\n3,4,1\n":                   2,
		"day\tat\ty\nmon\t9:30\t0\ntue\t8:15\t1": 2,
	} {
		if s := read(t, text, Options{}); len(s.Label) != rows {
			t.Errorf("%q gave %v", text, dense(s))
		}
	}
	refused(t, "0,1,2\n3,4,1\n5,6,2\n", Options{}, "line 1", "--header")
	refused(t, "many,yes\n3,no\n5,yes\n", Options{}, "line 1", `"many"`, "--header")
	numbered := read(t, "0,1,2\n3,4,0\n5,6,1\n", Options{}).Schema
	hasRows(t, read(t, "0,1,2\n7,8,1\n", Options{Schema: &numbered}), []float64{1, 7, 8})

	const years = "age,2020,y\n1,2,0\n3,4,1\n"
	refused(t, years, Options{}, "line 1", "--header")
	hasRows(t, read(t, years, Options{Header: new(true)}), []float64{-1, 1, 2}, []float64{1, 3, 4})
	refused(t, years, Options{Header: new(false)}, "line 1, column 1", `"age"`)
	refused(t, "1,2\n3,4,0\n5,6,1\n", Options{}, "line 2 has 3 cells", "--skip")
	hasRows(t, read(t, "1,2\n3,4,0\n5,6,1\n", Options{Skip: 1}), []float64{-1, 3, 4}, []float64{1, 5, 6})
}

func TestFlagsSettleWhatIsOpen(t *testing.T) {
	const marks = "x;y\n1,234;0\n5,678;1\n"
	refused(t, marks, Options{}, `"1,234" on line 2`, "--decimal")
	refused(t, strings.ReplaceAll(marks, ",", "."), Options{}, `"1.234" on line 2`, "--decimal")
	hasRows(t, read(t, marks, Options{Decimal: ','}), []float64{-1, 1.234}, []float64{1, 5.678})
	hasRows(t, read(t, marks, Options{Decimal: '.'}), []float64{-1, 1234}, []float64{1, 5678})
	refused(t, "x\ty\n1.234\t0\n567\t1\n", Options{}, "--decimal")
	hasRows(t, read(t, "x\ty\n1.234\t0\n5.678\t1\n", Options{}), []float64{-1, 1.234}, []float64{1, 5.678})
	refused(t, "x;y\n1.5;0\n2;1\n", Options{Decimal: ','}, "line 2, column 1")

	const doors = "doors,y\n2,0\n4,1\n2.0,0\nmore,1\n"
	refused(t, doors, Options{}, "--text 1")
	hasRows(t, read(t, doors, Options{Text: []string{"doors"}}),
		[]float64{-1, 1, 0, 0}, []float64{1, 0, 1, 0}, []float64{-1, 1, 0, 0}, []float64{1, 0, 0, 1})

	hasRows(t, read(t, " 1  2\t0 \n3 \"4\" 1\n", Options{Separator: ' '}), []float64{-1, 1, 2}, []float64{1, 3, 4})

	const cyrillic = "x,y\n1,\xe4\xe0\n2,\xed\xe5\xf2\n"
	contains(t, notes(read(t, cyrillic, Options{})), "--encoding")
	if s := read(t, cyrillic, Options{Encoding: "windows-1251"}); s.Schema.Negative != "да" {
		t.Errorf("got %+v", s.Schema)
	}
	refused(t, cyrillic, Options{Encoding: "runes"}, `--encoding "runes"`)
}

func TestKindsOfColumn(t *testing.T) {
	s := read(t, "rank,room,empty,y\n1st,a,,0\n2nd,b,NA,1\n1st,7,,0\n", Options{})
	hasRows(t, s, []float64{-1, 1, 0, 0, 1, 0}, []float64{1, 0, 1, 0, 0, 1}, []float64{-1, 1, 0, 1, 0, 0})
	contains(t, notes(s), `no values: column 3 ("empty")`)

	refused(t, "x,y\n1e308,0\n1.5e308,1\n", Options{}, "too large")
}

func TestMatchingColumns(t *testing.T) {
	model := read(t, "id,y,a,b\nk,no,1,2\nl,yes,3,4\n", Options{Label: "y", Drop: []string{"id"}}).Schema
	for text, label := range map[string]float64{
		"b,a\n6,5":             0,
		"b,Y,a\n6,YES,5":       1,
		"b,target,a\n6,no,5":   -1,
		",id,y,a,b\n0,m,,5,6":  0,
		"m,yes,5,6":            1,
		"5,6":                  0,
		"Title\n\nb;a\n6,0;5,": 0,
	} {
		hasRows(t, read(t, text, Options{Schema: &model}), []float64{label, 5, 6})
	}
	hasRows(t, read(t, "truth,a,b\nno,5,6", Options{Schema: &model, Label: "truth"}), []float64{-1, 5, 6})
	refused(t, "a,b\n5,6", Options{Schema: &model, Label: "a"}, "a feature of the model")
	refused(t, "a,c\n5,6", Options{Schema: &model}, `needs the column "b"`, `"a", "c"`)
	refused(t, "a,b\n5,six", Options{Schema: &model}, `line 2, column 2 ("b"): "six" is not a number`)
	refused(t, "1,2,3,4,5", Options{Schema: &model}, "5 columns", "had 4")
	refused(t, "1 1:5 2:6", Options{Schema: &model}, "looks like LIBSVM", "trained on CSV")

	years := read(t, "2019,2020,label\n1,2,a\n3,4,b\n", Options{}).Schema
	hasRows(t, read(t, "2020,2019\n6,5\n", Options{Schema: &years}), []float64{0, 5, 6})

	rooms := read(t, "# of rooms,b,y\n1,2,0\n3,4,1\n", Options{}).Schema
	hasRows(t, read(t, "b,# of rooms\n6,5\n", Options{Schema: &rooms}), []float64{0, 5, 6})

	lone := read(t, "a;y\n1,5;0\n2,5;1\n", Options{}).Schema
	hasRows(t, read(t, "a\n3,5\n4,25\n", Options{Schema: &lone}), []float64{0, 3.5}, []float64{0, 4.25})

	single := read(t, "colour,y\nred,0\nblue,1\n", Options{}).Schema
	hasRows(t, read(t, "red\nblue\n", Options{Schema: &single}), []float64{0, 0, 1}, []float64{0, 1, 0})
	hasRows(t, read(t, "Colour\nblue\n", Options{Schema: &single}), []float64{0, 1, 0})
}

// Without headers, one column fewer may be the label or an identifier. The cells tell which.
func TestMatchingPositionsByContent(t *testing.T) {
	model := read(t, "k,1,no\nl,3,yes\n", Options{Drop: []string{"1"}, Header: new(false)}).Schema
	hasRows(t, read(t, "m,5\n", Options{Schema: &model}), []float64{0, 5})
	hasRows(t, read(t, "5,yes\n", Options{Schema: &model, Header: new(false)}), []float64{1, 5})
	model = read(t, "7,1,0\n8,3,1\n", Options{Drop: []string{"1"}}).Schema
	hasRows(t, read(t, "9,5\n", Options{Schema: &model}), []float64{0, 5})
	refused(t, "9,1\n", Options{Schema: &model}, "may lack the label or the ignored columns")
}

func TestRecordsReadWhatEncodingCSVWrites(t *testing.T) {
	cell := rapid.StringMatching(`([a"é,;]([a" \t\n,;]{0,4}[a",])?)?`)
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOf(rapid.SliceOfN(cell, 1, 4)).Draw(t, "rows")
		separator := rapid.SampledFrom([]byte(",;\t")).Draw(t, "separator")
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = rune(separator)
		if err := w.WriteAll(want); err != nil {
			t.Fatal(err)
		}
		var got [][]string
		r := records{text: text.String(), separator: separator}
		for r.next() {
			got = append(got, slices.Clone(r.cells))
		}
		want = slices.DeleteFunc(want, func(row []string) bool { return strings.Join(row, "") == "" })
		if r.err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("%q gave %q, %v", text.String(), got, r.err)
		}
	})
}
