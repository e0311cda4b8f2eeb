package dataset

import (
	"fmt"
	"strings"
	"testing"
)

func TestARFFDeclarations(t *testing.T) {
	const text = `@relation r
@attribute 'it\'s' {3,1,2}
@attribute flag {0,1}
@attribute region {EU,NA}
@attribute day date "yyyy-MM-dd HH:mm"
@attribute unused {a}
@attribute x integer
@attribute y {'50%',"a, b"}
@data
1,1,NA,'2024-01-01 10:00',?,4,50%
?,0,EU,?,?,?,'a, b'
{4 ?, 5 1.000, 6 "a, b"}
`
	s := read(t, text, Options{})
	hasRows(t, s, []float64{-1, 1, 0, 1, 0, 1, 1, 4}, []float64{1, 0.5, 0.5, 0, 1, 0, 1, 2.5}, []float64{1, 0, 1, 0, 1, 0, 1, 1})
	contains(t, notes(s), `column 1 ("it's") with 2 values`, `no values: column 5 ("unused")`)
	if s.Line[2] != 12 {
		t.Errorf("lines %v", s.Line)
	}
	contains(t, notes(read(t, "@attribute a {x,X}\n@attribute y real\n@data\nx,0\nX,1", Options{})), `"x" and "X" in column 1 ("a") are read as one`)
}

func TestZerosOfSparseRows(t *testing.T) {
	const text = "@attribute a real\n@attribute b real\n@attribute y real\n@data\n{0 6,1 1}\n{2 1}\n{0 ?}\n"
	hasRows(t, read(t, text, Options{}), []float64{-1, 6, 1}, []float64{1, 0, 0}, []float64{-1, 3, 0})
	s := read(t, text, Options{Text: []string{"b"}, Drop: []string{"a"}})
	want := [][]float64{{-1, 0, 1}, {1, 1, 0}, {-1, 1, 0}}
	hasRows(t, s, want...)
	hasRows(t, read(t, text, Options{Schema: &s.Schema}), want...)
	hasRows(t, read(t, text+"{0 2,2 2}", Options{Missing: []string{"0"}, Drop: []string{"b"}}), []float64{-1, 2}, []float64{1, 2})
}

func TestSparseRowsCostWhatTheyHold(t *testing.T) {
	var text strings.Builder
	for j := range 1000 {
		fmt.Fprintf(&text, "@attribute w%d {0,1}\n", j)
	}
	table, err := new(Set).openARFF(text.String()+"@data\n{7 1,500 1}\n{}\n", Options{})
	if err != nil {
		t.Fatal(err)
	}
	looks := 0
	if err := table.each(func(r dataRow) error { looks += len(r.given); return nil }); err != nil || looks != 2 {
		t.Errorf("%d looks at 2 values: %v", looks, err)
	}
}

func TestARFFFaults(t *testing.T) {
	const head = "@relation r\n@attribute a numeric\n@attribute y {no,yes}\n@data\n1,no\n"
	for row, cause := range map[string]string{
		"2":           "values for 1 of the 2 attributes",
		"2,yes,3":     `"3" follows the values of the 2 attributes`,
		"2,yes,{0.5}": "weights on rows are not read",
		"{0 2}, {3}":  "weights on rows are not read",
		"2,maybe":     `column 2 ("y"): "maybe" is not among the values`,
		"12%,yes":     `"12%" is not a number`,
		"'2,5',yes":   `"2,5" is not a number`,
		"2,'yes":      "never closed",
		"'2'x,yes":    "text follows the closing quote",
		"{0 2,1 yes":  "does not end in }",
		"{2 1}":       "from 0 to 1",
		"{0 1,0 2}":   "index 0 occurs twice",
		"{0,1 yes}":   "index 0 has no value",
	} {
		refused(t, head+row, Options{}, "line 6", cause)
	}
	for header, cause := range map[string]string{
		"@attribute my size real\n@data\n":   "a name with spaces needs quotes",
		"@attribute 'size real\n@data\n":     "never closed",
		"@attribute bag relational\n@data\n": "relational",
		"@attribute a {x,\ny}\n@data\n":      "do not end in }",
		"@attribute a real\n1\n":             "line 2: \"1\" is neither an @attribute nor the line @data",
		"@attribute a real\n":                "does not end in a line @data",
		"@attribute a real\n@data\n":         "no rows",
		"Pumps\n@attribute a real\n@data\n":  "--skip",
	} {
		refused(t, header, Options{}, cause)
	}
	refused(t, "@data\n1\n", Options{Format: ARFF}, "no @attribute")
	model := read(t, "1 1:1\n0 2:1", Options{}).Schema
	refused(t, head, Options{Schema: &model}, "looks like ARFF", "trained on LIBSVM")
}

// Weka 3.6.14 reads each of these as the row 1,x,no.
func TestSplitAsByWeka(t *testing.T) {
	const attributes = "a numeric;s {x,y};c {no,yes}"
	check := func(attributes, row string) {
		t.Helper()
		hasRows(t, read(t, arffOf(attributes, "2,y,yes|"+row), Options{}), []float64{1, 2, 0, 1}, []float64{-1, 1, 1, 0})
	}
	for _, row := range []string{
		"1 x,no", "1,x no", "1,,x,,no", ",1,x,no,", "1,x,no%comment", "1,x,no%a, b", "1,'x''no'", "1'x'no",
		"{0,1,1,x}", "{0 1 1 x 2 no}", "{0 1,,2 no,}%comment",
	} {
		check(attributes, row)
	}
	for _, attributes := range []string{
		"a numeric;s {x y};c {no\tyes}", "a numeric%comment;s{x,y}%comment;c {'no''yes'}", "a, numeric;s,{x,y};c {no yes,}", "a numeric;s {,x,,y};c {no,yes}",
	} {
		check(attributes, "1,x,no")
		check(attributes, "{0 1}")
	}
	hasRows(t, read(t, arffOf("class {no,yes};a real", "no,4%comment|yes,2"), Options{}), []float64{-1, 4}, []float64{1, 2})
	// The fault is named where neither way of splitting gets past it.
	refused(t, arffOf("a numeric;c {no yes}", "1,no|2,maybe"), Options{}, "line 6", `"maybe" is not among`)
}
