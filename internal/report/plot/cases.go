package plot

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	maxCases   = 16
	maxColumns = 12 // of variables
	cellHeight = 0.26 * vg.Inch
	cellWidth  = 1.3 * vg.Inch // at most
)

// cell is one entry of a table.
type cell struct {
	text string
	fill color.Color // or nil
}

// worstCases returns a table with a row for each case.
func (r *Run) worstCases() []band {
	if len(r.WorstCases) == 0 || len(r.Y) == 0 && !r.Sampled {
		return nil
	}
	var rows []CaseRow
	for _, c := range r.WorstCases {
		rows = append(rows, CaseRow{[]string{fmt.Sprintf("%.7g", c.Value)}, c.Y, c.Sample})
	}
	return r.caseTable("worst cases at the result", "cases", []string{"value"}, rows)
}

// caseTable returns a table in which colour shows where each y lies between its bounds.
func (r *Run) caseTable(title, noun string, columns []string, all []CaseRow) []band {
	if len(all) == 0 {
		return nil
	}
	texts := func(texts []string) (row []cell) {
		for _, text := range texts {
			row = append(row, cell{text: clip(text, 20)})
		}
		return row
	}
	rows, variables, head := all[:min(len(all), maxCases)], r.Y[:min(len(r.Y), maxColumns-len(columns)/2)], texts(columns)
	if r.Sampled {
		head = append(head, cell{text: "sample"})
	}
	for _, v := range variables {
		head = append(head, cell{text: clip(v.Name, min(20, 130/len(variables)))})
	}
	table := [][]cell{head}
	for _, c := range rows {
		row := texts(c.Cells)
		if r.Sampled {
			row = append(row, cell{text: strconv.FormatUint(c.Sample, 10)})
		}
		for j, v := range variables {
			row = append(row, cell{fmt.Sprintf("%.4g", c.Y[j]), v.shade(c.Y[j])})
		}
		table = append(table, row)
	}
	title += firstOf(len(rows), len(all), noun) + firstOf(len(variables), len(r.Y), "variables")
	if len(variables) > 0 {
		title += " (blue: at the lower bound, orange: at the upper)"
	}
	return []band{heading(title), {vg.Length(len(table)) * cellHeight, func(c draw.Canvas) { drawTable(c, table) }}}
}

// shade returns the colour of a value: none halfway between the bounds, and full at one.
func (v Variable) shade(value float64) color.Color {
	lo, hi := v.Lo, v.Hi
	if v.Log {
		value, lo, hi = math.Log(value), math.Log(max(lo, 0)), math.Log(hi)
	}
	var side float64 // from -1 to 1
	switch {
	case value == lo:
		side = -1
	case value == hi:
		side = 1
	case lo < hi && !math.IsInf(hi-lo, 0):
		side = 2*(value-lo)/(hi-lo) - 1
	}
	shade := palette[0]
	if side > 0 {
		shade = palette[1]
	}
	shade.A = uint8(0x70 * min(math.Abs(side), 1))
	return shade
}

func drawTable(c draw.Canvas, table [][]cell) {
	const gap = vg.Length(1)
	width := min(cellWidth, (c.Size().X-2*margin)/vg.Length(len(table[0])))
	style := labelText
	style.Font, style.XAlign = sans(9), draw.XCenter
	for i, row := range table {
		for j, entry := range row {
			left, top := c.Min.X+margin+vg.Length(j)*width, c.Max.Y-vg.Length(i)*cellHeight
			if entry.fill != nil {
				c.SetColor(entry.fill)
				c.Fill(vg.Rectangle{Min: vg.Point{X: left + gap, Y: top - cellHeight + gap}, Max: vg.Point{X: left + width - gap, Y: top - gap}}.Path())
			}
			c.FillText(style, vg.Point{X: left + width/2, Y: top - cellHeight/2}, entry.text)
		}
	}
}
