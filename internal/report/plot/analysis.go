package plot

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Analysis is what was found of a fixed design.
type Analysis struct {
	Title   string
	Notes   []string
	Y       []Variable
	Sampled bool
	// Columns heads the cells of each output's row.
	Columns []string
	Outputs []Output
}

// Output is one output of an [Analysis].
type Output struct {
	Name           string
	Row            CaseRow
	Nominal, Worst float64
	Limits         []float64
	// Bars has the largest share first, and Units the output's value in each unit that was drawn.
	Bars  []Bar
	Units []float64
}

// Bar is what one tolerance does to an output, with the others nominal.
type Bar struct {
	Name             string
	Share            float64
	AtLower, AtUpper float64
}

const (
	chartColumns, maxCharts, maxBars = 3, 12, 10
	barHeight                        = 0.2 * vg.Inch
	chartMargins                     = 0.75 * vg.Inch // for a title and an axis
	histogramHeight                  = 2 * vg.Inch
)

var (
	limitStyle   = draw.LineStyle{Color: color.NRGBA{R: 0xc0, A: 0xff}, Width: vg.Points(1.5)}
	worstStyle   = draw.LineStyle{Color: color.Black, Width: vg.Points(1), Dashes: []vg.Length{3, 3}}
	nominalStyle = draw.LineStyle{Color: color.Black, Width: vg.Points(0.75)}
)

// Save draws the analysis to a file, as [Figure.Save] does.
func (a *Analysis) Save(path string) error {
	var rows []CaseRow
	var tornadoes, histograms []*gonum.Plot
	bars := 0
	for k, o := range a.Outputs {
		if rows = append(rows, o.Row); k >= maxCharts {
			continue
		}
		if len(a.Y) > 0 {
			tornadoes, bars = append(tornadoes, o.tornado()), max(bars, min(len(o.Bars), maxBars))
		}
		if len(o.Units) > 0 {
			histograms = append(histograms, o.histogram())
		}
	}
	more := firstOf(min(len(a.Outputs), maxCharts), len(a.Outputs), "outputs")
	table := (&Run{Y: a.Y, Sampled: a.Sampled}).caseTable("the worst case of each output", "outputs", a.Columns, rows)
	return saveBands(path, slices.Concat(titleBands(a.Title, a.Notes), table,
		charts("each tolerance alone, at its lower bound (blue) and its upper (orange), and its share in the worst case"+more,
			tornadoes, vg.Length(max(bars, 2))*barHeight+chartMargins),
		charts("units drawn at random, with the limits (red) and the worst case (dashed)"+more, histograms, histogramHeight)))
}

// charts returns a grid of plots under a heading.
func charts(title string, plots []*gonum.Plot, rowHeight vg.Length) []band {
	if plots == nil {
		return nil
	}
	columns := min(max(len(plots), 2), chartColumns)
	rows := (len(plots) + columns - 1) / columns
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 2 * margin, PadY: margin, PadTop: margin / 2, PadLeft: margin, PadRight: margin}
	return []band{heading(title), {vg.Length(rows) * rowHeight, func(c draw.Canvas) {
		for i, p := range plots {
			p.Draw(tiles.At(c, i%columns, i/columns))
		}
	}}}
}

// newChart returns a plot whose x axis takes in those of some values that it can show.
func newChart(title string, values ...float64) *gonum.Plot {
	p := gonum.New()
	p.Title.Text, p.Title.TextStyle.Font = printable(title), sans(11)
	for _, v := range values {
		if shown(v, false) {
			p.X.Min, p.X.Max = min(p.X.Min, v), max(p.X.Max, v)
		}
	}
	if p.X.Min < p.X.Max {
		widen(&p.X, false)
	}
	setAxis(&p.X, false)
	p.Y.Tick.Label.Font, p.Y.Tick.Length = sans(9), vg.Points(4)
	return p
}

