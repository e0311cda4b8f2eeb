package neon

import (
	"fmt"
	"math/bits"

	"github.com/saddle/saddle/gen/internal/vec"
)

// word is an instruction that Go's assembler lacks: its name, and its encoding
// for 32-bit lanes with every register zero.
type word struct {
	name string
	code uint32
}

var words = map[vec.Op]word{
	vec.Add:     {"fadd", 0x4e20d400},
	vec.Sub:     {"fsub", 0x4ea0d400},
	vec.Mul:     {"fmul", 0x6e20dc00},
	vec.Div:     {"fdiv", 0x6e20fc00},
	vec.Sqrt:    {"fsqrt", 0x6ea1f800},
	vec.Less:    {"fcmgt", 0x6ea0e400},
	vec.Equal:   {"fcmeq", 0x4e20e400},
	vec.Maximum: {"fmax", 0x4e20f400},
	vec.Minimum: {"fmin", 0x4ea0f400},
	vec.Convert: {"scvtf", 0x4e21d800},
}

var mnemonics = map[vec.Op]string{
	vec.And: "VAND", vec.Or: "VORR", vec.Xor: "VEOR", vec.IntAdd: "VADD", vec.IntSub: "VSUB",
	vec.ShiftLeft: "VSHL", vec.ShiftRight: "VUSHR", vec.MulAdd: "VFMLA", vec.MulSub: "VFMLS",
	vec.ZipLow: "VZIP1", vec.ZipHigh: "VZIP2",
}

// Names by size in bytes: of a load or store, of a lane, and of a register full of lanes.
var (
	moves        = map[int]string{4: "FMOVS", 8: "FMOVD", 16: "FMOVQ"}
	laneNames    = map[int]string{4: "S", 8: "D"}
	arrangements = map[int]string{4: "S4", 8: "D2"}
)

func address(o vec.Operand) string { return fmt.Sprintf("%d(R%d)", o.Offset, o.Reg) }

func (l *lowering) lower(in vec.Instr) {
	switch {
	case in.Op == vec.Reserve:
	case in.Op <= vec.Move:
		for half := range (in.Width + 15) / 16 {
			args := make([]int, len(in.Args))
			for i, a := range in.Args {
				args[i] = 2*a.Reg + half
			}
			l.lanewise(in, 2*in.Dst.Reg+half, args)
		}
	case in.Op < vec.Param:
		l.transfer(in)
	default:
		l.control(in)
	}
}

// encode emits w as a WORD, with its meaning in Arm's syntax as the comment.
func (l *lowering) encode(w word, laneBits, dst int, args []int) {
	code, lanes := w.code|uint32(dst), "4s"
	if laneBits == 64 {
		code, lanes = code|1<<22, "2d"
	}
	text := fmt.Sprintf("%s v%d.%s", w.name, dst, lanes)
	for i, a := range args {
		code |= uint32(a) << []int{5, 16}[i]
		text += fmt.Sprintf(", v%d.%s", a, lanes)
	}
	l.word(int(code), "%s", text)
}

// word emits an encoded instruction, with its meaning as the comment.
func (l *lowering) word(code int, format string, args ...any) {
	l.printf("WORD $0x%08x // %s", code, fmt.Sprintf(format, args...))
}

func (l *lowering) copy(from, to int) {
	if from != to {
		l.printf("VMOV V%d.B16, V%d.B16", from, to)
	}
}

// three emits an instruction on three registers, given in Go's order.
func (l *lowering) three(name, lanes string, m, n, d int) {
	l.printf("%s V%d.%s, V%d.%[3]s, V%[5]d.%[3]s", name, m, lanes, n, d)
}

