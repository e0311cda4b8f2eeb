package history

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/saddle/saddle/internal/spreadsheet"
)

// A file has version 1 for one unnamed value, and 2 for named outputs or words. The version
// ends each row, and so shows that it is whole.
func (p *Problem) version() string {
	if p.Goal.Outputs == nil && (p.Legend == nil || len(p.Legend.Words) == 0) {
		return "1"
	}
	return "2"
}

// The column of the sample follows those of the variables, and lastColumns those of the outputs.
const sampleColumn = "sample"

var lastColumns = []string{"failure", "objective", "version"}

func (p *Problem) outputs() []string {
	if p.Goal.Outputs == nil {
		return []string{"value"}
	}
	return p.Goal.Outputs
}

func (p *Problem) header() []string {
	return slices.Concat(spreadsheet.AsText(p.Names), []string{sampleColumn}, spreadsheet.AsText(p.outputs()), lastColumns)
}

// longestFailure bounds the characters of a cell in the column failure.
const longestFailure = 2000

// row is one query, on one line of the file.
type row struct {
	point     []float64 // x then y
	sample    uint64
	outputs   []float64
	failure   string // why there is no value, if F did not answer
	objective string
}

// value returns the objective of a row, which is not finite if the query failed.
func (p *Problem) value(outputs []float64) float64 {
	if p.Goal.Outputs == nil {
		return outputs[0]
	}
	return p.Goal.Value(outputs)
}

func (p *Problem) succeeded(r row) bool {
	v := p.value(r.outputs)
	return !math.IsNaN(v) && !math.IsInf(v, 0)
}

// same reports whether two answers are equal. An output that does not count may be NaN in both.
func same(a, b []float64) bool { return slices.Compare(a, b) == 0 }

// key identifies a query, or a part of one, in little memory.
type key [16]byte

func keyOf(numbers []float64, sample uint64) key {
	data := binary.LittleEndian.AppendUint64(make([]byte, 0, 8*len(numbers)+8), sample)
	for _, v := range numbers {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	sum := sha256.Sum256(data)
	return key(sum[:])
}

// objectiveCell begins with a sign that keeps a spreadsheet from seeing a number.
func objectiveCell(objective string) string {
	sum := sha256.Sum256([]byte(objective))
	return fmt.Sprintf("#%x", sum[:4])
}

func (p *Problem) cells(r row) (cells []string) {
	for i, v := range r.point {
		cell, spelled := p.Legend.Spell(i, v)
		if !spelled {
			cell = formatNumber(v)
		} else if p.Legend.HasWords(i) {
			cell = asText(cell)
		}
		cells = append(cells, cell)
	}
	cells = append(cells, strconv.FormatUint(r.sample, 10))
	for _, v := range r.outputs {
		cells = append(cells, formatNumber(v))
	}
	return append(cells, asText(r.failure), r.objective, p.version())
}

func asText(cell string) string { return spreadsheet.AsText([]string{cell})[0] }

// valueOfWord returns NaN for a word that the variable no longer has, so that its row answers no query.
func (p *Problem) valueOfWord(i int, cell string) float64 {
	for word, value := range p.Legend.Words[i] {
		if asText(word) == cell {
			return value
		}
	}
	return math.NaN()
}

// formatNumber writes v so that it reads back exactly, in any language.
func formatNumber(v float64) string {
	return strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(v, 'g', -1, 64), "+"))
}

// oneLine makes a cell of the cause of a failure.
func oneLine(cause string) string {
	words := strings.FieldsFunc(strings.ToValidUTF8(cause, "?"), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	return fmt.Sprintf("%.*s", longestFailure, strings.Join(words, " "))
}

func encode(cells []string) []byte {
	var line bytes.Buffer
	_ = csv.NewWriter(&line).WriteAll([][]string{cells}) // a buffer takes anything
	return line.Bytes()
}

func (p *Problem) parseRow(cells []string) (r row, err error) {
	const ifResaved = " (has a spreadsheet saved the file?)"
	variables, last := len(p.Names), len(p.Names)+1+len(p.outputs())
	if len(cells) != last+len(lastColumns) {
		return r, fmt.Errorf("it has %d cells, not %d", len(cells), last+len(lastColumns))
	}
	if version := cells[last+2]; version != "1" && version != "2" {
		return r, fmt.Errorf("its version is %.20q, and this release reads versions 1 and 2", version)
	}
	numbers := make([]float64, last-1)
	for i, cell := range slices.Concat(cells[:variables], cells[variables+1:last]) {
		if i < variables && p.Legend.HasWords(i) {
			numbers[i] = p.valueOfWord(i, cell)
		} else if numbers[i], err = strconv.ParseFloat(cell, 64); err != nil {
			return r, fmt.Errorf("%.40q is not a number%s", cell, ifResaved)
		}
	}
	if r.sample, err = strconv.ParseUint(cells[variables], 10, 64); err != nil {
		return r, fmt.Errorf("%.40q is not a sample%s", cells[variables], ifResaved)
	}
	r.point, r.outputs, r.failure, r.objective = numbers[:variables], numbers[variables:], cells[last], cells[last+1]
	return r, nil
}

// checkHeader refuses a file that is no history, or is one of other variables or outputs.
func (p *Problem) checkHeader(cells []string) error {
	at, last := slices.Index(cells, sampleColumn), len(cells)-len(lastColumns)
	differs := func(what string, theirs, ours []string) error {
		if slices.Equal(theirs, spreadsheet.AsText(ours)) {
			return nil
		}
		return fmt.Errorf("it has other %s: %.200s, not %.200s; name another file", what, bytes.TrimSpace(encode(theirs)), bytes.TrimSpace(encode(ours)))
	}
	if at < 0 || at >= last || !slices.Equal(cells[last:], lastColumns) {
		return fmt.Errorf("it is no history, as its columns do not end with %s; name another file", strings.Join(p.header()[len(p.Names):], ","))
	}
	return cmp.Or(differs("variables", cells[:at], p.Names), differs("outputs", cells[at+1:last], p.outputs()))
}

// extent says where the sound part of a file ends.
type extent struct {
	size     int64
	openLine bool // its last row is whole, but has no line end
}

// read checks the header of a file, and visits its rows. It passes over a last
// line that a kill has cut short.
func (p *Problem) read(file io.Reader, visit func(row)) (sound extent, err error) {
	lines := bufio.NewReader(file)
	for number := 1; ; number++ {
		line, err := lines.ReadBytes('\n')
		last := errors.Is(err, io.EOF)
		if len(line) == 0 && last {
			return sound, nil
		} else if err != nil && !last {
			return sound, err
		}
		cells, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(line, []byte("\ufeff")))).Read()
		var r row
		switch {
		case number == 1:
			if err := p.checkHeader(cells); err != nil {
				return sound, cmp.Or(checkSeparators(line), err)
			}
		case errors.Is(err, io.EOF): // a blank line
		default:
			if err == nil {
				r, err = p.parseRow(cells)
			}
			if err != nil && last {
				return sound, nil
			} else if err != nil {
				return sound, fmt.Errorf("line %d: %w", number, err)
			}
			visit(r)
		}
		sound = extent{sound.size + int64(len(line)), last}
	}
}
