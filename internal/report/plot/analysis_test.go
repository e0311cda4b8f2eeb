package plot

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnyAnalysisCanBeDrawn(t *testing.T) {
	for _, v := range []float64{1, 0, -3, 1e-300, 1e300, math.Inf(1), math.NaN()} {
		a := Analysis{Title: "<t>", Y: []Variable{{Name: "d", Lo: -1, Hi: 1}}, Columns: []string{"output"}}
		for _, other := range []float64{v, 2} {
			a.Outputs = append(a.Outputs, Output{
				Name: "gain", Row: CaseRow{Cells: []string{"gain"}, Y: []float64{1}}, Nominal: other, Worst: v, Limits: []float64{1e9},
				Bars: []Bar{{"d", 1, other, v}}, Units: []float64{v, other, v},
			})
		}
		path := filepath.Join(t.TempDir(), "a.svg")
		if err := a.Save(path); err != nil {
			t.Fatal(err)
		}
		svg, err := os.ReadFile(path)
		if text := string(svg); err != nil || !strings.Contains(text, "d  100%") || !strings.Contains(text, "units drawn") || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Errorf("%v: a chart is missing, or a coordinate is not finite: %v", v, err)
		}
	}
}