// lanewise emits in for one half of its vectors.
func (l *lowering) lanewise(in vec.Instr, dst int, args []int) {
	name, lanes := mnemonics[in.Op], arrangements[in.Bits/8]
	switch in.Op {
	case vec.Less:
		l.encode(words[in.Op], in.Bits, dst, []int{args[1], args[0]})
	case vec.NotEqual:
		l.encode(words[vec.Equal], in.Bits, dst, args)
		l.word(0x6e205800|dst<<5|dst, "mvn v%d.16b, v%[1]d.16b", dst)
	case vec.And, vec.Or, vec.Xor:
		l.three(name, "B16", args[1], args[0], dst)
	case vec.AndNot:
		l.word(0x4e601c00|args[1]<<16|args[0]<<5|dst, "bic v%d.16b, v%d.16b, v%d.16b", dst, args[0], args[1])
	case vec.IntAdd, vec.IntSub, vec.ZipLow, vec.ZipHigh:
		l.three(name, lanes, args[1], args[0], dst)
	case vec.ShiftLeft, vec.ShiftRight:
		l.printf("%s $%d, V%d.%s, V%d.%[4]s", name, in.Imm, args[0], lanes, dst)
	case vec.MulAdd, vec.MulSub, vec.MulAddLane, vec.MulAddPairs, vec.MulAddBytes:
		l.accumulate(in, dst, args[0], args[1], args[2])
	case vec.Select:
		switch mask, set, unset := args[0], args[1], args[2]; dst {
		case unset:
			l.three("VBIT", "B16", mask, set, dst)
		case set:
			l.three("VBIF", "B16", mask, unset, dst)
		default:
			l.copy(mask, dst)
			l.three("VBSL", "B16", unset, set, dst)
		}
	case vec.Shuffle:
		l.printf("VTBL V%d.B16, [V%d.B16], V%d.B16", args[1], args[0], dst)
	case vec.Zero:
		l.printf("VMOVI $0, V%d.B16", dst)
	case vec.Move:
		l.copy(args[0], dst)
	default:
		w, ok := words[in.Op]
		if !ok {
			panic(fmt.Sprint("neon: no lowering of operation ", in.Op))
		}
		l.encode(w, in.Bits, dst, args)
	}
}

// accumulate emits dst = c ± a*b for one half of the vectors.
func (l *lowering) accumulate(in vec.Instr, dst, a, b, c int) {
	if dst != c && (dst == a || dst == b) {
		panic("neon: Set of a fused operation to one of its factors")
	}
	l.copy(c, dst)
	switch registers := b<<16 | a<<5 | dst; in.Op {
	case vec.MulAddLane:
		b &^= 1 // the lane is in the first half
		if registers = b<<16 | a<<5 | dst; in.Bits == 64 {
			l.word(0x4fc01000|registers, "fmla v%d.2d, v%d.2d, v%d.d[0]", dst, a, b)
		} else {
			l.word(0x4f801000|registers, "fmla v%d.4s, v%d.4s, v%d.s[0]", dst, a, b)
		}
	case vec.MulAddPairs:
		l.word(0x0e608000|registers, "smlal v%d.4s, v%d.4h, v%d.4h", dst, a, b)
		l.word(0x4e608000|registers, "smlal2 v%d.4s, v%d.8h, v%d.8h", dst, a, b)
	case vec.MulAddBytes:
		l.word(0x4e809400|registers, "sdot v%d.4s, v%d.16b, v%d.16b", dst, a, b)
	default:
		l.three(mnemonics[in.Op], arrangements[in.Bits/8], b, a, dst)
	}
}

// splat fills the register pair at dst with the element at from.
func (l *lowering) splat(from string, size, dst int) {
	l.printf("%s %s, F%d", moves[size], from, dst)
	l.printf("VDUP V%d.%s[0], V%d.%s", dst, laneNames[size], dst+1, arrangements[size])
	l.printf("VDUP V%d.%s[0], V%[1]d.%[3]s", dst, laneNames[size], arrangements[size])
}

