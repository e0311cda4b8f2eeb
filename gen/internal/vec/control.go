package vec

import (
	"fmt"
	"slices"
)

// Copy returns a new integer that equals i.
func (b *Builder) Copy(i Operand) Operand {
	return b.define(Integer, i.Type, Instr{Op: Offset, Args: []Operand{i}})
}

// Increase adds by to the integer or pointer i.
func (b *Builder) Increase(i Operand, by int) {
	b.emit(Instr{Op: Offset, Dst: i, Args: []Operand{i}, Imm: by})
}

// After returns the address n elements after p.
func (b *Builder) After(p, n Operand) Operand {
	return b.define(Integer, p.Type, Instr{Op: OffsetScaled, Args: []Operand{p, n}, Imm: p.Type.Size()})
}

// Negative returns a new integer that equals -i.
func (b *Builder) Negative(i Operand) Operand {
	return b.define(Integer, i.Type, Instr{Op: Negate, Args: []Operand{i}})
}

// Decrease takes the integer by from i.
func (b *Builder) Decrease(i, by Operand) {
	b.emit(Instr{Op: Deduct, Dst: i, Args: []Operand{i, by}})
}

// Skip moves the pointer p forward by n elements.
func (b *Builder) Skip(p, n Operand) {
	b.emit(Instr{Op: OffsetScaled, Dst: p, Args: []Operand{p, n}, Imm: p.Type.Size()})
}

// IncreaseBy adds the integer by to i. For a pointer that is so many bytes.
func (b *Builder) IncreaseBy(i, by Operand) {
	b.emit(Instr{Op: OffsetScaled, Dst: i, Args: []Operand{i, by}, Imm: 1})
}

// Multiply multiplies the integer i by another.
func (b *Builder) Multiply(i, by Operand) {
	b.emit(Instr{Op: Multiply, Dst: i, Args: []Operand{i, by}})
}

// Literal returns a new integer.
func (b *Builder) Literal(i int) Operand { return b.define(Integer, Int, Instr{Op: Literal, Imm: i}) }

// Assign sets the integer or pointer i to j.
func (b *Builder) Assign(i, j Operand) {
	b.emit(Instr{Op: Offset, Dst: i, Args: []Operand{j}})
}

// NewLabel returns an unused label that starts with name.
func (b *Builder) NewLabel(name string) string {
	b.labels++
	return fmt.Sprint(name, b.labels)
}

// Place puts label before the next instruction.
func (b *Builder) Place(label string) {
	wanted := slices.ContainsFunc(b.fn.Code, func(in Instr) bool { return in.Name == label })
	if wanted || !b.returned() {
		b.emit(Instr{Op: Label, Name: label})
	}
}

// Jump continues at label.
func (b *Builder) Jump(label string) {
	if !b.returned() {
		b.emit(Instr{Op: Jump, Name: label})
	}
}

// returned reports whether the last instruction left the kernel, so that nothing runs on into the next.
func (b *Builder) returned() bool { return b.fn.Code[len(b.fn.Code)-1].Op == Return }

// JumpIfLess continues at label if i < limit.
func (b *Builder) JumpIfLess(i Operand, limit int, label string) {
	b.emit(Instr{Op: JumpLess, Args: []Operand{i}, Imm: limit, Name: label})
}

// JumpIfAtLeast continues at label if i >= limit.
func (b *Builder) JumpIfAtLeast(i Operand, limit int, label string) {
	b.emit(Instr{Op: JumpAtLeast, Args: []Operand{i}, Imm: limit, Name: label})
}

// JumpIfNotBelow continues at label unless 0 <= i < limit.
func (b *Builder) JumpIfNotBelow(i, limit Operand, label string) {
	b.emit(Instr{Op: JumpNotBelow, Args: []Operand{i, limit}, Name: label})
}

// JumpIfClear continues at label if i has none of the adjacent bits of mask.
func (b *Builder) JumpIfClear(i Operand, mask int, label string) {
	b.emit(Instr{Op: JumpClear, Args: []Operand{i}, Imm: mask, Name: label})
}

// Loop runs body and takes step from n, for as long as n >= step.
func (b *Builder) Loop(n Operand, step int, body func()) {
	end := b.NewLabel("end")
	b.JumpIfLess(n, step, end)
	b.atLeastOnce(n, step, step >= b.Lanes(), body)
	b.Place(end)
}

// Repeat runs body for each step in a fixed total, which holds one at least.
func (b *Builder) Repeat(total, step int, body func()) {
	b.atLeastOnce(b.Literal(total), step, false, body)
}

func (b *Builder) atLeastOnce(n Operand, step int, hot bool, body func()) {
	top := Instr{Op: Label, Name: b.NewLabel("loop")}
	if hot {
		top.Imm = 1
	}
	b.emit(top)
	body()
	b.Increase(n, -step)
	b.JumpIfAtLeast(n, step, top.Name)
}

// HotLoop is Loop for a short step whose speed counts.
func (b *Builder) HotLoop(n Operand, step int, body func()) {
	end := b.NewLabel("end")
	b.JumpIfLess(n, step, end)
	b.atLeastOnce(n, step, true, body)
	b.Place(end)
}

// IfBit runs body if n has the given bit, a power of two.
func (b *Builder) IfBit(n Operand, bit int, body func()) {
	skip := b.NewLabel("skip")
	b.JumpIfClear(n, bit, skip)
	body()
	b.Place(skip)
}

// Return leaves a kernel that has no result.
func (b *Builder) Return() { b.emit(Instr{Op: Return}) }

// ReturnLane leaves the kernel with lane 0 of x as its result.
func (b *Builder) ReturnLane(x Value) {
	b.fn.Result = x[0].Type
	b.emit(Instr{Op: Return, Args: b.Hold(x)})
}

// ReturnCount leaves the kernel with the integer n as its result.
func (b *Builder) ReturnCount(n Operand) {
	b.fn.Result = Int
	b.emit(Instr{Op: Return, Args: []Operand{n}})
}
