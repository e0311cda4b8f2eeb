package portable32

import "math"

// The fields of a half, and how it sits in a float32.
const (
	halfSign     = 0x8000
	halfInfinity = 0x7c00
	halfQuiet    = 0x0200
	halfNormal   = 0x0400 // the smallest

	dropped = mantissa - 10 // bits of the fraction
	rebias  = (bias - 15) << mantissa
)

// ToF16 rounds each element to the nearest half, and a tie to the even one.
func ToF16(dst []uint16, x []float32) {
	for i, v := range x {
		bits := toBits(v) &^ signBit
		switch {
		case v != v:
			bits = halfInfinity | halfQuiet | bits>>dropped&(halfNormal-1)
		case abs(v) < 0x1p-14: // a sum with ½ has the spacing of the subnormal halves
			bits = toBits(abs(v)+0.5) - toBits(0.5)
		default:
			bits = min((bits-rebias+1<<(dropped-1)-1+bits>>dropped&1)>>dropped, halfInfinity)
		}
		dst[i] = uint16(bits | toBits(v)>>16&halfSign)
	}
}

// FromF16 widens each element. A NaN becomes quiet, as it does in the processors.
func FromF16(dst []float32, x []uint16) {
	for i, h := range x {
		bits := word(h &^ halfSign)
		switch {
		case bits < halfNormal:
			bits = toBits(float32(bits) * 0x1p-24)
		case bits < halfInfinity:
			bits = bits<<dropped + rebias
		case bits == halfInfinity:
			bits = toBits(float32(math.Inf(1)))
		default:
			bits = (bits|halfQuiet)<<dropped + 2*rebias
		}
		dst[i] = fromBits(bits | word(h&halfSign)<<16)
	}
}

// DotBatchF16 is DotBatch on the widened rows.
func DotBatchF16(dst []float32, rows []uint16, x []float32) {
	var wide [run]float32
	for i := range dst {
		var totals [lanes]float32
		row, y := rows[i*len(x):][:len(x)], x
		for len(y) >= lanes {
			n := min(run, len(y)&^(lanes-1))
			FromF16(wide[:], row[:n])
			addRun(&totals, wide[:n], y[:n])
			row, y = row[n:], y[n:]
		}
		FromF16(wide[:], row)
		dst[i] = fold(totals[:], wide[:len(y)], y)
	}
}
