package amd64

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"github.com/mmcloughlin/avo/x86"

	"github.com/saddle/saddle/gen/internal/vec"
)

// forms holds an instruction for 64-bit lanes and its twin for 32-bit lanes.
type forms [2]func(...operand.Op) (*ir.Instruction, error)

// direct lists the operations that are one instruction, which takes the
// arguments in reverse and then the destination.
var direct = map[vec.Op]forms{
	vec.Add:      {x86.VADDPD, x86.VADDPS},
	vec.Sub:      {x86.VSUBPD, x86.VSUBPS},
	vec.Mul:      {x86.VMULPD, x86.VMULPS},
	vec.Div:      {x86.VDIVPD, x86.VDIVPS},
	vec.Sqrt:     {x86.VSQRTPD, x86.VSQRTPS},
	vec.Max:      {x86.VMAXPD, x86.VMAXPS},
	vec.Min:      {x86.VMINPD, x86.VMINPS},
	vec.Ldexp:    {x86.VSCALEFPD, x86.VSCALEFPS},
	vec.Exponent: {x86.VGETEXPPD, x86.VGETEXPPS},
	vec.Convert:  {nil, x86.VCVTDQ2PS},
	vec.And:      {x86.VANDPD, x86.VANDPS},
	vec.Or:       {x86.VORPD, x86.VORPS},
	vec.Xor:      {x86.VXORPD, x86.VXORPS},
	vec.IntAdd:   {x86.VPADDQ, x86.VPADDD},
	vec.IntSub:   {x86.VPSUBQ, x86.VPSUBD},
	vec.Shuffle:  {x86.VPSHUFB, x86.VPSHUFB},
	vec.ZipLow:   {x86.VUNPCKLPD, x86.VUNPCKLPS},
	vec.ZipHigh:  {x86.VUNPCKHPD, x86.VUNPCKHPS},
	vec.MulPairs: {nil, x86.VPMADDWD},
	vec.Move:     {x86.VMOVAPS, x86.VMOVAPS},
	vec.Splat:    broadcast,
}

var broadcast = forms{x86.VBROADCASTSD, x86.VBROADCASTSS}

// fused lists the 132, 213 and 231 orders of each fused operation.
var fused = map[vec.Op][3]forms{
	vec.MulAdd: {
		{x86.VFMADD132PD, x86.VFMADD132PS}, {x86.VFMADD213PD, x86.VFMADD213PS}, {x86.VFMADD231PD, x86.VFMADD231PS},
	},
	vec.MulLess: {
		{x86.VFMSUB132PD, x86.VFMSUB132PS}, {x86.VFMSUB213PD, x86.VFMSUB213PS}, {x86.VFMSUB231PD, x86.VFMSUB231PS},
	},
	vec.MulSub: {
		{x86.VFNMADD132PD, x86.VFNMADD132PS}, {x86.VFNMADD213PD, x86.VFNMADD213PS}, {x86.VFNMADD231PD, x86.VFNMADD231PS},
	},
}

// predicates lists the conditions of VCMPPD, in the forms that raise no exception.
var predicates = map[vec.Op]operand.U8{vec.Equal: 0x00, vec.NotEqual: 0x04, vec.Less: 0x11}

// lowering turns the instructions of one function into avo's.
type lowering struct {
	*build.Context
	format    vec.Format
	constants operand.Mem
	evex      bool // whether the target is AVX-512
}

// The sizes of the narrowest and the widest register.
const xmmBytes, zmmBytes = vec.PartBytes, 64

var registerSizes = map[int]reg.Spec{16: reg.S128, 32: reg.S256, 64: reg.S512}

// word is a constant in memory that AVX-512 broadcasts as it reads it.
type word struct{ operand.Mem }

// place returns o as an avo operand; a vector gets the narrowest register that holds width bytes.
func (l lowering) place(o vec.Operand, width int) operand.Op {
	switch o.Class {
	case vec.Vector:
		return reg.Vector.Lookup(reg.Index(o.Reg), registerSizes[max(width, xmmBytes)])
	case vec.Predicate:
		return reg.Opmask.Lookup(reg.Index(o.Reg+1), reg.S64)
	case vec.Integer:
		return integers[o.Reg]
	case vec.Memory, vec.Constant:
		m := operand.Mem{Base: integers[o.Reg], Disp: o.Offset}
		if o.Class == vec.Constant && l.evex {
			return word{m}
		}
		return m
	default:
		return nil
	}
}

