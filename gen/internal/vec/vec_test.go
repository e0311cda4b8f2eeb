package vec_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/gen/internal/vec"
)

var toy = vec.Target{
	Bytes: 32, Vectors: 6, Integers: 4,
	MemoryArgs: map[vec.Op][]int{vec.Add: {1}},
	Overwrites: map[vec.Op][]int{vec.MulAdd: {2}},
}

func build(t *testing.T, describe func(b *vec.Builder)) vec.Func {
	t.Helper()
	b := vec.NewBuilder("Toy", vec.Float32, toy)
	describe(b)
	fn, err := b.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return fn
}

func only(fn vec.Func, ops ...vec.Op) []vec.Instr {
	return slices.DeleteFunc(slices.Clone(fn.Code), func(in vec.Instr) bool { return !slices.Contains(ops, in.Op) })
}

// interpret runs a kernel with an integer for each vector. Every parameter is n, and a load gives its address.
func interpret(t *testing.T, fn vec.Func, n int) int {
	t.Helper()
	registers := map[vec.Class][]int{vec.Vector: make([]int, toy.Vectors), vec.Integer: make([]int, toy.Integers)}
	for next := 0; ; next++ {
		in, x, result := fn.Code[next], make([]int, 3), 0
		for i, a := range in.Args {
			if a.Class == vec.Memory {
				x[i] = registers[vec.Integer][a.Reg] + a.Offset
			} else {
				x[i] = registers[a.Class][a.Reg]
			}
		}
		switch in.Op {
		case vec.Param:
			result = n
		case vec.Load, vec.Move, vec.Offset:
			result = x[0] + in.Imm
		case vec.Add:
			result = x[0] + x[1]
		case vec.MulAdd:
			result = x[0]*x[1] + x[2]
		case vec.JumpLess, vec.JumpAtLeast:
			if (x[0] < in.Imm) == (in.Op == vec.JumpLess) {
				next = slices.IndexFunc(fn.Code, func(l vec.Instr) bool { return l.Op == vec.Label && l.Name == in.Name })
			}
		case vec.Return:
			return x[0]
		case vec.Label:
		default:
			t.Fatalf("operation %d is not interpreted", in.Op)
		}
		if in.Dst.Class != vec.None {
			registers[in.Dst.Class][in.Dst.Reg] = result
		}
	}
}

// TestRegistersKeepTheirValues runs random loops, in which some variables are only read, beside the same in Go.
func TestRegistersKeepTheirValues(t *testing.T) {
	const variables, turns = 4, 3
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		steps, answer := make([][5]int, 1+rng.IntN(5)), rng.IntN(variables)
		for i := range steps {
			for j := range steps[i] {
				steps[i][j] = rng.IntN(variables)
			}
		}
		fn := build(t, func(b *vec.Builder) {
			x, n := b.Array("x"), b.Count("n")
			v := slices.Collect(slices.Chunk(b.Hold(b.At(x, variables)), 1))
			b.Loop(n, 1, func() {
				for _, s := range steps {
					product, sum := b.MulAdd(v[s[2]], v[s[3]], v[s[4]]), b.Add(v[s[1]], b.At(x, 1))
					b.Set(v[s[0]], product)
					b.Set(v[s[4]], sum)
				}
			})
			b.ReturnLane(v[answer])
		})
		v := []int{turns, turns + 32, turns + 64, turns + 96}
		for range turns {
			for _, s := range steps {
				v[s[0]], v[s[4]] = v[s[2]]*v[s[3]]+v[s[4]], v[s[1]]+turns
			}
		}
		if got := interpret(t, fn, turns); got != v[answer] {
			t.Fatalf("seed %d: the kernel gives %d, want %d", seed, got, v[answer])
		}
	}
}

func TestSetNeedsNoMove(t *testing.T) {
	fn := build(t, func(b *vec.Builder) {
		x, sum := b.Array("x"), b.Zeros(2)
		b.Set(sum, b.Add(sum, b.At(x, 2)))
		b.Store(b.At(x, 2), sum)
	})
	if extra := only(fn, vec.Move, vec.Load); len(extra) > 0 {
		t.Errorf("needless instructions: %+v", extra)
	}
}

