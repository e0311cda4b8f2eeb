package plot

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// build lays the panel out. A curve takes the look of its place in names.
func (p Panel) build(names []string) *gonum.Plot {
	out := gonum.New()
	out.Title.Text, out.Title.TextStyle.Font = printable(p.Title), sans(11)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	out.Add(grid)

	for _, bound := range p.Bounds {
		if shown(bound, p.LogY) {
			out.Add(level(bound))
		}
	}

	var lines []gonum.Plotter // drawn last, above every band
	for _, c := range p.Curves {
		look := lookOf(max(0, slices.Index(names, c.Name)))
		if low, high := p.points(c.X, c.Low), p.points(c.X, c.High); len(low) > 1 && len(high) > 1 {
			slices.Reverse(high)
			out.Add(&plotter.Polygon{XYs: []plotter.XYs{append(low, high...)}, Color: look.band})
		}
		points := p.points(c.X, c.Y)
		if len(points) > 1 {
			lines = append(lines, &plotter.Line{XYs: points, LineStyle: look.line})
		}
		if c.Marked || len(points) == 1 {
			mark := draw.GlyphStyle{Color: look.line.Color, Radius: vg.Points(2.5), Shape: draw.CircleGlyph{}}
			lines = append(lines, &plotter.Scatter{XYs: points, GlyphStyle: mark})
		}
	}
	out.Add(lines...)
	for _, x := range p.Span {
		out.X.Min, out.X.Max = min(out.X.Min, x), max(out.X.Max, x)
	}
	out.X.Label.Text, out.X.Label.TextStyle.Font = p.XLabel, sans(10)
	if p.Floor > 0 && p.Floor < out.Y.Max {
		out.Y.Min = max(out.Y.Min, p.Floor)
	}
	if p.Ceiling > 0 && p.Ceiling > out.Y.Min {
		out.Y.Max = min(out.Y.Max, p.Ceiling)
	}
	setAxis(&out.X, p.LogX)
	setAxis(&out.Y, p.LogY)
	if len(p.Bounds) > 0 {
		widen(&out.Y, p.LogY)
	}
	return out
}

// level is a dashed line across a panel.
type level float64

func (l level) Plot(c draw.Canvas, p *gonum.Plot) {
	_, toY := p.Transforms(&c)
	style := draw.LineStyle{Color: color.Gray{Y: 110}, Width: vg.Points(0.75), Dashes: []vg.Length{3, 3}}
	c.StrokeLine2(style, c.Min.X, toY(float64(l)), c.Max.X, toY(float64(l)))
}

func (l level) DataRange() (xMin, xMax, yMin, yMax float64) {
	return math.Inf(1), math.Inf(-1), float64(l), float64(l)
}

// widen keeps a path along a bound clear of the edge of its panel.
func widen(a *gonum.Axis, log bool) {
	const share = 0.05
	if log {
		room := math.Pow(a.Max/a.Min, share)
		a.Min, a.Max = a.Min/room, a.Max*room
	} else {
		room := share * (a.Max - a.Min)
		a.Min, a.Max = a.Min-room, a.Max+room
	}
}

// drawYLabel writes to the left of a panel. gonum's own label would push a
// logarithmic axis out of shape.
func drawYLabel(c draw.Canvas, label string) {
	style := labelText
	style.Rotation, style.XAlign = math.Pi/2, draw.XCenter
	c.FillText(style, vg.Point{X: c.Min.X - labelWidth/2, Y: c.Center().Y + margin/2}, label)
}

// points pairs x with y, without the pairs that the axes cannot show.
func (p Panel) points(x, y []float64) (points plotter.XYs) {
	for i := range y {
		if shown(x[i], p.LogX) && shown(y[i], p.LogY) {
			points = append(points, plotter.XY{X: x[i], Y: y[i]})
		}
	}
	return points
}

// shown leaves a wide margin to the limits of float64, inside which an axis can
// take differences and ratios.
func shown(v float64, log bool) bool {
	return math.Abs(v) < 1e100 && (!log || v > 1e-100)
}

// setAxis finishes an axis that has its range from the data.
func setAxis(a *gonum.Axis, log bool) {
	a.Tick.Label.Font, a.Tick.Length = sans(9), vg.Points(4)
	if a.Min > a.Max { // no data
		a.Min, a.Max = 1, 1
	}
	if size := max(math.Abs(a.Min), math.Abs(a.Max)); a.Max-a.Min <= max(1e-9*size, 1e-100) {
		if size < 1e-90 && !log {
			size = 1
		}
		a.Min, a.Max = a.Min-size/2, a.Max+size/2
	}
	// A little room keeps the tick at a budget that the runs have nearly spent.
	if log {
		a.Max *= math.Pow(a.Max/a.Min, 0.02)
		a.Scale, a.Tick.Marker = gonum.LogScale{}, gonum.TickerFunc(logTicks)
	} else {
		a.Max += (a.Max - a.Min) / 50
		a.Tick.Marker = gonum.TickerFunc(linearTicks)
	}
}

// linearTicks puts three to seven ticks at multiples of 1, 2 or 5 times a power of ten.
func linearTicks(lo, hi float64) (ticks []gonum.Tick) {
	unit := math.Pow(10, math.Floor(math.Log10((hi-lo)/6)))
	step := 10 * unit
	for _, m := range []float64{5, 2, 1} {
		if (hi-lo)/(m*unit) <= 7 {
			step = m * unit
		}
	}
	for k := math.Ceil(lo / step); k*step <= hi; k++ {
		ticks = append(ticks, tick(k*step))
	}
	return ticks
}

// logTicks puts ticks at powers of ten: with 2 and 5 times them over a short
// range, and at only some of them over a long one.
func logTicks(lo, hi float64) (ticks []gonum.Tick) {
	decades := math.Log10(hi / lo)
	if decades < 1 {
		return linearTicks(lo, hi)
	}
	multiples := []float64{1}
	if decades < 2.5 {
		multiples = []float64{1, 2, 5}
	}
	for e := math.Floor(math.Log10(lo)); e <= math.Log10(hi); e += math.Ceil(decades / 7) {
		for _, m := range multiples {
			if v := m * math.Pow(10, e); lo <= v && v <= hi {
				ticks = append(ticks, tick(v))
			}
		}
	}
	return ticks
}

// tick labels v briefly, such as 0.25, 500k or 4M.
func tick(v float64) gonum.Tick {
	if v == 0 {
		return gonum.Tick{Label: "0"}
	}
	scaled, suffix := v, ""
	if size := math.Abs(v); 1e4 <= size && size < 1e12 {
		for _, suffix = range []string{"k", "M", "G"} {
			if scaled /= 1000; math.Abs(scaled) < 1000 {
				break
			}
		}
	}
	return gonum.Tick{Value: v, Label: strconv.FormatFloat(scaled, 'g', 12, 64) + suffix}
}
