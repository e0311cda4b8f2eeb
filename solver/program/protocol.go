package program

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/internal/digits"
)

// maxLine bounds an answer. The exact decimal form of any float64 fits.
const maxLine = 4096

// query is one probe of a list.
type query struct {
	x, y   []float64
	sample uint64
	legend *relay.Legend
}

// load makes q probe i.
func (q *query) load(list relay.Request, i int) error {
	nx, ny := list.Dims()
	q.x, q.y = slices.Grow(q.x[:0], nx)[:nx], slices.Grow(q.y[:0], ny)[:ny]
	q.sample, q.legend = list.Point(i, q.x, q.y), list.Legend
	if slices.ContainsFunc(q.x, notFinite) || slices.ContainsFunc(q.y, notFinite) {
		return fmt.Errorf("a point that is not finite cannot be sent to a program: x = %.6g, y = %.6g",
			q.x[:min(nx, 8)], q.y[:min(ny, 8)])
	}
	return nil
}

// appendLine adds the line of the query to dst.
func (q *query) appendLine(dst []byte) []byte {
	dst = q.appendJSON(append(dst, `{"x":[`...), q.x, 0)
	dst = q.appendJSON(append(dst, `],"y":[`...), q.y, len(q.x))
	dst = strconv.AppendUint(append(dst, `],"sample":`...), q.sample, 10)
	return append(dst, "}\n"...)
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

// appendJSON adds the values of the coordinates from first on, with commas between them.
func (q *query) appendJSON(dst []byte, values []float64, first int) []byte {
	for i, v := range values {
		if i > 0 {
			dst = append(dst, ',')
		}
		if word, ok := q.legend.Word(first+i, v); ok {
			quoted, _ := json.Marshal(word) // any string has a JSON form
			dst = append(dst, quoted...)
		} else {
			dst = q.appendValue(dst, first+i, v)
		}
	}
	return dst
}

// appendValue adds a value of coordinate i: as its word, as an integer, or in the fewest digits that identify it.
func (q *query) appendValue(dst []byte, i int, v float64) []byte {
	if text, ok := q.legend.Spell(i, v); ok {
		return append(dst, text...)
	}
	return digits.Append(dst, v)
}
