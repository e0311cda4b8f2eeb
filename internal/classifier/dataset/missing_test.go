package dataset

import (
	"slices"
	"strings"
	"testing"
)

func TestMissingWords(t *testing.T) {
	const text = "region,x,y\nNA,1,NA\nEU,-999.0,b\nUnknown,NA,b\nEU,3,NA\n"
	contains(t, notes(read(t, "region,y\nNA,a\nEU,b\nEU,a\n", Options{})), `"NA" in column 1 ("region") is taken for a missing cell`, "--missing")

	s := read(t, text, Options{Missing: []string{" unknown", "-999"}})
	want := [][]float64{{1, 0, 1, 1}, {-1, 1, 0, 2}, {-1, 2.0 / 3, 1.0 / 3, 2}, {1, 1, 0, 3}}
	hasRows(t, s, want...)
	hasRows(t, read(t, text, Options{Schema: &s.Schema}), want...)
	hasRows(t, read(t, "region,x\n?,-999\n", Options{Schema: &s.Schema, Missing: []string{"?"}}), []float64{0, 2.0 / 3, 1.0 / 3, -999})

	none := Options{Missing: []string{}}
	hasRows(t, read(t, "a,y\nNA,0\nnull,1\n", none), []float64{-1, 1, 0}, []float64{1, 0, 1})
	hasRows(t, read(t, "a;y\n9,000;0\n9;1\n", Options{Missing: []string{"9"}, Decimal: '.'}), []float64{-1, 9000}, []float64{1, 9000})
	refused(t, "1 1:1\n0 2:1", none, "--missing", "LIBSVM")
}

var withGaps = "box,x,y\n" + strings.Repeat(",1,0\n?,2,0\nticked,3,1\n", fewestGaps/2)

func TestManyGapsAreACategory(t *testing.T) {
	s := read(t, withGaps, Options{GapCategories: true})
	hasRows(t, s, slices.Repeat([][]float64{{-1, 1, 0, 1}, {-1, 1, 0, 2}, {1, 0, 1, 3}}, fewestGaps/2)...)
	contains(t, notes(s), `10 missing cells counted as a category: 10 in column 1 ("box")`)
	hasRows(t, read(t, "box,x\nNA,5\ncrossed,5\n", Options{Schema: &s.Schema}), []float64{0, 1, 0, 5}, []float64{0, 0, 1, 5})

	fewer := strings.Replace(withGaps, "?", "ticked", 1)
	if read(t, fewer, Options{GapCategories: true}).Features != 2 || read(t, withGaps, Options{}).Features != 2 {
		t.Error("gaps that are few, or not asked for, became a category")
	}
}
