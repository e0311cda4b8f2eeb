package vec

// PartBytes is the size of the narrowest register, and of the parts within which lanes move cheaply.
const PartBytes = 16

func memory(p Operand, offset int) Operand {
	return Operand{Reg: p.Reg, Class: Memory, Offset: p.Offset + offset, Type: p.Type}
}

// Plus returns the pointer so many bytes after o. It is good only for naming memory.
func (o Operand) Plus(bytes int) Operand {
	o.Offset += bytes
	return o
}

// At names the n vectors at p. They are read where they are used: call Hold to
// read them now.
func (b *Builder) At(p Operand, n int) Value {
	x := make(Value, n)
	for i := range x {
		x[i] = memory(p, i*b.Bytes())
	}
	return x
}

// Hold returns x in registers.
func (b *Builder) Hold(x Value) Value {
	held := make(Value, len(x))
	for i, o := range x {
		held[i] = b.register(o)
	}
	return held
}

// Store writes x to the memory that to names. If that has a shorter type, the
// lanes are converted, and take fewer bytes.
func (b *Builder) Store(to, x Value) {
	for i, o := range x {
		o, width := b.register(o), b.width*to[i].Type.Bits/o.Type.Bits
		if width != b.width {
			o = b.shorten(o, to[i].Type)
		}
		b.emit(Instr{Op: Store, Args: append([]Operand{to[i], o}, b.partial...), Width: width})
	}
}

// Prefetch asks for the cache line at p, which need not be mapped.
func (b *Builder) Prefetch(p Operand) { b.emit(Instr{Op: Prefetch, Args: []Operand{memory(p, 0)}}) }

// Splat returns element i at p in every lane.
func (b *Builder) Splat(p Operand, i int) Value {
	return Value{b.define(Vector, p.Type, Instr{Op: Splat, Args: []Operand{memory(p, i*p.Type.Size())}})}
}

// LoadPart reads the PartBytes at p into a part of the vector x, and returns x.
// The parts are filled in order: the first makes a new vector, and x may be nil.
func (b *Builder) LoadPart(x Value, part int, p Operand) Value {
	if part == 0 {
		return Value{b.define(Vector, p.Type, Instr{Op: Load, Args: []Operand{memory(p, 0)}, Width: PartBytes})}
	}
	b.emit(Instr{Op: LoadPart, Dst: x[0], Args: []Operand{x[0], memory(p, 0)}, Imm: part})
	return x
}

// Gather returns the vector x[index[0]], x[index[1]] and so on. It jumps to
// outside at an index that is not below length.
func (b *Builder) Gather(x, length, index Operand, outside string) Value {
	result, scratch := b.reserve(Vector), b.reserve(Vector)
	for lane := range b.width / b.Size() {
		i := b.LoadInt32(index.Plus(lane * I32.Size()))
		b.JumpIfNotBelow(i, length, outside)
		b.emit(Instr{Op: Insert, Dst: result, Args: []Operand{result, x, i, scratch}, Imm: lane})
	}
	return Value{result}
}

// LoadInt32 returns the int32 at p as an integer.
func (b *Builder) LoadInt32(p Operand) Operand {
	return b.define(Integer, Int, Instr{Op: LoadIndex, Args: []Operand{memory(p, 0)}})
}