// byLanes returns the instruction that suits lanes of the given bits.
func byLanes[Instruction any](bits int, for64, for32 Instruction) Instruction {
	if bits == 32 {
		return for32
	}
	return for64
}

// issue emits the form that suits lanes of the given bits.
func (l lowering) issue(f forms, bits int, operands ...operand.Op) {
	var suffixes []string
	for i, o := range operands {
		if w, ok := o.(word); ok {
			operands[i], suffixes = w.Mem, []string{"BCST"}
		}
	}
	in, err := byLanes(bits, f[0], f[1])(operands...)
	if err != nil {
		panic(fmt.Sprintf("amd64: %v: %v", err, operands))
	}
	in.Suffixes = append(in.Suffixes, suffixes...)
	l.Instruction(in)
}

func (l lowering) lower(in vec.Instr) {
	dst := l.place(in.Dst, in.Width)
	var args []operand.Op
	for _, a := range in.Args {
		args = append(args, l.place(a, in.Width))
	}
	switch f, ok := direct[in.Op]; {
	case l.evex && l.lowerEVEX(in, dst, args):
	case ok:
		slices.Reverse(args)
		l.issue(f, in.Bits, append(args, dst)...)
	case in.Op < vec.Zero:
		l.arithmetic(in, dst, args)
	case in.Op < vec.Param:
		l.transfer(in, dst, args)
	default:
		l.control(in, dst, args)
	}
}

func (l lowering) arithmetic(in vec.Instr, dst operand.Op, args []operand.Op) {
	switch in.Op {
	case vec.MulAdd, vec.MulSub, vec.MulLess:
		l.fuse(in, dst, args[0], args[1], args[2])
	case vec.Less, vec.Equal, vec.NotEqual:
		l.issue(forms{x86.VCMPPD, x86.VCMPPS}, in.Bits, predicates[in.Op], args[1], args[0], dst)
	case vec.Select:
		l.VBLENDVPS(args[0], args[1], args[2], dst)
	case vec.AndNot:
		l.VANDNPS(args[0], args[1], dst)
	case vec.MulAddMixedBytes:
		l.mulAddBytes(in)
	case vec.ShiftLeft:
		l.issue(forms{x86.VPSLLQ, x86.VPSLLD}, in.Bits, operand.U8(in.Imm), args[0], dst)
	case vec.ShiftRight:
		l.issue(forms{x86.VPSRLQ, x86.VPSRLD}, in.Bits, operand.U8(in.Imm), args[0], dst)
	default:
		panic(fmt.Sprint("amd64: no lowering of operation ", in.Op))
	}
}

// fuse emits dst = ±c ± a*b in the order that overwrites the right operand.
func (l lowering) fuse(in vec.Instr, dst, a, b, c operand.Op) {
	order := fused[in.Op]
	if dst == b {
		a, b = b, a
	}
	if dst != a && dst != c {
		l.move(max(in.Width, xmmBytes), c, dst)
		c = dst
	}
	switch {
	case dst == c:
		l.issue(order[2], in.Bits, b, a, dst)
	case !operand.IsRegister(b):
		l.issue(order[0], in.Bits, b, c, dst)
	default:
		l.issue(order[1], in.Bits, c, b, dst)
	}
}

// move copies width bytes between a register and memory.
func (l lowering) move(width int, from, to operand.Op) {
	if w, ok := from.(word); ok {
		l.VPBROADCASTQ(w.Mem, to)
		return
	}
	switch width {
	case 1:
		l.VPEXTRB(operand.U8(0), from, to) // nothing loads so little
	case 2:
		l.VPEXTRW(operand.U8(0), from, to)
	case 4:
		l.VMOVSS(from, to)
	case 8:
		l.VMOVSD(from, to)
	default:
		l.VMOVUPS(from, to)
	}
}

