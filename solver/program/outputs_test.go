package program

import (
	"fmt"
	"regexp"
	"testing"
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
	text := report{[]byte("gain = 1\n  gain=2.5e+01 at= 3\nmaxgain = 9\ngain2 = 9\nzin = 5\nR = 6\nr = 7\nphase = 1,2\nf is 8\n"), "its output"}
	for name, want := range map[string]string{
		"gain": "25", "Zin": "5", "R": "6", "r": "7",
		"phase": `wrote "1,2" where the output phase needs a number`,
		"power": `wrote no line "power = number" in its output`,
	} {
		value, _, f := text.find(name, nil, false)
		if f == nil && fmt.Sprint(value) != want || f != nil && f.what != want {
			t.Errorf("%s gives %v, %v; want %s", name, value, f, want)
		}
	}
	if value, _, f := text.find("gain", regexp.MustCompile(`f is (\S+)`), false); value != 8 {
		t.Errorf("a pattern gives %v, %v", value, f)
	}
}
