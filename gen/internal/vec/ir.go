// Package vec is the language in which kernels are described: a small set of
// operations on vectors and masks, with integers and jumps for the loops around
// them. A [Target] supplies the width of a vector and the number of registers.
package vec

// Op is an operation. Its comment calls the arguments a, b and c.
type Op int

// The operations come in groups, by which a target may sort them. One that is
// marked optional is issued only to a target that lists it.
const (
	// Operations on floating-point lanes. Each rounds once.

	Add        Op = iota // a + b
	Sub                  // a - b
	Mul                  // a * b
	Div                  // a / b
	Sqrt                 // √a
	MulAdd               // c + a*b
	MulSub               // c - a*b
	MulLess              // optional: a*b - c
	MulAddLane           // optional: c + a*b, with lane 0 of b for every lane
	Less                 // the mask of a < b
	Equal                // the mask of a == b
	NotEqual             // the mask of a != b
	Convert              // the signed 32-bit integer a as a float32
	Max                  // optional: a if a > b, else b
	Min                  // with Max: a if a < b, else b
	Maximum              // optional: max(a, b), as in Go
	Minimum              // with Maximum: min(a, b)
	Ldexp                // optional: a * 2**b, for a whole b
	Exponent             // optional: ⌊log₂|a|⌋, which is -Inf for 0
	Fraction             // with Exponent: a / 2**Exponent(a); 1 for ±0 and +Inf, NaN below 0

	// Operations on bits and integer lanes.

	And    // also of masks
	AndNot // a &^ b
	Or
	Xor
	Not    // with FirstLanes: of a mask
	Select // b where the mask a is set, else c
	IntAdd
	IntSub
	ShiftLeft  // a << Imm
	ShiftRight // a >> Imm, unsigned
	RotateLeft // optional: by Imm bits
	Shuffle    // unless there is RotateLeft: byte i is byte b[i] of the same 16 bytes of a
	Permute    // with FirstLanes: lane i is lane a[i] of b
	ZipLow     // in each 16 bytes, the lanes of the lower halves of a and b in turn
	ZipHigh    // the same of the upper halves

	// Exact products of short integers, summed in 32-bit lanes. Which lane gets a product is the target's choice.

	MulPairs         // optional: the products of the int16 of a and b
	MulAddPairs      // unless there is MulPairs: c plus those products
	MulAddBytes      // optional: c plus the products of the int8 of a and b
	MulAddMixedBytes // optional: the same with the bytes of a unsigned

	// Moving data.

	Zero
	Move
	Reserve   // a register with anything in it
	Load      // Width bytes at a, and zeros above them; only the lanes of the mask b, if there is a b
	Store     // the low Width bytes of b to a; only the lanes of the mask c, if there is a c
	LoadPart  // a with the 16 bytes at b as its part Imm, for each part in turn
	Widen     // the elements at a, each as the wider type of the result
	Shorten   // the lanes of a as the shorter type of the result, in its low bytes; may overwrite b
	Prefetch  // asks for the cache line at a, which need not be mapped
	Splat     // the element at a in every lane
	Insert    // a with element c of the array b in lane Imm, for each lane in turn; may overwrite c and a fourth argument
	UpperHalf // the upper half of the low Width bytes of a, moved down

	// Integers, arguments and control.

	Param        // the pointer or integer parameter Name
	SaveParam    // a becomes the value of the parameter Name
	SplatParam   // the floating-point parameter Name in every lane
	Constants    // the address of the function's constants
	LoadIndex    // the int32 at a, sign-extended
	Literal      // Imm
	Offset       // a + Imm
	OffsetScaled // a + b*Imm
	Multiply     // a * b, where Dst is a
	Deduct       // a - b, where Dst is a
	Negate       // -a
	FirstLanes   // optional: the mask of the first a mod Lanes lanes; may overwrite b and c
	PastBoundary // with FirstLanes: the number of elements by which the address a is past an aligned vector
	Label        // at the top of a hot loop if Imm is 1
	Jump
	JumpLess      // if a < Imm
	JumpAtLeast   // if a >= Imm
	JumpClear     // if a & Imm == 0, where the bits of Imm are adjacent
	JumpNotBelow  // if a >= b, unsigned
	JumpUnlessAll // if any lane of the mask a is clear; may overwrite a and Dst
	JumpAtPageEnd // with FirstLanes: if the address a is in the last vector of a page; may overwrite Dst
	Return        // with a, or its lane 0, as the result, if there is an a
)

// Operand is a register, or the memory at an offset from an integer register.
// Registers are virtual until Builder.Finish numbers them from 0 in each class.
type Operand struct {
	Reg    int
	Class  Class
	Offset int
	Type   Type // of the lanes of a vector, or of the elements at an address
}

// Class says what an Operand is.
type Class int

// The classes of operand.
const (
	None Class = iota
	Vector
	Integer
	Predicate // a mask register
	Memory
	Constant // memory that holds one word, if the target broadcasts, and else a vector
)

// Instr is one operation with its operands.
type Instr struct {
	Op    Op
	Dst   Operand
	Args  []Operand
	Imm   int
	Name  string // of a label or a parameter
	Bits  int    // in a lane of the vectors that it works on
	Width int    // the low bytes of the vector that matter
}

// Parameter is a parameter of a kernel.
type Parameter struct {
	Name  string
	Type  Type
	Array bool // whether it points to elements
}

// GoType returns the type of the parameter in the kernel's declaration.
func (p Parameter) GoType() string {
	if p.Array {
		return "*" + p.Type.Go
	}
	return p.Type.Go
}

// Func is a finished kernel, ready to be lowered.
type Func struct {
	Name       string
	Format     Format
	Parameters []Parameter
	Result     Type // zero if there is none
	Code       []Instr
	Constants  []uint64
}
