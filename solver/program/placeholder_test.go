package program

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/internal/digits"
)

// inMemory returns a template of one text, with the variables a and b:c.
func inMemory(text string) (*Template, *inputFile, error) {
	f := &inputFile{path: "deck", isText: true, texts: []string{text}}
	t := &Template{sources: []source{{files: []*inputFile{f}}}}
	return t, f, t.cut([]string{"a", "b:c"})
}

func TestPlaceholders(t *testing.T) {
	whole, words := &relay.Legend{Whole: []int{0}}, &relay.Legend{Words: map[int]map[string]float64{0: {"steel": 1}}}
	for _, c := range []struct {
		text   string
		a      float64
		legend *relay.Legend
		want   string
	}{
		{"{{a}}", 1.200000000000001e-05, nil, "1.2e-05"},
		{"{{a}}", -1.2345678901234567e-105, nil, "-1.234567890123e-105"},
		{"{{a}}", 0.1234567890123456, nil, "0.1234567890123456"},
		{"{{a}}", math.MaxFloat64, nil, "1.7976931348623e+308"},
		{"{{a}} {{b:c}}", 1e-5, nil, "1.0e-05 -2.0"},
		{"{{a:10.4f}}{{ b:c : 10.4f }}|", 1234.56789, nil, " 1234.5679   -2.0000|"},
		{"{{a:12.5e}} {{b:c:%-+9.1E}}|", 1234.56789, nil, " 1.23457e+03 -2.0E+00 |"},
		{"{{a:.3g}} {{sample:04d}} {{b:c:5d}}", 0.00012345, nil, "0.000123 0007    -2"},
		{"{{a:.2f}}", -0.001, nil, "0.00"},
		{"{{a}} {{a:.1f}} {{a:.3e}}", 2.46, nil, "2.5 2.5 2.500e+00"},
		{"{{a}} {{a:4d}} {{a:5.1f}}", 12, whole, "12   12  12.0"},
		{"{{a}} {{a:-7s}}|", 1, words, "steel steel  |"},
		{"\n{{a:6.4f}}", 9.99996, nil, "deck, line 2: a = 10.0000 does not fit the 6 characters"},
		{"{{a:4s}}", 1, words, "steel does not fit"},
		{"{{a:8.2f}}", 1, words, "a = steel is a word"},
	} {
		template, f, err := inMemory(c.text)
		if err != nil {
			t.Fatal(err)
		}
		got, err := template.fill(f, &query{x: []float64{c.a, -2}, sample: 7, legend: c.legend}, []int{0, 1})
		if err == nil && string(got) != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gives %q, %v; want %q", c.text, got, err, c.want)
		}
	}
}

// FuzzPlaceholders fills any text. Each field must keep its width, and hold the very value that the solver takes it to hold.
func FuzzPlaceholders(f *testing.F) {
	for _, text := range []string{"{{a}}", "{{a:10.4f}}{{a:12.5e}}", "{{{b:c:-8.3g}}*2}", "{{sample:5d}}\n{{a:+08d}}", "{{a:}}", "{{a:30s}}{{a:.16e}}", "{{a:#.0f}}"} {
		f.Add(text, -1.2345678901234567e-05)
	}
	f.Fuzz(func(t *testing.T, text string, v float64) {
		template, file, err := inMemory(text)
		if err != nil || notFinite(v) {
			return
		}
		known := []float64{digits.Round(template.digits[0], v), digits.Round(template.digits[1], v), 7}
		for _, h := range file.holes {
			alone := &inputFile{texts: []string{"", ""}, holes: []hole{h}}
			field, err := template.fill(alone, &query{x: known[:2], sample: 7}, []int{0, 1})
			if err != nil && h.format.width > 0 {
				continue
			}
			written, readErr := strconv.ParseFloat(strings.TrimSpace(string(field)), 64)
			switch {
			case cmp.Or(err, readErr) != nil || written != known[h.variable]:
				t.Fatalf("%v is written as %q in the format %q: %v", known[h.variable], field, h.format.text, cmp.Or(err, readErr))
			case h.format.width > 0 && len(field) != h.format.width, h.format.verb == 0 && len(field) > plainWidth:
				t.Fatalf("%q has the wrong width for the format %q", field, h.format.text)
			case h.variable < 2 && math.Abs(written-v) > 2*digits.Step(template.digits[h.variable], v):
				t.Fatalf("%v is written as %q", v, field)
			}
		}
	})
}
