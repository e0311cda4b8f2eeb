package portable

import (
	"math"

	"github.com/saddle/saddle/kernels/internal/sfc"
)

// Block is the number of draws that are made at once: two lines.
const Block = 2 * lanes

// oneToTwo returns the number in [1, 2) whose fraction is the top of random.
func oneToTwo(random word) float64 { return fromBits(random>>(8*size-mantissa) | bias<<mantissa) }

// Uniform fills dst and then last, each a whole number of blocks, with draws from [0, 1).
func Uniform(dst, last []float64, state []uint64) {
	uniform(dst, (*sfc.Generator)(state))
	uniform(last, (*sfc.Generator)(state))
}

func uniform(dst []float64, g *sfc.Generator) {
	var random [sfc.Lanes]uint64
	for ; len(dst) >= lanes; dst = dst[lanes:] {
		g.Draw(&random)
		for i := range lanes {
			dst[i] = oneToTwo(randomBits(&random, i)) - 1
		}
	}
}

// Normal is Uniform with draws from N(0, 1).
func Normal(dst, last []float64, state []uint64) {
	normal(dst, (*sfc.Generator)(state))
	normal(last, (*sfc.Generator)(state))
}

// normal gives element i of each line of a block to one Box-Muller pair.
func normal(dst []float64, g *sfc.Generator) {
	var forRadius, forAngle [sfc.Lanes]uint64
	for ; len(dst) >= Block; dst = dst[Block:] {
		g.Draw(&forRadius)
		g.Draw(&forAngle)
		for i := range lanes {
			dst[i] = radius(randomBits(&forRadius, i))
		}
		for i := range lanes {
			dst[i], dst[lanes+i] = turn(dst[i], randomBits(&forAngle, i))
		}
	}
}

// radius returns √(-2 log u) for a uniform u.
func radius(random word) float64 {
	m, k := split(openUnit(random))
	s := (1 - m) / (1 + m)
	return SquareRoot(fma(float64(k), -2*math.Ln2, s*radiusSeries(s*s)))
}

// turn returns r times the cosine and sine of a uniform angle.
//
// The angle is 2φ with |φ| <= π/4, where the polynomials are short: its cosine
// is 1 - 2 sin²φ and its sine 2 sin φ cos φ. That covers half of the circle, and
// a random sign on the radius gives the other half.
func turn(r float64, random word) (first, second float64) {
	r = fromBits(toBits(r) ^ random<<(8*size-1))
	t := oneToTwo(random) - 1.5
	z := t * t
	sin, cos := t*sinSeries(z), cosSeries(z)
	rSin := r * sin
	return fma(-rSin, sin, r), rSin * cos
}