func (l lowering) transfer(in vec.Instr, dst operand.Op, args []operand.Op) {
	low := l.place(in.Dst, xmmBytes)
	switch in.Op {
	case vec.Zero:
		l.VXORPS(low, low, low)
	case vec.Reserve:
	case vec.Load:
		l.move(in.Width, args[0], dst)
	case vec.Store:
		l.move(in.Width, args[1], args[0])
	case vec.LoadPart:
		l.VINSERTF128(operand.U8(in.Imm), args[1], dst, dst)
	case vec.Widen:
		l.widen(in)
	case vec.Shorten:
		l.shorten(in)
	case vec.Prefetch:
		l.PREFETCHT0(args[0])
	case vec.Insert:
		element := l.element(in)
		if in.Imm == 0 {
			l.move(l.format.Size(), element, low)
			return
		}
		scratch := args[3]
		l.issue(forms{x86.VPBROADCASTQ, x86.VPBROADCASTD}, in.Bits, element, scratch)
		mask := (1<<(in.Bits/32) - 1) << (in.Imm * in.Bits / 32)
		l.VBLENDPS(operand.U8(mask), scratch, args[0], dst)
	case vec.UpperHalf:
		switch in.Width {
		case 32:
			l.VEXTRACTF128(operand.U8(1), args[0], low)
		case 16:
			l.VUNPCKHPD(args[0], args[0], low)
		default:
			l.VMOVSHDUP(args[0], low)
		}
	default:
		panic(fmt.Sprint("amd64: no lowering of operation ", in.Op))
	}
}

// element returns the memory that an Insert reads.
func (l lowering) element(in vec.Instr) operand.Mem {
	return operand.Mem{Base: integers[in.Args[1].Reg], Index: integers[in.Args[2].Reg], Scale: uint8(l.format.Size())}
}

func address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func (l lowering) control(in vec.Instr, dst operand.Op, args []operand.Op) {
	label := operand.LabelRef(in.Name)
	switch in.Op {
	case vec.Param:
		l.MOVQ(address(l.Param(in.Name)), dst)
	case vec.SaveParam:
		l.MOVQ(args[0], address(l.Param(in.Name)))
	case vec.SplatParam:
		l.issue(broadcast, in.Bits, address(l.Param(in.Name)), dst)
	case vec.Constants:
		l.LEAQ(l.constants, dst)
	case vec.LoadIndex:
		l.MOVLQSX(args[0], dst)
	case vec.Literal:
		l.MOVQ(operand.I32(in.Imm), dst)
	case vec.Offset:
		if in.Imm == 0 {
			l.MOVQ(args[0], dst)
		} else {
			l.ADDQ(operand.I32(in.Imm), dst)
		}
	case vec.Multiply:
		l.IMULQ(args[1], dst)
	case vec.OffsetScaled:
		if in.Imm == 1 && dst == args[0] { // more ports can add than form an address
			l.ADDQ(args[1], dst)
			break
		}
		l.LEAQ(operand.Mem{Base: integers[in.Args[0].Reg], Index: integers[in.Args[1].Reg], Scale: uint8(in.Imm)}, dst)
	case vec.Deduct:
		l.SUBQ(args[1], dst)
	case vec.Negate:
		l.MOVQ(args[0], dst)
		l.NEGQ(dst)
	case vec.Label:
		if in.Imm == 1 {
			l.Instruction(&ir.Instruction{Opcode: "PCALIGN", Operands: []operand.Op{operand.U8(64)}})
		}
		l.Label(in.Name)
	case vec.Jump:
		l.JMP(label)
	case vec.JumpLess:
		l.CMPQ(args[0], operand.I32(in.Imm))
		l.JLT(label)
	case vec.JumpAtLeast:
		l.CMPQ(args[0], operand.I32(in.Imm))
		l.JGE(label)
	case vec.JumpClear:
		l.TESTQ(operand.I32(in.Imm), args[0])
		l.JEQ(label)
	case vec.JumpNotBelow:
		l.CMPQ(args[0], args[1])
		l.JCC(label)
	case vec.JumpUnlessAll:
		signs := dst.(reg.GPPhysical).As32()
		l.VMOVMSKPS(args[0], signs)
		l.CMPL(signs, operand.U32(0xff))
		l.JNE(label)
	case vec.Return:
		if len(args) > 0 && in.Args[0].Class == vec.Integer {
			l.MOVQ(args[0], address(l.ReturnIndex(0)))
		} else if len(args) > 0 {
			l.result(in.Args[0])
		}
		l.VZEROUPPER()
		l.RET()
	default:
		panic(fmt.Sprint("amd64: no lowering of operation ", in.Op))
	}
}

// result returns lane 0 of x.
func (l lowering) result(x vec.Operand) {
	l.move(x.Type.Size(), l.place(x, xmmBytes), address(l.ReturnIndex(0)))
}