func (l *lowering) transfer(in vec.Instr) {
	dst, a, size := 2*in.Dst.Reg, in.Args[0], l.fn.Format.Size()
	switch in.Op {
	case vec.Load:
		if in.Width == vectorBytes {
			l.printf("FLDPQ %s, (F%d, F%d)", address(a), dst, dst+1)
		} else {
			l.load(in.Width, a, dst)
		}
	case vec.Store:
		if src := 2 * in.Args[1].Reg; in.Width == vectorBytes {
			l.printf("FSTPQ (F%d, F%d), %s", src, src+1, address(a))
		} else {
			l.store(in.Width, src, a)
		}
	case vec.LoadPart:
		l.load(vec.PartBytes, in.Args[1], dst+in.Imm)
	case vec.Widen:
		l.widen(in)
	case vec.Shorten:
		l.shorten(in)
	case vec.Prefetch:
		l.printf("PRFM %s, PLDL1KEEP", address(a))
	case vec.Splat:
		l.splat(address(a), in.Bits/8, dst)
	case vec.Insert:
		index, perHalf := in.Args[2].Reg, 16/size
		array, shift := in.Args[1].Reg, bits.TrailingZeros(uint(size))
		if half, lane := dst+in.Imm/perHalf, in.Imm%perHalf; lane == 0 {
			l.printf("%s (R%d)(R%d<<%d), F%d", moves[size], array, index, shift, half) // needs no vector pipe
		} else {
			l.printf("ADD R%d<<%d, R%d, R%[1]d", index, shift, array)
			l.printf("VLD1 (R%d), V%d.%s[%d]", index, half, laneNames[size], lane)
		}
	case vec.UpperHalf:
		if half := in.Width / 2; half == 16 {
			l.copy(2*a.Reg+1, dst)
		} else {
			l.printf("VDUP V%d.%s[1], V%d.%s", 2*a.Reg, laneNames[half], dst, arrangements[half])
		}
	default:
		panic(fmt.Sprint("neon: no lowering of operation ", in.Op))
	}
}

func (l *lowering) control(in vec.Instr) {
	dst, a := in.Dst.Reg, 0
	if len(in.Args) > 0 {
		a = in.Args[0].Reg
	}
	switch in.Op {
	case vec.Param:
		l.printf("MOVD %s, R%d", l.frame[in.Name], dst)
	case vec.SaveParam:
		l.printf("MOVD R%d, %s", a, l.frame[in.Name])
	case vec.SplatParam:
		l.splat(l.frame[in.Name], in.Bits/8, 2*dst)
	case vec.Constants:
		l.printf("MOVD $constants%s<>(SB), R%d", l.fn.Name, dst)
	case vec.LoadIndex:
		l.printf("MOVW %s, R%d", address(in.Args[0]), dst)
	case vec.Literal:
		l.printf("MOVD $%d, R%d", in.Imm, dst)
	case vec.Offset:
		if in.Imm < 0 {
			l.printf("SUB $%d, R%d, R%d", -in.Imm, a, dst)
		} else {
			l.printf("ADD $%d, R%d, R%d", in.Imm, a, dst)
		}
	case vec.OffsetScaled:
		l.printf("ADD R%d<<%d, R%d, R%d", in.Args[1].Reg, bits.TrailingZeros(uint(in.Imm)), a, dst)
	case vec.Multiply:
		l.printf("MUL R%d, R%d", in.Args[1].Reg, dst)
	case vec.Deduct:
		l.printf("SUB R%d, R%d", in.Args[1].Reg, dst)
	case vec.Negate:
		l.printf("NEG R%d, R%d", a, dst)
	case vec.Label:
		fmt.Fprintf(l.out, "\n%s:\n", in.Name)
	case vec.Jump:
		l.printf("B %s", in.Name)
	case vec.JumpLess:
		l.printf("CMP $%d, R%d\n\tBLT %s", in.Imm, a, in.Name)
	case vec.JumpAtLeast:
		l.printf("CMP $%d, R%d\n\tBGE %s", in.Imm, a, in.Name)
	case vec.JumpClear:
		l.printf("TST $%d, R%d\n\tBEQ %s", in.Imm, a, in.Name)
	case vec.JumpNotBelow:
		l.printf("CMP R%d, R%d\n\tBHS %s", in.Args[1].Reg, a, in.Name)
	case vec.JumpUnlessAll:
		// Gather one byte of every 32 bits of the mask into 64 bits.
		low := 2 * a
		l.three("VUZP1", "H8", low+1, low, low)
		l.three("VUZP1", "B16", low, low, low)
		l.printf("FMOVD F%d, R%d\n\tCMN $1, R%[2]d\n\tBNE %s", low, dst, in.Name)
	case vec.Return:
		if l.fn.Result == vec.Int {
			l.printf("MOVD R%d, %s", a, l.frame["ret"])
		} else if len(in.Args) > 0 {
			l.printf("%s F%d, %s", moves[l.fn.Result.Size()], 2*a, l.frame["ret"])
		}
		l.printf("RET")
	default:
		panic(fmt.Sprint("neon: no lowering of operation ", in.Op))
	}
}
