package vec

import (
	"fmt"
	"slices"
	"strings"
)

// Value is a run of vectors. An operation on it is issued for each vector in
// turn, which interleaves their dependency chains. A Value of one vector
// combines with a longer one by repetition.
type Value []Operand

// Builder records the description of one kernel, for one format and target.
type Builder struct {
	Format
	fn      Func
	target  Target
	width   int
	pool    Operand
	offsets map[string]int // of the constants in the pool, in words
	partial Mask           // the mask of the loads and stores, if there is one
	serial  int            // registers so far
	labels  int
	err     error // the first mistake in the description
}

// NewBuilder starts the kernel called name.
func NewBuilder(name string, f Format, t Target) *Builder {
	b := &Builder{Format: f, fn: Func{Name: name, Format: f}, target: t, width: t.Bytes, offsets: map[string]int{}}
	b.pool = b.define(Integer, f.Type, Instr{Op: Constants})
	return b
}

// Finish allocates registers and returns the kernel.
func (b *Builder) Finish() (Func, error) {
	if len(b.fn.Constants) == 0 {
		b.fn.Code = b.fn.Code[1:]
	}
	if b.err == nil {
		b.err = allocate(b.fn.Code, b.target)
	}
	if b.err != nil {
		return Func{}, fmt.Errorf("%s: %w", b.fn.Name, b.err)
	}
	return b.fn, nil
}

func (b *Builder) failf(format string, args ...any) {
	if b.err == nil {
		b.err = fmt.Errorf(format, args...)
	}
}

// Signature returns the Go signature of the kernel, without "func" and its name.
func (f Func) Signature() string {
	var list []string
	for _, p := range f.Parameters {
		list = append(list, p.Name+" "+p.GoType())
	}
	return strings.TrimSpace("(" + strings.Join(list, ", ") + ") " + f.Result.Go)
}

// Narrow runs body with only the first lanes of each vector in use.
func (b *Builder) Narrow(lanes int, body func()) {
	outer := b.width
	b.width = min(lanes*b.Size(), b.Bytes())
	body()
	b.width = outer
}

// Weave runs x and y, and then merges their instructions evenly. They must be
// independent and have no jumps. A slow chain in one then leaves room for the
// other, in a CPU that would not look far enough ahead to find it.
func (b *Builder) Weave(x, y func()) {
	start := len(b.fn.Code)
	x()
	middle := len(b.fn.Code)
	y()
	xs, ys := slices.Clone(b.fn.Code[start:middle]), slices.Clone(b.fn.Code[middle:])
	for i, j := 0, 0; i+j < len(xs)+len(ys); {
		if i < len(xs) && i*len(ys) <= j*len(xs) {
			b.fn.Code[start+i+j] = xs[i]
			i++
		} else {
			b.fn.Code[start+i+j] = ys[j]
			j++
		}
	}
}

func (b *Builder) emit(in Instr) {
	if in.Bits == 0 {
		in.Bits = b.Bits
	}
	if in.Width == 0 {
		in.Width = b.width
	}
	b.fn.Code = append(b.fn.Code, in)
}

// define emits in with a new register as its destination.
func (b *Builder) define(c Class, t Type, in Instr) Operand {
	b.serial++
	in.Dst, in.Bits = Operand{Reg: b.serial, Class: c, Type: t}, t.Bits
	b.emit(in)
	return in.Dst
}

// reserve returns a register with anything in it.
func (b *Builder) reserve(c Class) Operand { return b.define(c, b.Type, Instr{Op: Reserve}) }

// register returns o in a register.
func (b *Builder) register(o Operand) Operand {
	switch o.Class {
	case Memory:
		return b.define(Vector, o.Type, Instr{Op: Load, Args: append([]Operand{o}, b.partial...)})
	case Constant:
		return b.define(Vector, o.Type, Instr{Op: Load, Args: []Operand{o}})
	default:
		return o
	}
}

// readsInPlace reports whether an instruction that took o straight from memory
// would read no more than it may.
func (b *Builder) readsInPlace(o Operand) bool {
	return o.Class == Constant || o.Class == Memory && b.width >= PartBytes && b.partial == nil
}

// apply issues op for each vector of its arguments. The result has the type of the last.
func (b *Builder) apply(op Op, imm int, args ...Value) Value {
	return b.applyAs(Vector, b.laneType(args), op, imm, args...)
}

// laneType returns the type of the last argument, whose lanes must be as wide as the others'.
func (b *Builder) laneType(args []Value) Type {
	t := args[len(args)-1][0].Type
	for _, o := range slices.Concat(args...) {
		if o.Type.Bits != t.Bits {
			b.failf("an operation mixes %s and %s", o.Type.Go, t.Go)
		}
	}
	return t
}

// applyAs is apply with results of the given class and type.
func (b *Builder) applyAs(c Class, t Type, op Op, imm int, args ...Value) Value {
	n := 0
	for _, a := range args {
		n = max(n, len(a))
	}
	for i, a := range args {
		// Load a repeated operand once, unless the operation must overwrite it.
		if len(a) < n && !slices.Equal(b.target.Overwrites[op], []int{i}) {
			args[i] = b.Hold(a)
		}
	}
	result := make(Value, n)
	for v := range result {
		operands := make([]Operand, len(args))
		inMemory := false
		for i := len(args) - 1; i >= 0; i-- {
			o := args[i][v%len(args[i])]
			if b.readsInPlace(o) && !inMemory && slices.Contains(b.target.MemoryArgs[op], i) {
				inMemory = true
			} else {
				o = b.register(o)
			}
			operands[i] = o
		}
		result[v] = b.define(c, t, Instr{Op: op, Args: operands, Imm: imm})
	}
	return result
}

// Set assigns x to the variable v, which is how a loop carries a value.
// x must not be used afterwards.
func (b *Builder) Set(v, x Value) {
	for i := range v {
		if !b.redirect(x[i], v[i]) {
			b.emit(Instr{Op: Move, Dst: v[i], Args: []Operand{b.register(x[i])}})
		}
	}
}

// redirect makes the instruction that defines from write to instead, if
// nothing since has touched either.
func (b *Builder) redirect(from, to Operand) bool {
	for i := len(b.fn.Code) - 1; i >= 0; i-- {
		in := &b.fn.Code[i]
		if in.Dst.is(from) {
			in.Dst = to
			return true
		}
		if in.Op == Label || in.Dst.is(to) || slices.ContainsFunc(in.Args, from.is) || slices.ContainsFunc(in.Args, to.is) {
			break
		}
	}
	return false
}

// is reports whether o and p are one register, whatever their types.
func (o Operand) is(p Operand) bool { return o.Reg == p.Reg && o.Class == p.Class }
