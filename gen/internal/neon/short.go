package neon

import "github.com/saddle/saddle/gen/internal/vec"

// This file lowers the operations on elements shorter than 32 bits.

// shortMoves holds the moves of one and two bytes, which Go's assembler lacks:
// the letter of the register, and the encoding of the store. That of the load has loadBit too.
var shortMoves = map[int]word{1: {"b", 0x3d000000}, 2: {"h", 0x7d000000}}

const loadBit = 1 << 22

// load reads so many bytes into a register, and clears the rest of it.
func (l *lowering) load(bytes int, from vec.Operand, dst int) {
	if bytes < 4 {
		l.shortMove("ldr", loadBit, bytes, dst, from)
	} else {
		l.printf("%s %s, F%d", moves[bytes], address(from), dst)
	}
}

// store writes the low bytes of a register.
func (l *lowering) store(bytes, src int, to vec.Operand) {
	if bytes < 4 {
		l.shortMove("str", 0, bytes, src, to)
	} else {
		l.printf("%s F%d, %s", moves[bytes], src, address(to))
	}
}

func (l *lowering) shortMove(name string, direction, bytes, register int, at vec.Operand) {
	if at.Offset != 0 {
		panic("neon: a move of one or two bytes has an offset")
	}
	w := shortMoves[bytes]
	l.word(int(w.code)|direction|at.Reg<<5|register, "%s %s%d, [x%d]", name, w.name, register, at.Reg)
}

// widen loads into the first half of the result, and widens the upper lanes before it overwrites them.
func (l *lowering) widen(in vec.Instr) {
	low, high := 2*in.Dst.Reg, 2*in.Dst.Reg+1
	l.load(in.Width/2, in.Args[0], low)
	if in.Args[0].Type == vec.I8 {
		l.word(0x4f08a400|low<<5|high, "sxtl2 v%d.8h, v%d.16b", high, low)
		l.word(0x0f08a400|low<<5|low, "sxtl v%d.8h, v%[1]d.8b", low)
		return
	}
	if in.Width == vectorBytes {
		l.word(0x4e217800|low<<5|high, "fcvtl2 v%d.4s, v%d.8h", high, low)
	}
	l.word(0x0e217800|low<<5|low, "fcvtl v%d.4s, v%[1]d.4h", low)
}

func (l *lowering) shorten(in vec.Instr) {
	dst, low, high := 2*in.Dst.Reg, 2*in.Args[0].Reg, 2*in.Args[0].Reg+1
	if in.Dst.Type == vec.I8 {
		l.three("VUZP1", "H8", high, low, dst)
		l.three("VUZP1", "B16", dst, dst, dst)
		return
	}
	l.word(0x0e216800|low<<5|dst, "fcvtn v%d.4h, v%d.4s", dst, low)
	if in.Width == vectorBytes {
		l.word(0x4e216800|high<<5|dst, "fcvtn2 v%d.8h, v%d.4s", dst, high)
	}
}
