package vec

import "math"

// Mask holds a truth value for each lane of a [Value].
type Mask []Operand

func (b *Builder) hasMaskRegisters() bool { return b.target.Masks > 0 }

// test issues an operation whose result is a mask.
func (b *Builder) test(op Op, x, y Value) Mask {
	if b.hasMaskRegisters() {
		return Mask(b.applyAs(Predicate, b.laneType([]Value{x, y}), op, 0, x, y))
	}
	return Mask(b.apply(op, 0, x, y))
}

// Less returns the mask of x < y.
func (b *Builder) Less(x, y Value) Mask { return b.test(Less, x, y) }

// Equal returns the mask of x == y.
func (b *Builder) Equal(x, y Value) Mask { return b.test(Equal, x, y) }

// NotEqual returns the mask of x != y.
func (b *Builder) NotEqual(x, y Value) Mask { return b.test(NotEqual, x, y) }

// Both returns the mask of the lanes that are set in p and in q.
func (b *Builder) Both(p, q Mask) Mask { return b.test(And, Value(p), Value(q)) }

// Either returns the mask of the lanes that are set in p or in q. It needs a target without mask registers.
func (b *Builder) Either(p, q Mask) Mask { return b.test(Or, Value(p), Value(q)) }

// All returns the mask of the lanes that are set in every vector of p.
func (b *Builder) All(p Mask) Mask {
	all := p[:1]
	for i := 1; i < len(p); i++ {
		all = b.Both(all, p[i:i+1])
	}
	return all
}

// JumpUnlessAll continues at label if any lane of p is clear.
func (b *Builder) JumpUnlessAll(p Mask, label string) {
	b.define(Integer, b.Type, Instr{Op: JumpUnlessAll, Args: []Operand{b.All(p)[0]}, Name: label})
}

// Select returns x where p is set and y elsewhere.
func (b *Builder) Select(p Mask, x, y Value) Value { return b.apply(Select, 0, Value(p), x, y) }

// Where returns x where p is set and 0 elsewhere.
func (b *Builder) Where(p Mask, x Value) Value {
	if b.hasMaskRegisters() {
		return b.Select(p, x, b.Zeros(1))
	}
	return b.And(Value(p), x)
}

// Unless returns 0 where p is set and x elsewhere.
func (b *Builder) Unless(p Mask, x Value) Value {
	if b.hasMaskRegisters() {
		return b.Select(p, b.Zeros(1), x)
	}
	return b.apply(AndNot, 0, x, Value(p))
}

// NaNWhere returns NaN where p is set and x elsewhere.
func (b *Builder) NaNWhere(p Mask, x Value) Value {
	if b.hasMaskRegisters() {
		return b.Select(p, b.Const(math.NaN()), x)
	}
	return b.Or(x, Value(p)) // all ones is a NaN
}

// FirstLanes returns the mask of the first n lanes, where n is taken modulo
// Lanes. It needs [FirstLanes].
func (b *Builder) FirstLanes(n Operand) Mask {
	args := []Operand{n, b.reserve(Integer), b.reserve(Integer)}
	return Mask{b.define(Predicate, b.Type, Instr{Op: FirstLanes, Args: args})}
}

// Not returns the mask of the lanes that are clear in p. It needs [FirstLanes].
func (b *Builder) Not(p Mask) Mask { return Mask(b.applyAs(Predicate, b.Type, Not, 0, Value(p))) }

// Within runs body with its loads and stores held to the lanes of p. The other
// lanes load as 0. It needs [FirstLanes].
func (b *Builder) Within(p Mask, body func()) {
	b.partial = p
	body()
	b.partial = nil
}

// RotateLanes returns x with lane i+n in lane i, all modulo Lanes. n must be
// less than Lanes. It needs [FirstLanes].
func (b *Builder) RotateLanes(x Value, n Operand) Value {
	// The indices are a window on a table that counts the lanes twice over.
	perWord := 64 / b.Bits
	table := make([]uint64, 2*b.Lanes()/perWord)
	for i := range 2 * b.Lanes() {
		table[i/perWord] |= uint64(i%b.Lanes()) << (i % perWord * b.Bits)
	}
	window := b.After(b.pool, n).Plus(b.constant(b.Type, table)[0].Offset)
	return b.apply(Permute, 0, b.Hold(b.At(window, 1)), x)
}

// JumpAtPageEnd continues at label if the vector at p may reach into the next
// page. It needs [FirstLanes].
func (b *Builder) JumpAtPageEnd(p Operand, label string) {
	b.define(Integer, Int, Instr{Op: JumpAtPageEnd, Args: []Operand{p}, Name: label})
}

// PastBoundary returns the number of elements by which p is past an aligned
// vector. It needs [FirstLanes].
func (b *Builder) PastBoundary(p Operand) Operand {
	return b.define(Integer, Int, Instr{Op: PastBoundary, Args: []Operand{p}})
}

// LastBytes returns a vector whose last n bytes are all ones, and the others 0.
// n must be at most Bytes.
func (b *Builder) LastBytes(n Operand) Value {
	// It is a window on a table of a vector of zeros and a vector of ones.
	table := make([]uint64, 2*b.Bytes()/8)
	for i := len(table) / 2; i < len(table); i++ {
		table[i] = math.MaxUint64
	}
	bytes := b.pool
	bytes.Type = I8
	return b.At(b.After(bytes, n).Plus(b.constant(I8, table)[0].Offset), 1)
}
