// Package amd64 lowers kernels to AVX2 with FMA and to AVX-512, through avo.
package amd64

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"

	"github.com/saddle/saddle/gen/internal/vec"
)

// integers leaves out BP (the frame pointer), R14 (the goroutine) and R15
// (which dynamic linking overwrites).
var integers = []reg.Register{
	reg.RAX, reg.RCX, reg.RDX, reg.RBX, reg.RSI, reg.RDI, reg.R8, reg.R9, reg.R10, reg.R11, reg.R12, reg.R13,
}

// AVX2 describes AVX2 with FMA and F16C.
var AVX2 = vec.Target{
	Name:       "AVX2",
	Bytes:      32,
	Vectors:    16,
	Integers:   len(integers),
	Optional:   []vec.Op{vec.Max, vec.MulPairs},
	MemoryArgs: memoryArgs,
	Overwrites: overwrites,
	Assemble:   func(funcs []vec.Func) ([]byte, error) { return assemble(funcs, false) },
}

// AVX512 describes AVX-512 F, DQ, BW and VL, with BMI2.
var AVX512 = vec.Target{
	Name:       "AVX512",
	Bytes:      zmmBytes,
	Vectors:    32,
	Integers:   len(integers),
	Masks:      7, // K0 cannot mask an instruction
	Broadcasts: true,
	Optional:   []vec.Op{vec.Max, vec.MulLess, vec.Ldexp, vec.Exponent, vec.RotateLeft, vec.FirstLanes, vec.MulPairs},
	MemoryArgs: memoryArgs,
	Overwrites: overwrites,
	Assemble:   func(funcs []vec.Func) ([]byte, error) { return assemble(funcs, true) },
}

var memoryArgs = map[vec.Op][]int{
	vec.Add: {1}, vec.Sub: {1}, vec.Mul: {1}, vec.Div: {1}, vec.MulAdd: {1, 2}, vec.MulSub: {1, 2}, vec.MulLess: {1, 2},
	vec.Less: {1}, vec.Equal: {1}, vec.NotEqual: {1}, vec.Min: {1}, vec.Max: {1}, vec.Select: {1},
	vec.And: {1}, vec.Or: {1}, vec.Xor: {1}, vec.IntAdd: {1}, vec.IntSub: {1}, vec.Shuffle: {1},
}

var overwrites = map[vec.Op][]int{vec.MulAddMixedBytes: {2}}

func assemble(funcs []vec.Func, evex bool) ([]byte, error) {
	ctx := build.NewContext()
	ctx.ConstraintExpr("!purego")
	for _, f := range funcs {
		l := lowering{Context: ctx, format: f.Format, evex: evex}
		if len(f.Constants) > 0 {
			l.constants = ctx.StaticGlobal("constants" + f.Name)
			ctx.DataAttributes(attr.RODATA | attr.NOPTR)
			for _, w := range f.Constants {
				ctx.AppendDatum(operand.U64(w))
			}
		}
		ctx.Function(f.Name)
		ctx.Attributes(attr.NOSPLIT)
		ctx.SignatureExpr("func" + f.Signature())
		for _, in := range f.Code {
			l.lower(in)
		}
	}
	file, err := ctx.Result()
	if err == nil {
		err = pass.Compile.Execute(file)
	}
	if err != nil {
		return nil, fmt.Errorf("avo: %w", err)
	}
	return printer.NewGoAsm(printer.Config{Name: "gen"}).Print(file)
}
