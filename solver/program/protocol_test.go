package program

import (
	"encoding/json"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// point is a list of one probe.
type point pooltest.Query

func (point) Len() int           { return 1 }
func (p point) Dims() (x, y int) { return len(p.X), len(p.Y) }
func (p point) Point(_ int, x, y []float64) uint64 {
	copy(x, p.X)
	copy(y, p.Y)
	return p.Sample
}

func encode(p point) ([]byte, error) {
	var q query
	err := q.load(relay.Request{List: p}, 0)
	return q.appendLine(nil), err
}

func TestQueryFormat(t *testing.T) {
	line, err := encode(point{X: []float64{1, math.Copysign(0, -1), 0.1, 1e21, 5e-324}, Sample: 1<<53 - 1})
	const want = `{"x":[1.0,-0.0,0.1,1.0e+21,5.0e-324],"y":[],"sample":9007199254740991}` + "\n"
	if err != nil || string(line) != want {
		t.Errorf("got %s, %v; want %s", line, err, want)
	}
	_, err = encode(point{X: []float64{1}, Y: []float64{math.Inf(1)}})
	pooltest.WantError(t, err, "not finite")
}

func TestQueriesRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.Float64().Draw(t, "v")
		line, err := encode(point{X: []float64{v}})
		if err != nil {
			t.Fatal(err)
		}
		var q pooltest.Query
		if err := json.Unmarshal(line, &q); err != nil || math.Float64bits(q.X[0]) != math.Float64bits(v) {
			t.Fatalf("%s was read as %v, %v", line, q.X, err)
		}
	})
}