// TestNarrowReadsNoMore needs a load of its own, since an operand in memory is at least 16 bytes.
func TestNarrowReadsNoMore(t *testing.T) {
	fn := build(t, func(b *vec.Builder) {
		x := b.Array("x")
		b.Narrow(2, func() { b.ReturnLane(b.Add(b.Zeros(1), b.At(x, 1))) })
	})
	if loads := only(fn, vec.Load); len(loads) != 1 || loads[0].Width != 8 {
		t.Errorf("the loads are %+v, want one of 8 bytes", loads)
	}
}

func TestValuesHaveTheirOwnTypes(t *testing.T) {
	fn := build(t, func(b *vec.Builder) {
		halves, bytes := b.ArrayOf(vec.F16, "halves"), b.ArrayOf(vec.I8, "bytes")
		wide, short := b.Widen(b.At(halves, 1)), b.Widen(b.At(bytes, 1))
		if wide[0].Type != vec.F32 || short[0].Type != vec.I16 {
			t.Errorf("widening gives %v and %v", wide[0].Type, short[0].Type)
		}
		sums := b.MulAddShort(short, short, b.Zeros(1).As(vec.I32))
		b.Store(b.At(halves, 1), wide)
		b.Store(b.At(bytes, 1), sums)
		b.ReturnLane(sums)
	})
	if stores := only(fn, vec.Store); len(only(fn, vec.Shorten)) != 2 || stores[0].Width != 16 || stores[1].Width != 8 {
		t.Errorf("the stores are %+v, want 16 and 8 bytes", stores)
	}
	if want := "(halves *uint16, bytes *int8) int32"; fn.Signature() != want {
		t.Errorf("the signature is %s, want %s", fn.Signature(), want)
	}
}

func TestConstantsAreShared(t *testing.T) {
	fn := build(t, func(b *vec.Builder) { b.ReturnLane(b.Add(b.Add(b.Const(1), b.Const(2)), b.Const(1))) })
	want := slices.Concat(slices.Repeat([]uint64{0x3f8000003f800000}, 4), slices.Repeat([]uint64{0x4000000040000000}, 4))
	if !slices.Equal(fn.Constants, want) {
		t.Errorf("the constants are %x, want %x", fn.Constants, want)
	}
}

func TestWeaveAlternates(t *testing.T) {
	fn := build(t, func(b *vec.Builder) {
		x, y := b.Zeros(1), b.Zeros(1)
		b.Weave(func() { x = b.Sqrt(b.Sqrt(x)) }, func() { y = b.Convert(b.Convert(b.Convert(b.Convert(y)))) })
	})
	var got []vec.Op
	for _, in := range only(fn, vec.Sqrt, vec.Convert) {
		got = append(got, in.Op)
	}
	if want := []vec.Op{vec.Sqrt, vec.Convert, vec.Convert, vec.Sqrt, vec.Convert, vec.Convert}; !slices.Equal(got, want) {
		t.Errorf("the order is %v, want %v", got, want)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for want, describe := range map[string]func(b *vec.Builder, x vec.Operand){
		"out of registers":            func(b *vec.Builder, x vec.Operand) { b.Store(b.At(x, 7), b.Zeros(7)) },
		"mixes int8 and float32":      func(b *vec.Builder, x vec.Operand) { b.Add(b.At(x, 1).As(vec.I8), b.Zeros(1)) },
		"Widen takes int8 or halves":  func(b *vec.Builder, x vec.Operand) { b.Widen(b.At(x, 1)) },
		"float32 cannot be stored as": func(b *vec.Builder, x vec.Operand) { b.Store(b.At(x, 1).As(vec.I8), b.Zeros(1)) },
		"after Set consumed it": func(b *vec.Builder, x vec.Operand) {
			v, zero := b.Zeros(1), b.Zeros(1)
			b.Set(v, zero)
			b.Store(b.At(x, 1), zero)
		},
	} {
		b := vec.NewBuilder("Toy", vec.Float32, toy)
		describe(b, b.Array("x"))
		if _, err := b.Finish(); err == nil || !strings.HasPrefix(err.Error(), "Toy: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