func (o Output) tornado() *gonum.Plot {
	bars, values := o.Bars[:min(len(o.Bars), maxBars)], []float64{o.Nominal}
	var ticks gonum.ConstantTicks
	for i, b := range bars {
		values = append(values, b.AtLower, b.AtUpper)
		ticks = append(ticks, gonum.Tick{Value: float64(-i), Label: fmt.Sprintf("%s  %.0f%%", clip(b.Name, 14), 100*b.Share)})
	}
	p := newChart(o.Name+firstOf(len(bars), len(o.Bars), "shares"), values...)
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker, p.Y.Tick.Length, p.Y.Width = 0.4-float64(max(len(bars), 1)), 0.6, ticks, 0, 0
	for i, b := range bars {
		// Where both ends lie on one side, each gets half of the row.
		middle := map[bool]float64{true: 0, false: 0.38}[(b.AtLower-o.Nominal)*(b.AtUpper-o.Nominal) > 0]
		row := float64(-i)
		p.Add(block{o.Nominal, b.AtLower, row - middle, row + 0.38, palette[0]}, block{o.Nominal, b.AtUpper, row - 0.38, row + middle, palette[1]})
	}
	p.Add(upright{o.Nominal, nominalStyle})
	return p
}

// farLimit is how many times the range of the units a limit may lie beyond them, and still be drawn.
const farLimit = 5

func (o Output) histogram() *gonum.Plot {
	units := slices.DeleteFunc(slices.Clone(o.Units), func(v float64) bool { return !shown(v, false) })
	if len(units) == 0 {
		return newChart(o.Name + ": no finite value")
	}
	lo, hi, title := slices.Min(units), slices.Max(units), o.Name
	values := []float64{lo, hi, o.Worst}
	for _, limit := range o.Limits {
		if lo == hi || max(lo-limit, limit-hi) <= farLimit*(hi-lo) {
			values = append(values, limit)
		} else {
			title += fmt.Sprintf("; the limit %.4g is far off", limit)
		}
	}
	if left := len(o.Units) - len(units); left > 0 {
		title += fmt.Sprintf("; %d not finite", left)
	}
	p := newChart(title, values...)
	counts := make([]float64, min(max(int(math.Sqrt(float64(len(units)))), 5), 40))
	width := max((hi-lo)/float64(len(counts)), (p.X.Max-p.X.Min)/400)
	for _, v := range units {
		counts[min(int((v-lo)/width), len(counts)-1)]++
	}
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, max(1.05*slices.Max(counts), 6), gonum.TickerFunc(linearTicks)
	for i, count := range counts {
		p.Add(block{lo + float64(i)*width, lo + float64(i+1)*width, 0, count, palette[6]})
	}
	for _, limit := range o.Limits {
		p.Add(upright{limit, limitStyle})
	}
	p.Add(upright{o.Worst, worstStyle})
	return p
}

// block is a filled rectangle, which ends at the edge of its panel. One with an unknown side is left out.
type block struct {
	x0, x1, y0, y1 float64
	fill           color.Color
}

func (b block) Plot(c draw.Canvas, p *gonum.Plot) {
	if math.IsNaN(b.x0) || math.IsNaN(b.x1) || b.y0 == b.y1 {
		return
	}
	toX, toY := p.Transforms(&c)
	x := func(v float64) vg.Length { return toX(min(max(v, p.X.Min), p.X.Max)) }
	c.SetColor(b.fill)
	c.Fill(vg.Rectangle{Min: vg.Point{X: x(b.x0), Y: toY(b.y0)}, Max: vg.Point{X: x(b.x1), Y: toY(b.y1)}}.Path())
}

// upright is a line up a panel, if that reaches so far.
type upright struct {
	x     float64
	style draw.LineStyle
}

func (u upright) Plot(c draw.Canvas, p *gonum.Plot) {
	if toX, _ := p.Transforms(&c); p.X.Min <= u.x && u.x <= p.X.Max {
		c.StrokeLine2(u.style, toX(u.x), c.Min.Y, toX(u.x), c.Max.Y)
	}
}
