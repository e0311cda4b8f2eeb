package plot

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saddle/saddle/internal/report/trace"
)

// MaxVariables is how many variables of x, and of y, the picture of a [Run] shows.
const MaxVariables = 24

// Run is what one solve of a problem with named variables did.
type Run struct {
	Title string
	Notes []string // lines under the title
	Trace *trace.Trace

	// Queries holds the counts at which the paths of the variables were taken.
	Queries []float64
	X, Y    []Variable

	// WorstCases are those at the result, the worst first. Sampled is whether they
	// differ in their samples too.
	WorstCases []WorstCase
	Sampled    bool

	// Outputs has a row for each named output, whose cells stand under OutputColumns.
	OutputColumns []string
	Outputs       []CaseRow
}

// CaseRow is some words on a y and a sample.
type CaseRow struct {
	Cells  []string
	Y      []float64
	Sample uint64
}

// Variable is one coordinate of x or y.
type Variable struct {
	Name   string
	Lo, Hi float64 // infinite where there is no bound
	Log    bool
	Path   []float64 // needed only for the first MaxVariables
	Final  string    // the last of the path, if that is a listed value or a word
}

// WorstCase is a y and a sample, and the value there.
type WorstCase struct {
	Y      []float64
	Sample uint64
	Value  float64
}

const (
	runWidth      = 3 * panelWidth
	pathColumns   = 4
	pathHeight    = 1.6 * vg.Inch
	noteHeight    = 0.2 * vg.Inch
	headingHeight = 0.35 * vg.Inch
)

// band is a strip across a picture.
type band struct {
	height vg.Length
	draw   func(draw.Canvas)
}

// Save draws the run to a file, as [Figure.Save] does.
func (r *Run) Save(path string) error {
	convergence := r.convergence()
	return saveBands(path, slices.Concat(titleBands(r.Title, r.Notes), r.caseTable("the worst case of each output", "outputs", r.OutputColumns, r.Outputs),
		[]band{gridBand(Figure{convergence}, len(convergence), panelHeight)}, r.paths("x", r.X), r.paths("y", r.Y), r.worstCases()))
}

func titleBands(title string, notes []string) []band {
	bands := []band{heading(clip(title, 120))}
	for _, text := range notes {
		bands = append(bands, line(clip(text, 180), 10, noteHeight))
	}
	return bands
}

// saveBands draws them from the top down.
func saveBands(path string, bands []band) error {
	height := margin
	for _, b := range bands {
		height += b.height
	}
	return save(path, runWidth, height, func(c draw.Canvas) {
		for _, b := range bands {
			c.Min.Y = c.Max.Y - b.height
			b.draw(c)
			c.Max.Y = c.Min.Y
		}
	})
}

func heading(text string) band { return line(text, 12, headingHeight) }

func line(text string, points, height vg.Length) band {
	return band{height, func(c draw.Canvas) {
		style := labelText
		style.Font = sans(points)
		c.FillText(style, vg.Point{X: c.Min.X + margin, Y: c.Center().Y - margin/3}, text)
	}}
}

func gridBand(f Figure, columns int, rowHeight vg.Length) band {
	return band{vg.Length(len(f)) * rowHeight, func(c draw.Canvas) { f.draw(c, columns, nil) }}
}

// logRange is the ratio of values from which an axis is logarithmic. Such an axis
// follows values that were too low no further than this below the final one.
const logRange = 30

// convergence returns the panels of the value, of how far it was from its last, which
// shows the late progress, and of stationarity.
func (r *Run) convergence() []Panel {
	values, gradients := curvesOf(r.Trace)
	value, distance := Panel{YLabel: "value", Curves: []Curve{values}}, Curve{X: values.X}
	if n := len(values.Y); n > 0 {
		low, final := slices.Min(values.Y), values.Y[n-1]
		if low >= 0 && slices.Max(values.Y) > logRange*max(low, final/logRange) {
			value.LogY, value.Floor = true, final/logRange
		}
		for _, v := range values.Y {
			distance.Y = append(distance.Y, math.Abs(v-final))
		}
	}
	panels := []Panel{
		value,
		{YLabel: "distance from the final value", LogY: true, Curves: []Curve{distance}},
	}
	if !slices.ContainsFunc(r.X, func(v Variable) bool { return v.Final != "" }) { // listed values have none
		panels = append(panels, Panel{YLabel: "stationarity", LogY: true, Curves: []Curve{gradients}})
	}
	for i := range panels {
		panels[i].XLabel, panels[i].Span = "queries", r.Queries
	}
	return panels
}

// paths returns a small panel for each variable of a side.
func (r *Run) paths(side string, variables []Variable) []band {
	if len(variables) == 0 {
		return nil
	}
	var panels []Panel
	for _, v := range variables[:min(len(variables), MaxVariables)] {
		title := clip(v.Name, 24)
		if n := len(v.Path); v.Final != "" {
			title += " = " + clip(v.Final, 18)
		} else if n > 0 && shown(v.Path[n-1], false) {
			title += fmt.Sprintf(" = %.5g", v.Path[n-1])
		}
		panels = append(panels, Panel{
			Title: title, LogY: v.Log, Bounds: []float64{v.Lo, v.Hi}, Span: r.Queries,
			Curves: []Curve{{X: r.Queries, Y: v.Path}},
		})
	}
	grid := Figure(slices.Collect(slices.Chunk(panels, pathColumns)))
	text := side + " against queries"
	if slices.ContainsFunc(variables, func(v Variable) bool { return shown(v.Lo, v.Log) || shown(v.Hi, v.Log) }) {
		text += ", between its bounds (dashed)"
	}
	text += firstOf(len(panels), len(variables), "variables")
	return []band{heading(text), gridBand(grid, pathColumns, pathHeight)}
}

// firstOf words what a heading must admit to having left out.
func firstOf(shown, all int, noun string) string {
	if shown == all {
		return ""
	}
	return fmt.Sprintf("; the first %d of %d %s", shown, all, noun)
}
