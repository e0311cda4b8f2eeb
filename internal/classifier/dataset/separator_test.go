package dataset

import "testing"

func TestSpacesOrAMark(t *testing.T) {
	for text, want := range map[string]byte{
		"a 1 yes\nb 2 no\n":                                    ' ',
		"Pumps, 2024\nx y\n1 0\n2 1\n":                         ' ',
		"\"York, New\" 0\n\"Rome\" 1\n":                        ' ',
		"1,5 2,5 0\n3,5 4,5 1\n":                               ' ',
		"18.0 8 \t\"a b\"\n15.0 6\t\"c\"\n":                    ' ',
		"1\t2\t0\n3\t4\t1\n5\t\t6\t1\n7\t8\t0\n":               ' ',
		"Pump list\nat noon,y\n1 May,0\n2 May,1\n":             ',',
		"a, b\n1, 0\n2, 1\n":                                   ',',
		"a;b c\n1 000;0\n2 000;1\n":                            ';',
		"home town\ty\nNew York\t0\nSan Jose\t1\n":             '\t',
		"a\tb\ty\n1\t2\t0\n3\t\t1\n":                           '\t',
		"phone\ty\n020 7946 0958\t0\n020 7946 0959\t1\n":       '\t',
		"net sum\ty\n1 000\t0\n2 000\t1\n3 000\t1\n4 000\t0\n": '\t',
		"one\ntwo\n": 0,
	} {
		if got := findSeparator(text, nil); got != want {
			t.Errorf("%q is split by %q, not %q", text, got, want)
		}
	}
}

func TestSpacesInALoneFeature(t *testing.T) {
	towns := read(t, "town,y\nNew York,0\nRome,1\n", Options{}).Schema
	hasRows(t, read(t, "New York\nNew York\n", Options{Schema: &towns}), []float64{0, 1, 0}, []float64{0, 1, 0})
	hasRows(t, read(t, "town\nSan Jose\n", Options{Schema: &towns}), []float64{0, 0.5, 0.5})
	hasRows(t, read(t, "town y\nRome 1\n", Options{Schema: &towns}), []float64{1, 0, 1})
	sums := read(t, "sum,y\n1,0\n2,1\n", Options{}).Schema
	hasRows(t, read(t, "1 000\n2 000\n", Options{Schema: &sums}), []float64{0, 1000}, []float64{0, 2000})
}

func TestAColumnNamedByAHash(t *testing.T) {
	hasRows(t, read(t, "# y x\n1 0 5\n2 1 6\n", Options{Label: "y"}), []float64{-1, 1, 5}, []float64{1, 2, 6})
	hasRows(t, read(t, "# y x\n0 5\n1 6\n", Options{Label: "y"}), []float64{-1, 5}, []float64{1, 6})
}
