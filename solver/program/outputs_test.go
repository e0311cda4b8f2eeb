package program

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestOutputsOnALine(t *testing.T) {
	for line, want := range map[string]string{
		`{"gain": 20.5, "power": -1e-3, "note": "NaN"}`: "[20.5 -0.001]",
		`{"power":NaN,"gain":-Infinity}` + "\r":         "[-Inf NaN]",
		`{"power": null, "gain": "7"}`:                  "[7 NaN]",
		`{"gain": 20}`:                                  "wrote no number for the output power",
		`{"gain": [1], "power": 2}`:                     "wrote no number for the output gain",
		`20 3`:                                          "wrote a line that is not a JSON object",
		`20`:                                            "wrote a line that is not a JSON object",
	} {
		outputs, f := readLine([]byte(line), []string{"gain", "power"})
		if f == nil && fmt.Sprint(outputs) != want || f != nil && f.what != want {
			t.Errorf("%s gives %v, %v; want %s", line, outputs, f, want)
		}
	}
}

func TestOutputsInAText(t *testing.T) {
	text := reportOf("gain = 1\n  gain=2.5e+01 at= 3\nmaxgain = 9\ngain2 = 9\nzin = 5\nR = 6\nr = 7\nphase = 1,2\nf is 8\n")
	for name, want := range map[string]string{
		"gain": "25", "Zin": "5", "R": "6", "r": "7",
		"phase": `wrote "1,2" where the output phase needs a number`,
		"power": `wrote no line "power = number" in its output`,
	} {
		value, _, f := text.find(name, nil)
		if f == nil && fmt.Sprint(value) != want || f != nil && f.what != want {
			t.Errorf("%s gives %v, %v; want %s", name, value, f, want)
		}
	}
	if value, _, f := text.find("gain", regexp.MustCompile(`f is (\S+)`)); value != 8 {
		t.Errorf("a pattern gives %v, %v", value, f)
	}
}

func reportOf(text string) report {
	return report{decode([]byte(text)), "its output", []string{"one", "two"}, &unitWatch{warnf: func(string, ...any) {}}}
}

func TestNumbers(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for text, want := range map[string]float64{
		"3": 3, "-2.5e-3\r": -2.5e-3, "+.5": 0.5, "1.5D+02": 150, "1.5q2": 150, "0x1.8p+1": 3, "1e999": inf, "−2": -2, "\ufeff7": 7,
		"inf": inf, "-Infinity": -inf, "NaN": nan, "-nan": nan, "-nan(ind)": nan, "-1.#IND00": nan, "1.#QNAN": nan, "-1.#INF": -inf,
		"0.125-104": 0.125e-104, "-.125+104": -0.125e104, "585m": 0.585, "1.2Meg": 1.2e6, "1.2MEG": 1.2e6, "4.7n": 4.7e-9, "1e3k": 1e6,
		"2.2u": 2.2e-6, "2.2µ": 2.2e-6, "2.2\xb5": 2.2e-6, "3p": 3e-12, "3f": 3e-15, "2G": 2e9, "585mV": 0.585, "1.2V": 1.2, "10uF": 1e-5, "2MegHz": 2e6, "-3dB": -3,
	} {
		if got, err := parseNumber([]byte(text)); err != nil || got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("%q gave %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", " ", "1 2", "1,5", "[1]", "1.5 m", "None", `"1"`, "d", "m", "5min", "3mm", "2kg", "1mil", "2024-123", "1.5-12", "1e", "4k7", "5x", "*****"} {
		if got, f := readLine([]byte(text), nil); f == nil || f.kind != unreadable {
			t.Errorf("%q gave %v, %v", text, got, f)
		}
	}
	for _, text := range []string{"1.2M", "1.2MHz", "300K", "1F", "5P", "12N", "5g"} {
		if got, f := readLine([]byte(text), nil); f == nil || f.kind != misread || !strings.Contains(f.what, text) || !strings.Contains(f.what, "SPICE") {
			t.Errorf("%q gave %v, %v", text, got, f)
		}
	}
}

func TestAMatchMustNotCutANumber(t *testing.T) {
	const loose, labelled = `([0-9.]+)`, `c = ([0-9.]+)`
	for _, c := range []struct{ pattern, text, want string }{
		{labelled, "c = 1.5D-03\n", `"1.5D-03", and the match of the pattern ends inside`},
		{labelled, "c = 1.5m", `"1.5m"`}, {labelled, "c = 1.5Meg x", `"1.5Meg"`}, {labelled, "c = 1.5M", `"1.5M"`},
		{labelled, "c = 1,5", `"1,5"`}, {labelled, "c = 1,234.5", `"1,234.5"`}, {labelled, "c = 0.125-104", `"0.125-104"`},
		{labelled + ".*", "c = 1.5e-3 V", "ends inside"}, {labelled + `\S*`, "c = 1.5m", "ends inside"}, {`c = (\d+)`, "c = 1.5", `"1.5"`},
		{loose, "c = 1.5D-03", `"1.5D-03", and the match of the pattern begins inside`},
		{loose, "1,5", `"1,5"`}, {loose, "c=-1.5", `"-1.5"`}, {loose, "0.125-104", "inside"}, {`c.*([0-9.]+)`, "c = 12.25", `"12.25"`},
		{`(a)|b`, "b", "leaves out"},

		// These are right as they stand.
		{labelled, "c = 1.5, d = 2", "1.5"}, {labelled, "c = 1.5,2.5", "1.5"}, {labelled, "c = 1,2.5", "1"}, {labelled, "c = 1.5 m", "1.5"},
		{labelled, "c = 1.5dB", "1.5"}, {labelled, "c = 12.5ms", "12.5"}, {labelled, "c = 300K", "300"}, {labelled + "m", "c = 1.5m", "1.5"},
		{labelled + ",", "c = 1,5", "1"}, {`,` + loose, "1,5", "5"}, {loose, "step-3", "3"}, {`c = -` + loose, "c = -2", "2"},
		{`^.{6}(.{6})`, "1.00002.50003.0000", "2.5"}, {`c = (\S+)`, "c = 1.5D-03", "0.0015"},
	} {
		value, _, f := reportOf(c.text).find("", regexp.MustCompile(c.pattern))
		if f == nil && fmt.Sprint(value) != c.want || f != nil && (!strings.Contains(f.what, c.want) || c.want[0] != 'l' && f.kind != misread) {
			t.Errorf("%s on %q gives %v, %v; want %s", c.pattern, c.text, value, f, c.want)
		} else if _, wanted := parseFloat([]byte(c.want)); wanted && f != nil {
			t.Errorf("%s on %q fails: %v", c.pattern, c.text, f)
		}
	}
}

func TestAUnitMustKeepItsScale(t *testing.T) {
	for gap, pattern := range map[string]*regexp.Regexp{" ": nil, "": regexp.MustCompile(`= ([0-9.]+)`)} {
		warnings, r := 0, reportOf("")
		r.units.warnf = func(string, ...any) { warnings++ }
		for _, c := range []struct{ number, unit string }{{"585", "mV"}, {"999", "mV"}, {"1.2", "V"}} {
			r.content = []byte("v = " + c.number + gap + c.unit)
			if _, _, f := r.find("v", pattern); (f != nil) != (c.unit == "V") || f != nil && f.kind != misread {
				t.Errorf("%q gives %v", r.content, f)
			}
		}
		if warnings != 1-len(gap) {
			t.Errorf("%d warnings with the pattern %v", warnings, pattern)
		}
	}
}

func TestAColumnOfTruthValuesIsNoUnit(t *testing.T) {
	r := reportOf("")
	for _, line := range []string{"v = 1.5 T", "v = 1.5 F"} {
		r.content = []byte(line)
		if _, _, f := r.find("v", nil); f != nil {
			t.Error(f)
		}
	}
}

func TestAnOutputIsNotTakenForItsNamesake(t *testing.T) {
	r := reportOf("a = 1\n")
	r.outputs = []string{"a", "A"}
	if value, _, f := r.find("A", nil); f == nil {
		t.Errorf("A is %v", value)
	}
}

func TestEncodings(t *testing.T) {
	const log = "gain = 2.5µ\r\nat 25°C\r\n"
	texts := []string{"\ufeff" + log, "10%\r" + log}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.IgnoreBOM, unicode.UseBOM} {
			text, _ := unicode.UTF16(order, mark).NewEncoder().String(log)
			texts = append(texts, text)
		}
	}
	for _, text := range append(texts, log+strings.Repeat("\x00", 500)) {
		if value, _, f := reportOf(text).find("gain", nil); value != 2.5e-6 {
			t.Errorf("%q gives %v, %v", text, value, f)
		}
	}
}

