package amd64

import (
	"math/bits"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"github.com/mmcloughlin/avo/x86"

	"github.com/saddle/saddle/gen/internal/vec"
)

const (
	pageBytes = 4096

	// positiveFraction asks VGETMANTPD for a result in [1, 2), or NaN for a negative number.
	positiveFraction = operand.U8(0b11_00)
)

// lowerEVEX lowers what AVX-512 does otherwise than AVX2, and reports whether in is such.
func (l lowering) lowerEVEX(in vec.Instr, dst operand.Op, args []operand.Op) bool {
	label := operand.LabelRef(in.Name)
	switch {
	case in.Op == vec.Fraction:
		l.issue(forms{x86.VGETMANTPD, x86.VGETMANTPS}, in.Bits, positiveFraction, args[0], dst)
	case in.Op == vec.RotateLeft:
		l.issue(forms{x86.VPROLQ, x86.VPROLD}, in.Bits, operand.U8(in.Imm), args[0], dst)
	case in.Op == vec.And && in.Dst.Class == vec.Predicate:
		l.KANDW(args[1], args[0], dst)
	case in.Op == vec.Not:
		l.KNOTW(args[0], dst)
	case in.Op == vec.Permute:
		l.issue(forms{x86.VPERMPD, x86.VPERMPS}, in.Bits, args[1], args[0], dst)
	case in.Op == vec.Select:
		l.issue(forms{x86.VBLENDMPD, x86.VBLENDMPS}, in.Bits, args[1], args[2], args[0], dst)
	case in.Op == vec.Load && len(args) == 2:
		byLanes(in.Bits, l.VMOVUPD_Z, l.VMOVUPS_Z)(args[0], args[1], dst)
	case in.Op == vec.Store && len(args) == 3:
		l.issue(forms{x86.VMOVUPD, x86.VMOVUPS}, in.Bits, args[1], args[2], args[0])
	case in.Op == vec.LoadPart:
		l.VINSERTF32X4(operand.U8(in.Imm), args[1], dst, dst)
	case in.Op == vec.Insert:
		l.insert(in)
	case in.Op == vec.UpperHalf && in.Width == zmmBytes:
		l.VEXTRACTF64X4(operand.U8(1), args[0], l.place(in.Dst, in.Width/2))
	case in.Op == vec.UpperHalf && in.Width > xmmBytes:
		l.VEXTRACTF32X4(operand.U8(1), args[0], l.place(in.Dst, in.Width/2))
	case in.Op == vec.FirstLanes:
		count, mask := args[1], args[2]
		l.MOVQ(args[0], count)
		l.ANDQ(operand.U8(zmmBytes/l.format.Size()-1), count)
		l.MOVQ(operand.I32(-1), mask)
		l.BZHIQ(count, mask, mask)
		l.KMOVW(mask.(reg.GPPhysical).As32(), dst)
	case in.Op == vec.PastBoundary:
		l.MOVQ(args[0], dst)
		l.ANDQ(operand.U8(zmmBytes-1), dst)
		l.SHRQ(operand.U8(bits.TrailingZeros(uint(l.format.Size()))), dst)
	case in.Op == vec.JumpUnlessAll:
		byLanes(in.Bits, l.KORTESTB, l.KORTESTW)(args[0], args[0])
		l.JCC(label)
	case in.Op == vec.JumpAtPageEnd:
		l.LEAQ(operand.Mem{Base: integers[in.Args[0].Reg], Disp: in.Args[0].Offset + zmmBytes}, dst)
		l.TESTQ(operand.I32(pageBytes-zmmBytes), dst)
		l.JEQ(label)
	default:
		return false
	}
	return true
}

// insert fills 16 bytes at a time, and then moves them into place. The
// processors' own gathers are no faster, and would need the indices checked too.
func (l lowering) insert(in vec.Instr) {
	size := l.format.Size()
	quarter, lane := in.Imm*size/xmmBytes, in.Imm%(xmmBytes/size)
	part := l.place(in.Dst, xmmBytes)
	if quarter > 0 {
		part = l.place(in.Args[3], xmmBytes)
	}
	switch {
	case lane == 0:
		l.move(size, l.element(in), part)
	case size == 8:
		l.VMOVHPD(l.element(in), part, part)
	default:
		l.VINSERTPS(operand.U8(lane<<4), l.element(in), part, part)
	}
	if full := (lane+1)*size == xmmBytes; full && quarter > 0 {
		whole := l.place(in.Dst, in.Width)
		l.VINSERTF32X4(operand.U8(quarter), part, whole, whole)
	}
}
