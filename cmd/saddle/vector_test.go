package main

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

func TestAListFromASpreadsheet(t *testing.T) {
	for text, want := range map[string]string{
		"1,5\n2,25\n": `"1,5" may be one number, with a decimal comma`, "3\n-2,5e-3": "decimal comma", "1,5\t2,25": "decimal comma",
		"1,5;2,25": "decimal comma", `"1,5"` + "\n7": "decimal comma", "1,234.5\n2.5": "thousands", "1\u00a0234.5": "thousands",
		"1\n#DIV/0!\n3": "line 2 has #DIV/0!", "1,#N/A,3": "#N/A", "1\r\n#WERT!\r\n": "#WERT!", "#NAME?\n1": "#NAME?", "1.#INF 2": "1.#INF",

		"1,5": "[1 5]", "1,5,\n2,25": "[1 5 2 25]", "1, 5\n2, 25": "[1 5 2 25]", "1,2,3\n4,5,6": "[1 2 3 4 5 6]", "1,5\n2.5,25": "[1 5 2.5 25]",
		"1,5\n2.5": "[1 5 2.5]", "#R and C\n1 # was #N/A\n#2\n3": "[1 3]",
	} {
		got, err := parseStart("@" + fileWith(t, text))
		if err == nil && fmt.Sprint(got) != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, %v; want %s", text, got, err, want)
		}
	}
}

// FuzzRequirement takes any text. What it accepts must have one relation, and mean the same when it is written out.
func FuzzRequirement(f *testing.F) {
	for _, text := range []string{"gain>=20", " a b ≤ -1e-3 ", "x==0x1p-2", "1<=a<=2", "a=>1", "a>=1,5", "a>=inf", ">=1", "a>=20k", "a\n>=1"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := parseRequirement(text)
		if err != nil {
			return
		}
		plain := strings.NewReplacer("≥", ">=", "≤", "<=").Replace(text)
		name, number, found := strings.Cut(plain, r.relation)
		bound, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if !found || err != nil || bound != r.bound || finite(bound) == nil || strings.Trim(name, " \t\n\f\r") != r.output || strings.ContainsAny(name, "<>=!") {
			t.Fatalf("%q is read as %+v", text, r)
		}
		written := relations[r.relation](r.output, r.bound).String()
		if again, err := parseRequirement(written); err != nil || again != r {
			t.Fatalf("%q is written as %q, which gives %+v, %v", text, written, again, err)
		}
	})
}