// FuzzNumber prints a number as programs do, beside any text. It must be read rightly or not at all,
// by a good pattern and by a careless one.
func FuzzNumber(f *testing.F) {
	for _, text := range []string{"585m", "1.2MHz", "0.125-104", "c = 1,5", "c = 1.5D-03", `{"c": NaN}`, "c\x00=\x001\x00", "1.#INF", "c=\n"} {
		f.Add(text, -1.5e-104, uint8(len(text)))
	}
	whole, careless := regexp.MustCompile(`c = (\S+)`), []*regexp.Regexp{regexp.MustCompile(`([0-9.]+)`), regexp.MustCompile(`c = ([-0-9.]+)`), regexp.MustCompile(`c.*(\d+)`)}
	f.Fuzz(func(t *testing.T, text string, v float64, style uint8) {
		for _, pattern := range append([]*regexp.Regexp{nil, whole}, careless...) {
			_, _, _ = reportOf(text).find("c", pattern) // it must not panic
		}
		if got, err := parseNumber([]byte(text)); err == nil && !strings.ContainsAny(text, "0123456789") && !notFinite(got) {
			t.Fatalf("%q is read as %v", text, got)
		}
		if notFinite(v) {
			return
		}
		mantissa, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', 16, 64), "e")
		exponent, _ := strconv.Atoi(power)
		printed := []string{
			strconv.FormatFloat(v, 'g', -1, 64), mantissa + "D" + power, fmt.Sprintf("%s%+04d", mantissa, exponent),
			fmt.Sprintf("%se%dm", mantissa, exponent+3), fmt.Sprintf("%sE%dMeg", mantissa, exponent-6),
		}[style%5]
		line := "c = " + printed + "\n"
		for _, pattern := range []*regexp.Regexp{nil, whole} {
			if got, _, f := reportOf(strings.ReplaceAll(text, "\x00", "")+"\n"+line).find("c", pattern); f != nil || got != v {
				t.Fatalf("%q is read as %v, %v", line, got, f)
			}
		}
		for _, pattern := range careless {
			if got, _, f := reportOf(line).find("c", pattern); f == nil && got != v {
				t.Fatalf("%s reads %q as %v", pattern, line, got)
			}
		}
	})
}
