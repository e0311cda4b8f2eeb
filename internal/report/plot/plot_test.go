package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	gonum "gonum.org/v1/plot"

	"github.com/saddle/saddle/internal/report/trace"
)

// picture is a Figure or a Run.
type picture interface{ Save(path string) error }

func render(t *testing.T, f picture, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := f.Save(path); err != nil {
		t.Fatal(err)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// svgText parses a drawn figure strictly, and returns its pieces of text.
func svgText(t *testing.T, f picture) (pieces []string) {
	t.Helper()
	content := render(t, f, "figure.svg")
	if bytes.Contains(content, []byte("NaN")) || bytes.Contains(content, []byte("Inf")) {
		t.Error("the figure has a coordinate that is not finite")
	}
	if bytes.Count(content, []byte("<text")) != bytes.Count(content, []byte(",sans-serif;")) {
		t.Error("some text has no font to fall back on")
	}
	for decoder := xml.NewDecoder(bytes.NewReader(content)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return pieces
		} else if err != nil {
			t.Fatal(err)
		}
		if piece, ok := token.(xml.CharData); ok {
			pieces = append(pieces, string(piece))
		}
	}
}

func TestTextStaysText(t *testing.T) {
	curve := Curve{Name: `a&b "$x^2$"`, X: []float64{0, 1}, Y: []float64{1, 2}}
	pieces := svgText(t, Figure{{{Title: "</text><b>\x01\xff", Curves: []Curve{curve}}}})
	for _, want := range []string{curve.Name, "</text><b>?\ufffd"} {
		if !slices.Contains(pieces, want) {
			t.Errorf("%q is not among %q", want, pieces)
		}
	}
}

func TestAnyTraceCanBeDrawn(t *testing.T) {
	for name, values := range map[string][]float64{
		"empty": nil, "one": {3}, "zero": {0, 0}, "flat": {1e18, 1e18}, "nearly flat": {1, 1 + 1e-15},
		"tiny": {1e-320, 2e-320}, "diverged": {1, -1e90, 1e308, math.Inf(1), math.NaN()}, "wide": {1e-90, 1e90},
	} {
		tr := trace.Trace{Kind: trace.Estimated}
		for i, v := range values {
			tr.Add(trace.Point{Queries: int64(i), Value: v, Gradient: v})
		}
		pieces := svgText(t, Trace(name, &tr))
		for _, want := range []string{name, "queries", "value", "stationarity"} {
			if !slices.Contains(pieces, want) {
				t.Errorf("%s: no label %q", name, want)
			}
		}
	}
}

func TestPNGShowsEachCurve(t *testing.T) {
	x := []float64{0, 1}
	panel := Panel{Curves: []Curve{{Name: "a", X: x, Y: []float64{1, 2}}, {Name: "b", X: x, Y: []float64{2, 1}}}}
	img, err := png.Decode(bytes.NewReader(render(t, Figure{{panel}}, "figure.PNG")))
	if err != nil {
		t.Fatal(err)
	}
	pixels := map[color.Color]int{}
	for y := range img.Bounds().Dy() * 3 / 4 { // above the legend
		for x := range img.Bounds().Dx() {
			pixels[color.NRGBAModel.Convert(img.At(x, y))]++
		}
	}
	for i, c := range palette[:3] {
		if drawn := pixels[c] > 20; drawn != (i < 2) {
			t.Errorf("colour %d has %d pixels", i, pixels[c])
		}
	}
}

func TestOneCurveDoesNotFlattenTheOthers(t *testing.T) {
	x := []float64{0, 1}
	curves := []Curve{{X: x, Y: []float64{1, 1e-15}}, {X: x, Y: []float64{1, 0.5}}}
	for count, want := range map[int]float64{1: 1e-15, 2: 0.005} {
		if got := Convergence("", trace.Exact, nil, curves[:count])[1].build(nil).Y.Min; got != want {
			t.Errorf("with %d curves the axis ends at %v, want %v", count, got, want)
		}
	}
}

func TestARunAstrayDoesNotFlattenTheOthers(t *testing.T) {
	x := []float64{0, 1}
	curves := []Curve{{X: x, Y: []float64{2, 100}}, {X: x, Y: []float64{2, 1}}, {X: x, Y: []float64{2, 1.5}}}
	for count, want := range map[int]float64{2: 100, 3: 3} {
		if got := Convergence("", trace.Exact, curves[:count], nil)[0].build(nil).Y.Max; got < want || got > 1.05*want {
			t.Errorf("with %d curves the axis ends at %v, want just above %v", count, got, want)
		}
	}
}

func TestTicks(t *testing.T) {
	for want, ticks := range map[string][]gonum.Tick{
		"0 1M 2M 3M 4M":       linearTicks(0, 4e6),
		"0.3 0.4 0.5 0.6":     linearTicks(0.23, 0.61),
		"0.1 0.2 0.5 1":       logTicks(0.09, 1.3),
		"0.001 0.01 0.1 1 10": logTicks(5e-4, 20),
	} {
		var labels []string
		for _, tick := range ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCheck(t *testing.T) {
	dir := t.TempDir()
	for name, ok := range map[string]bool{"a.png": true, "a.svg": true, "a.pdf": false, "a": false, "missing/a.png": false} {
		if err := Check(filepath.Join(dir, name)); (err == nil) != ok {
			t.Errorf("%s: %v", name, err)
		}
	}
}
