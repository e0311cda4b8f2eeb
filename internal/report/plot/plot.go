// Package plot draws convergence curves as PNG or SVG files.
package plot

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/saddle/saddle/internal/atomicfile"
	"github.com/saddle/saddle/internal/report/trace"
)

// Figure is a grid of panels, row by row, above one legend. Curves of one name
// look alike in every panel.
type Figure [][]Panel

// Panel is one pair of axes.
type Panel struct {
	Title, XLabel, YLabel string
	LogX, LogY            bool
	Curves                []Curve

	// Floor and Ceiling, if positive, are the lowest and the highest that the
	// y axis goes.
	Floor, Ceiling float64

	// Bounds are heights that get a dashed line, where the y axis can show them.
	// Span holds values that the x axis must reach.
	Bounds, Span []float64
}

// Curve is a line through the points (X[i], Y[i]). Points that the axes cannot
// show, such as NaN, are left out.
type Curve struct {
	Name string // in the legend, unless empty
	X, Y []float64

	// Low and High, if not nil, bound a band around the line.
	Low, High []float64

	// Marked puts a mark on each point.
	Marked bool
}

const (
	panelWidth   = 4 * vg.Inch
	panelHeight  = 2.9 * vg.Inch
	legendHeight = 0.3 * vg.Inch
	labelWidth   = 0.3 * vg.Inch
	margin       = 0.12 * vg.Inch
)

// Trace returns the figure of one run: both measures against queries.
func Trace(title string, t *trace.Trace) Figure {
	value, gradient := curvesOf(t)
	panels := Convergence(title, t.Kind, []Curve{value}, []Curve{gradient})
	return Figure{panels[:]}
}

// curvesOf returns the two measures of a trace, where it has a value.
func curvesOf(t *trace.Trace) (value, gradient Curve) {
	for _, p := range t.Points {
		if shown(p.Value, false) {
			value.X = append(value.X, float64(p.Queries))
			value.Y = append(value.Y, p.Value)
			gradient.Y = append(gradient.Y, p.Gradient)
		}
	}
	gradient.X = value.X
	return value, gradient
}

// Convergence returns the panels of a value and of its gradient against queries.
func Convergence(title string, kind trace.Kind, values, gradients []Curve) [2]Panel {
	value, gradient := "Φ", "norm of the gradient of Φ"
	if kind == trace.Estimated {
		value, gradient = "value", "stationarity"
	}
	return [2]Panel{
		{Title: title, XLabel: "queries", YLabel: value, Curves: values, Ceiling: ceiling(values)},
		{Title: title, XLabel: "queries", YLabel: gradient, LogY: true, Curves: gradients, Floor: runnerUp(gradients) / 100},
	}
}

// runnerUp returns the lowest point of the second lowest curve, or 0. An axis
// that followed the lowest one far below it would flatten all the others.
func runnerUp(curves []Curve) float64 {
	var lows []float64
	for _, c := range curves {
		if len(c.Y) > 0 {
			lows = append(lows, slices.Min(c.Y))
		}
	}
	if slices.Sort(lows); len(lows) < 2 {
		return 0
	}
	return lows[1]
}

// ceiling returns the height at which all curves but the highest fill half of
// the axis, or 0. It takes three curves to tell which one is astray.
func ceiling(curves []Curve) float64 {
	low := math.Inf(1)
	var highs []float64
	for _, c := range curves {
		if len(c.Y) > 0 {
			low, highs = min(low, slices.Min(c.Y)), append(highs, slices.Max(c.Y))
		}
	}
	if slices.Sort(highs); len(highs) < 3 {
		return 0
	}
	return 2*highs[len(highs)-2] - low
}

// Check reports whether Save could write path now. It changes nothing.
func Check(path string) error {
	if _, err := newCanvas(path, 1, 1); err != nil {
		return err
	}
	return atomicfile.Check(path)
}

// Save draws the figure to a file, atomically. The name ends in .png or .svg,
// which picks the format.
func (f Figure) Save(path string) error {
	names := f.names()
	width, height := vg.Length(len(f[0]))*panelWidth, vg.Length(len(f))*panelHeight
	legend := layOutLegend(names, width)
	below := vg.Length(len(legend)) * legendHeight
	return save(path, width, height+below, func(c draw.Canvas) {
		f.draw(draw.Crop(c, 0, 0, below, 0), len(f[0]), names)
		legend.draw(draw.Crop(c, 0, 0, 0, -height))
	})
}

// draw fills a canvas with the panels. A row may have fewer than columns.
func (f Figure) draw(c draw.Canvas, columns int, names []string) {
	plots := make([][]*gonum.Plot, len(f))
	for i, row := range f {
		plots[i] = make([]*gonum.Plot, columns)
		for j, panel := range row {
			plots[i][j] = panel.build(names)
		}
	}
	tiles := draw.Tiles{
		Rows: len(f), Cols: columns, PadX: margin + labelWidth, PadY: margin,
		PadTop: margin, PadBottom: margin / 2, PadLeft: labelWidth, PadRight: margin,
	}
	for i, row := range gonum.Align(plots, tiles, c) {
		for j, panel := range f[i] {
			plots[i][j].Draw(row[j])
			drawYLabel(row[j], panel.YLabel)
		}
	}
}

// save writes a picture on a white ground.
func save(path string, width, height vg.Length, paint func(draw.Canvas)) error {
	canvas, err := newCanvas(path, width, height)
	if err != nil {
		return err
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	paint(whole)
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

// names lists the names of the curves, each once, in order of appearance.
func (f Figure) names() (names []string) {
	for _, panel := range slices.Concat(f...) {
		for _, c := range panel.Curves {
			if c.Name != "" && !slices.Contains(names, c.Name) {
				names = append(names, c.Name)
			}
		}
	}
	return names
}

func newCanvas(path string, width, height vg.Length) (vg.CanvasWriterTo, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return vgimg.PngCanvas{Canvas: vgimg.New(width, height)}, nil
	case ".svg":
		return svgCanvas{vgsvg.New(width, height)}, nil
	}
	return nil, fmt.Errorf("cannot draw %s: the name must end in .png or .svg", path)
}

// svgCanvas names other fonts after gonum's. Few machines but Linux ones have
// Liberation, and Arial and Helvetica have its widths.
type svgCanvas struct{ *vgsvg.Canvas }

func (c svgCanvas) WriteTo(w io.Writer) (int64, error) {
	const family = `style="font-family:Liberation Sans`
	var svg strings.Builder
	if _, err := c.Canvas.WriteTo(&svg); err != nil {
		return 0, err
	}
	n, err := io.WriteString(w, strings.ReplaceAll(svg.String(), family, family+",Arial,Helvetica,sans-serif"))
	return int64(n), err
}
