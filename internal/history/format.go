package history

import (
	"bufio"
	"bytes"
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

	"github.com/saddle/saddle/internal/report/trace"
)

// version is that of the format. It ends each row, and so shows that it is whole.
const version = "1"

// ownColumns follow those of the variables.
var ownColumns = []string{"sample", "value", "failure", "objective", "version"}

// longestFailure bounds the characters of a cell in the column failure.
const longestFailure = 2000

// row is one query, on one line of the file.
type row struct {
	point     []float64 // x then y
	sample    uint64
	value     float64
	failure   string // why there is no value, if F did not answer
	objective string
}

func (r *row) succeeded() bool { return !math.IsNaN(r.value) && !math.IsInf(r.value, 0) }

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

func header(names []string) []string { return slices.Concat(trace.AsText(names), ownColumns) }

func (r *row) cells() []string {
	cells := make([]string, 0, len(r.point)+len(ownColumns))
	for _, v := range r.point {
		cells = append(cells, formatNumber(v))
	}
	failure := trace.AsText([]string{r.failure})[0]
	return append(cells, strconv.FormatUint(r.sample, 10), formatNumber(r.value), failure, r.objective, version)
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

// parseRow reads the cells of a row with this many variables.
func parseRow(cells []string, variables int) (r row, err error) {
	if len(cells) != variables+len(ownColumns) {
		return r, fmt.Errorf("it has %d cells, not %d", len(cells), variables+len(ownColumns))
	}
	own := cells[variables:]
	if own[4] != version {
		return r, fmt.Errorf("its version is %.20q, and this release reads version %s", own[4], version)
	}
	numbers := make([]float64, variables+1)
	for i, cell := range append(cells[:variables:variables], own[1]) {
		if numbers[i], err = strconv.ParseFloat(cell, 64); err != nil {
			return r, fmt.Errorf("%.40q is not a number", cell)
		}
	}
	if r.sample, err = strconv.ParseUint(own[0], 10, 64); err != nil {
		return r, fmt.Errorf("%.40q is not a sample", own[0])
	}
	r.point, r.value, r.failure, r.objective = numbers[:variables], numbers[variables], own[2], own[3]
	return r, nil
}

// checkHeader refuses a file that is no history, or is one of other variables.
func checkHeader(cells, names []string) error {
	theirs := cells[:max(0, len(cells)-len(ownColumns))]
	switch {
	case !slices.Equal(cells[len(theirs):], ownColumns):
		return fmt.Errorf("it is no history, as its columns do not end with %s; name another file", strings.Join(ownColumns, ","))
	case !slices.Equal(cells, header(names)):
		return fmt.Errorf("it has other variables: %.200s, not %.200s; name another file",
			bytes.TrimSpace(encode(theirs)), bytes.TrimSpace(encode(names)))
	}
	return nil
}

// extent says where the sound part of a file ends.
type extent struct {
	size     int64
	openLine bool // its last row is whole, but has no line end
}

// read checks the header of a file, and visits its rows. It passes over a last
// line that a kill has cut short.
func read(file io.Reader, names []string, visit func(row)) (sound extent, err error) {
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
			if err := checkHeader(cells, names); err != nil {
				return sound, err
			}
		case errors.Is(err, io.EOF): // a blank line
		default:
			if err == nil {
				r, err = parseRow(cells, len(names))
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
