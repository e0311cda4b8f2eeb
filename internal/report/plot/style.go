package plot

import (
	"image/color"
	"strings"
	"unicode"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// palette is Okabe and Ito's, which stays distinct under colour blindness,
// without its yellow, which is faint on white.
var palette = []color.NRGBA{
	{R: 0x00, G: 0x72, B: 0xb2, A: 0xff},
	{R: 0xd5, G: 0x5e, B: 0x00, A: 0xff},
	{R: 0x00, G: 0x9e, B: 0x73, A: 0xff},
	{R: 0xcc, G: 0x79, B: 0xa7, A: 0xff},
	{R: 0xe6, G: 0x9f, B: 0x00, A: 0xff},
	{R: 0x00, G: 0x00, B: 0x00, A: 0xff},
	{R: 0x56, G: 0xb4, B: 0xe9, A: 0xff},
}

// dashes tell curves apart without any colour.
var dashes = [][]vg.Length{nil, {6, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}, {3, 3}}

// look is how one curve is drawn.
type look struct {
	line draw.LineStyle
	band color.NRGBA
}

func lookOf(i int) look {
	solid := palette[i%len(palette)]
	band := solid
	band.A = 0x30
	return look{draw.LineStyle{Color: solid, Width: vg.Points(1.5), Dashes: dashes[i%len(dashes)]}, band}
}

func sans(points vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: points}
}

// printable makes one short line of a user's text. The SVG writer escapes
// markup, but would pass on control characters, which XML forbids.
func printable(s string) string { return clip(s, 44) }

// clip is printable for a text of at most this many characters.
func clip(s string, longest int) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return '?'
		}
		return r
	}, s))
	if len(runes) > longest {
		return "…" + string(runes[len(runes)-longest+1:])
	}
	return string(runes)
}

// legend holds lines of entries.
type legend [][]legendEntry

type legendEntry struct {
	name  string
	look  look
	width vg.Length
}

const (
	sampleWidth = 0.35 * vg.Inch
	entryGap    = 0.25 * vg.Inch
)

var labelText = text.Style{Color: color.Black, Font: sans(10), YAlign: text.YCenter, Handler: gonum.DefaultTextHandler}

// layOutLegend breaks the names into lines that fit the width.
func layOutLegend(names []string, width vg.Length) (lines legend) {
	used := width
	for i, name := range names {
		e := legendEntry{name: printable(name), look: lookOf(i)}
		e.width = sampleWidth + labelText.Width(e.name) + entryGap
		if used += e.width; used > width {
			lines, used = append(lines, nil), e.width
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], e)
	}
	return lines
}

func (l legend) draw(c draw.Canvas) {
	for i, line := range l {
		at := vg.Point{X: c.Center().X + entryGap/2, Y: c.Max.Y - (vg.Length(i)+0.4)*legendHeight}
		for _, e := range line {
			at.X -= e.width / 2
		}
		for _, e := range line {
			c.StrokeLine2(e.look.line, at.X, at.Y, at.X+sampleWidth-vg.Points(4), at.Y)
			c.FillText(labelText, vg.Point{X: at.X + sampleWidth, Y: at.Y}, e.name)
			at.X += e.width
		}
	}
}
