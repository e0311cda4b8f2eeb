package amd64

import (
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"

	"github.com/saddle/saddle/gen/internal/vec"
)

// This file lowers the operations on elements shorter than 32 bits.

// toNearest asks VCVTPS2PH to round to the nearest, and ties to even.
const toNearest = operand.U8(0)

func (l lowering) widen(in vec.Instr) {
	from, dst := l.place(in.Args[0], 0), l.place(in.Dst, in.Width)
	switch in.Width / 2 { // no instruction widens fewer than 8 bytes of memory
	case 2:
		l.VXORPS(dst, dst, dst)
		l.VPINSRW(operand.U8(0), from, dst, dst)
		from = dst
	case 4:
		l.VMOVSS(from, dst)
		from = dst
	}
	if in.Args[0].Type == vec.F16 {
		l.VCVTPH2PS(from, dst)
	} else {
		l.VPMOVSXBW(from, dst)
	}
}

func (l lowering) shorten(in vec.Instr) {
	from, low := l.place(in.Args[0], in.Width), l.place(in.Dst, xmmBytes)
	switch {
	case in.Dst.Type == vec.F16:
		l.VCVTPS2PH(toNearest, from, l.place(in.Dst, in.Width/2))
	case l.evex:
		l.VPMOVDB(from, low)
	default:
		upper := l.place(in.Args[1], xmmBytes)
		l.VEXTRACTI128(operand.U8(1), l.place(in.Args[0], 2*xmmBytes), upper)
		l.VPACKSSDW(upper, l.place(in.Args[0], xmmBytes), low)
		l.VPACKSSWB(low, low, low)
	}
}

// mulAddBytes emits VPDPBUSD. Go's assembler has only its AVX-512 form, so that
// of AVX-VNNI is written as bytes: VEX.256.66.0F38.W0 50 /r.
func (l lowering) mulAddBytes(in vec.Instr) {
	unsigned, signed, dst := in.Args[0], in.Args[1], l.place(in.Dst, in.Width)
	if in.Dst.Reg != in.Args[2].Reg {
		l.move(in.Width, l.place(in.Args[2], in.Width), dst)
	}
	if l.evex {
		l.VPDPBUSD(l.place(signed, in.Width), l.place(unsigned, in.Width), dst)
		return
	}
	d, u, s := in.Dst.Reg, unsigned.Reg, signed.Reg
	l.Commentf("{vex} vpdpbusd ymm%d, ymm%d, ymm%d", d, u, s)
	for _, code := range []int{0xc4, 0xe2 ^ d>>3<<7 ^ s>>3<<5, (15-u)<<3 | 0b101, 0x50, 0xc0 | d&7<<3 | s&7} {
		l.Instruction(&ir.Instruction{Opcode: "BYTE", Operands: []operand.Op{operand.U8(code)}})
	}
}
