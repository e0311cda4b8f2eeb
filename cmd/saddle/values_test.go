package main

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func listed(t *testing.T, text string, lo, hi float64) []float64 {
	t.Helper()
	l, err := parseListing(text)
	if err != nil {
		t.Fatal(err)
	}
	values, err := l.within(lo, hi)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func TestSeriesHaveTheStandardValues(t *testing.T) {
	for _, c := range []struct {
		series string
		lo, hi float64
		want   string
	}{
		{"E6", 1, 10, "1,1.5,2.2,3.3,4.7,6.8,10"},
		{"e12", 1e-9, 9e-9, "1e-09,1.2e-09,1.5e-09,1.8e-09,2.2e-09,2.7e-09,3.3e-09,3.9e-09,4.7e-09,5.6e-09,6.8e-09,8.2e-09"},
		{"E24", 2400, 9999, "2400,2700,3000,3300,3600,3900,4300,4700,5100,5600,6200,6800,7500,8200,9100"},
		{"E48", 0.8, 1.2, "0.825,0.866,0.909,0.953,1,1.05,1.1,1.15"},
		{"E96", 440, 520, "442,453,464,475,487,499,511"},
		{"E192", 8.9, 9.5, "8.98,9.09,9.2,9.31,9.42"},
	} {
		if got := formatList(listed(t, c.series, c.lo, c.hi)); got != c.want {
			t.Errorf("%s has %s, want %s", c.series, got, c.want)
		}
	}
	for i, name := range seriesNames {
		values := listed(t, name, 1e-12, 1e9)
		if len(values) != 21*(6<<i)+1 || !slices.IsSorted(values) {
			t.Errorf("%s has %d values in 21 decades, or they are out of order", name, len(values))
		}
	}
}

func TestListings(t *testing.T) {
	for text, want := range map[string]string{"-1..2": "-1,0,1,2", "2, 1.6,1.8,2": "1.6,1.8,2", "1..3,7": "1,2,3,7", "5": "5", "steel,6061": "0,1", `"6061","7075"`: "0,1"} {
		if got := formatList(listed(t, text, math.Inf(-1), math.Inf(1))); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestWrongValuesAreMisuse(t *testing.T) {
	for flags, want := range map[string]string{
		"--x-values a=E25":                    "did you mean E24?",
		"--x-values a=E24":                    "needs two that are positive",
		"--x-values a=1.5..3":                 "not a range of whole numbers",
		"--x-values a=9..3":                   "write 3..9",
		"--x-values a=1..99999999":            "more than 1,000,000",
		"--x-values a=1,,2":                   "no empty item",
		"--x-values a=tin,tin":                "twice",
		"--x-values a=tin,zinc":               `a starts at "1", but its words are tin, zinc`,
		"--x-values E24":                      "the name of a variable first",
		"--x-values c=1,2":                    `no variable is named "c"`,
		"--x-values a=1,2 --x-values a=3":     "given already",
		"--x-values a=7,8 --x-bounds 0:5":     "no value of 7,8 lies within",
		"--x-values a=1,2 --method zo-sgda":   "needs --method auto",
		"--x-values a=1,2 --x-bounds simplex": "a simplex has no listed values",
	} {
		saddle(t, "", solveLine("--x-names a,b --x0 1,2 "+flags, objective)...).want(t, exitMisuse, want)
	}
}

func TestBoundsMayLeaveOutListedVariables(t *testing.T) {
	for bounds, want := range map[string]string{"0:1,5:9": "0,3,0,5 1,20,1,9", "0:1,4:6,:,5:9": "0,4,0,5 1,6,1,9", "": "-Inf,3,0,-Inf +Inf,20,1,+Inf"} {
		f := sideFlags{start: "1,4,b,7", bounds: bounds, values: map[string]listing{}}
		f.values["x1"], _ = parseListing("3..20")
		f.values["x2"], _ = parseListing("a,b")
		s, err := f.parse("x", nil)
		if got := formatList(s.lo) + " " + formatList(s.hi); err != nil || got != want || s.format(s.start) != f.start {
			t.Errorf("with %q the bounds are %s, want %s: %v", bounds, got, want, err)
		}
		if _, _, v := s.pose(); !v[2].Unordered || v[1].Unordered || strings.Join(v[2].Words, "") != "ab" {
			t.Errorf("the variables are %+v", v)
		}
	}
}
