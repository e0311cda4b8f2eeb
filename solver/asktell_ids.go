package solver

import (
	"crypto/sha256"
	"encoding/binary"
	"math"

	"github.com/saddle/saddle/solver/probe"
)

// queryIDs gives out the IDs of an [AskTell]. They count from 0, unless the run can be resumed: a
// count would then begin again, and a value that came late would go to another query.
type queryIDs struct {
	resumable bool
	count     int64
	given     map[int64]bool // if resumable
}

// idLimit lets an ID pass through JSON, and any float64.
const idLimit = 1 << 53

// next returns the ID of a probe. In a resumable run that is a hash of the probe, so it holds across a resume.
func (g *queryIDs) next(list probe.List, i int) int64 {
	if !g.resumable {
		g.count++
		return g.count - 1
	}
	dimX, dimY := list.Dims()
	point := make([]float64, dimX+dimY)
	data := binary.LittleEndian.AppendUint64(nil, list.Point(i, point[:dimX], point[dimX:]))
	for _, v := range point {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	if g.given == nil {
		g.given = map[int64]bool{}
	}
	for sum := sha256.Sum256(data); ; sum = sha256.Sum256(sum[:]) { // a run may ask for one point twice
		if id := int64(binary.LittleEndian.Uint64(sum[:]) % idLimit); !g.given[id] {
			g.given[id] = true
			return id
		}
	}
}

func (g *queryIDs) gave(id int64) bool { return g.given[id] || 0 <= id && id < g.count }
