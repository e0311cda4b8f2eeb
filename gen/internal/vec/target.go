package vec

import "slices"

// Target is an instruction set: what a Builder must know of it, and how its
// kernels become a file.
type Target struct {
	// Name is that of the backend which it serves, as in package backend.
	Name string
	// Bytes is the size of a vector: 32 or 64. Narrower registers are taken in pairs.
	Bytes int
	// Vectors and Integers are the numbers of registers.
	Vectors, Integers int
	// Masks is the number of mask registers. Without any, a mask is a vector
	// whose lanes are all ones or all zeros.
	Masks int
	// Broadcasts says that one word in memory can stand for a vector full of it.
	Broadcasts bool
	// Optional lists the optional operations that it has.
	Optional []Op
	// MemoryArgs lists for each operation the arguments of which one may be in memory.
	MemoryArgs map[Op][]int
	// Overwrites lists, for the operations that restrict it, the arguments
	// whose register may take the result, best first.
	Overwrites map[Op][]int
	// Assemble returns the Go assembly file that defines funcs.
	Assemble func(funcs []Func) ([]byte, error)
}

// With returns the target with one more optional operation.
func (t Target) With(op Op) Target {
	t.Optional = append(slices.Clone(t.Optional), op)
	return t
}

// Has reports whether the target has an optional operation.
func (b *Builder) Has(op Op) bool { return slices.Contains(b.target.Optional, op) }

// Bytes is the size of a vector.
func (b *Builder) Bytes() int { return b.target.Bytes }

// Lanes is the number of elements in a vector.
func (b *Builder) Lanes() int { return b.target.Bytes / b.Size() }

// Registers is the number of vectors that can be held at once.
func (b *Builder) Registers() int { return b.target.Vectors }

// Backend returns [Target.Name].
func (b *Builder) Backend() string { return b.target.Name }
