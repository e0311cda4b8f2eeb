package checkpoint

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/saddle/saddle/solver/internal/convex"
)

// Identity describes a run, one aspect at a time, so that a refusal can say what
// differs. An aspect at its default is left out, which lets later releases add
// aspects. Its keys and values are part of the file format.
type Identity map[string]string

// Objective is the aspect that holds the hash of the user's key.
const Objective = "objective"

// match returns an error that names the first aspect in which old differs.
func (id Identity) match(old Identity) error {
	aspects := slices.Concat(slices.Collect(maps.Keys(old)), slices.Collect(maps.Keys(id)))
	slices.Sort(aspects)
	for _, aspect := range aspects {
		if was, now := old[aspect], id[aspect]; was != now {
			return fmt.Errorf("it belongs to another run, with %s; delete it or name another file", difference(aspect, was, now))
		}
	}
	return nil
}

// difference words a change of identity. Hashes would tell a user nothing.
func difference(aspect, was, now string) string {
	switch {
	case aspect == Objective:
		return "another objective (other data, settings or command line)"
	case strings.Contains(was+now, "#"):
		return "a change in its " + aspect
	}
	return fmt.Sprintf("%s %s, not %s", aspect, cmp.Or(was, "unset"), cmp.Or(now, "unset"))
}

// DescribeSet returns the aspect of a set.
func DescribeSet(set convex.Set) string {
	switch set := set.(type) {
	case convex.Box:
		if set.Open() {
			return "free"
		}
		return "box " + Digest(set.Lo, set.Hi)
	case convex.Ball:
		return "ball " + Digest(set.Center, []float64{set.Radius})
	case convex.Simplex:
		return "simplex"
	}
	return "custom"
}

// Digest returns the aspect of some vectors.
func Digest(vectors ...[]float64) string {
	data, _ := binary.Append(nil, binary.BigEndian, slices.Concat(vectors...)) // floats always encode
	return Hash(data)
}

// Hash returns the aspect of some bytes.
func Hash(data []byte) string {
	sum := sha256.Sum256(data)
	return fmt.Sprintf("#%x", sum[:8])
}
