package main

import "github.com/saddle/saddle/gen/internal/vec"

// products holds the parts of a matrix product. Package gemm puts them together.
// Strides count elements.
var products = family{name: "product", kernels: []kernel{
	{"Product", "for i, j in m×n { if add == 0 { c[i*ldc+j] = 0 }; for p := range k { c[i*ldc+j] += a[i*lda+p] * b[j/width*step+p*ldb+j%width] } }", product, entry{
		tiered: true, work: "m * n * k / backend.TermsPerElement",
		args: map[string]string{"n": "", "c": "check.OutRows(c, m, n, ldc)", "a": "check.InRows(a, m, k, lda)", "b": "check.InPanels(b, k, n, ldb, width, step)"},
	}},
	{"Pack", "for i, j in m×n { dst[j/width*step+i*width+j%width] = x[i*ldx+j] }, for the width of the widest tile", pack, moveEntry("check.Out(dst)")},
	{"CopyRows", "for i, j in m×n { dst[i*ldd+j] = x[i*ldx+j] }", copyRows, moveEntry("check.OutRows(dst, m, n, ldd)")},
	{"Transpose", "for i, j in m×n { dst[j*ldd+i] = x[i*ldx+j] }, for an n that fills 16 bytes evenly; it rounds m up to whole vectors in dst", transpose, moveEntry("check.Out(dst)")},
}}

func moveEntry(dst string) entry {
	return entry{tiered: true, work: "m * n", args: map[string]string{"n": "", "dst": dst, "x": "check.InRows(x, m, n, ldx)"}}
}

// multiplication holds the parameters of Product, which are too many for the registers.
type multiplication struct {
	c, a, b, m, n, k, width, ldc, lda, ldb, step, add vec.Variable
}

// product multiplies by panels of b, each of which is width columns wide. A tile of
// c stays in registers while it gains all of its terms, in order. So an element's
// bits depend on neither the tile nor the other rows. width is a whole number of
// vectors, and either that of the widest tile or all of n.
func product(b *vec.Builder) {
	p := multiplication{
		b.ArrayVariable("c"), b.ArrayVariable("a"), b.ArrayVariable("b"),
		b.CountVariable("m"), b.CountVariable("n"), b.CountVariable("k"), b.CountVariable("width"),
		b.CountVariable("ldc"), b.CountVariable("lda"), b.CountVariable("ldb"), b.CountVariable("step"), b.CountVariable("add"),
	}
	inBytes := p.ldb.Load()
	b.Multiply(inBytes, b.Literal(b.Size()))
	p.ldb.Save(inBytes)

	tileRows := tuned(b).tileRows
	for vectors := len(tileRows); vectors > 0; vectors-- {
		narrower := b.NewLabel("narrower")
		if vectors > 1 {
			b.JumpIfLess(p.width.Load(), vectors*b.Lanes(), narrower)
		}
		for _, rows := range []int{tileRows[vectors-1], 4, 2, 1} {
			p.strips(b, rows, vectors, vectors == len(tileRows))
		}
		b.Return()
		b.Place(narrower)
	}
}

// strips takes so many rows at a time, while there are enough. Their part of a
// stays in the first-level cache as the panels pass.
func (p multiplication) strips(b *vec.Builder, rows, vectors int, manyPanels bool) {
	again, done := b.NewLabel("strip"), b.NewLabel("done")
	b.Place(again)
	m := p.m.Load()
	b.JumpIfLess(m, rows, done)
	b.Increase(m, -rows)
	p.m.Save(m)
	if manyPanels {
		c, panel, n := p.c.Load(), p.b.Load(), p.n.Load()
		b.Loop(n, vectors*b.Lanes(), func() {
			p.tile(b, rows, vectors, func() vec.Operand { return b.Copy(c) }, b.Copy(panel))
			arrays{c}.advance(b, vectors*b.Lanes())
			b.Skip(panel, p.step.Load())
		})
	} else {
		p.tile(b, rows, vectors, p.c.Load, p.b.Load())
	}
	skipRows(b, p.a, p.lda, rows)
	skipRows(b, p.c, p.ldc, rows)
	b.Jump(again)
	b.Place(done)
}

func skipRows(b *vec.Builder, matrix, stride vec.Variable, rows int) {
	elements := stride.Load()
	b.Multiply(elements, b.Literal(rows))
	matrix.Save(b.After(matrix.Load(), elements))
}

// tile computes so many rows and vectors of c, whose corner it gets from a function
// so that it holds no register meanwhile.
func (p multiplication) tile(b *vec.Builder, rows, vectors int, corner func() vec.Operand, panel vec.Operand) {
	sums := make([]vec.Value, rows)
	for i := range sums {
		sums[i] = b.Zeros(vectors)
	}
	eachRow := func(do func(sum, at vec.Value)) {
		c, ldc := corner(), p.ldc.Load()
		for _, sum := range sums {
			do(sum, b.At(c, vectors))
			b.Skip(c, ldc)
		}
	}
	fresh := b.NewLabel("fresh")
	b.JumpIfLess(p.add.Load(), 1, fresh)
	eachRow(func(sum, at vec.Value) { b.Set(sum, b.Hold(at)) })
	b.Place(fresh)

	a, lda := arrays{p.a.Load()}, p.lda.Load()
	for len(a) < rows {
		a = append(a, b.After(a[len(a)-1], lda))
	}
	k, ldb, t := p.k.Load(), p.ldb.Load(), tuned(b)
	addTerms := func(terms int) {
		for term := range terms {
			factors := b.Hold(b.At(panel, vectors))
			for i, sum := range sums {
				b.Set(sum, b.MulAddElement(factors, a[i], term, sum))
				if t.panelAheadBytes > 0 && i*lineBytes < vectors*b.Bytes() && vectors > 1 {
					b.Prefetch(panel.Plus(t.panelAheadBytes + i*lineBytes))
				}
			}
			b.IncreaseBy(panel, ldb)
		}
		a.advance(b, terms)
	}
	b.HotLoop(k, t.tileUnroll, func() { addTerms(t.tileUnroll) })
	b.Loop(k, 1, func() { addTerms(1) })
	eachRow(func(sum, at vec.Value) { b.Store(at, sum) })
}

// pack reads x a row at a time, which the prefetchers can follow.
func pack(b *vec.Builder) {
	dst, x, m, n := b.Array("dst"), b.Array("x"), b.Count("m"), b.Count("n")
	b.CountVariable("width")
	step, ldx := b.Count("step"), b.Count("ldx")
	vectors := len(tuned(b).tileRows)
	b.Loop(m, 1, func() {
		to, from := b.Copy(dst), b.Copy(x)
		b.Loop(b.Copy(n), vectors*b.Lanes(), func() {
			b.Store(b.At(to, vectors), b.Hold(b.At(from, vectors)))
			arrays{from}.advance(b, vectors*b.Lanes())
			b.Skip(to, step)
		})
		arrays{dst}.advance(b, vectors*b.Lanes())
		b.Skip(x, ldx)
	})
	b.Return()
}

func copyRows(b *vec.Builder) {
	dst, x, m, n, ldd, ldx := b.Array("dst"), b.Array("x"), b.Count("m"), b.Count("n"), b.Count("ldd"), b.Count("ldx")
	b.Loop(m, 1, func() {
		row, left := arrays{b.Copy(dst), b.Copy(x)}, b.Copy(n)
		step := func(at cursor) { b.Store(at(row[0]), at(row[1])) }
		b.Loop(left, b.Lanes(), func() { row.cover(b, b.Lanes(), step) })
		row.maskedRemainder(b, left, step)
		b.Skip(dst, ldd)
		b.Skip(x, ldx)
	})
	b.Return()
}

// transpose takes a vector's worth of rows at a time. It loads 16 bytes of each
// into its place, so that lanes move only within such a part, which is cheap.
func transpose(b *vec.Builder) {
	dst, x, m, n, ldd, ldx := b.Array("dst"), b.Array("x"), b.Count("m"), b.Count("n"), b.Count("ldd"), b.Count("ldx")
	side := vec.PartBytes / b.Size() // of a square
	again, done := b.NewLabel("rows"), b.NewLabel("done")
	b.Place(again)
	b.JumpIfLess(m, 1, done)
	to, from, left := b.Copy(dst), b.Copy(x), b.Copy(n)
	for _, squares := range []int{min(b.Registers()/2/side, lineBytes/vec.PartBytes), 1} {
		b.Loop(left, squares*side, func() {
			for _, square := range loadSquares(b, from, ldx, m, squares) {
				for _, column := range transposeParts(b, square) {
					b.Store(b.At(to, 1), column)
					b.Skip(to, ldd)
				}
			}
			arrays{from}.advance(b, squares*side)
		})
	}
	arrays{dst}.advance(b, b.Lanes())
	elements := b.Literal(b.Lanes())
	b.Multiply(elements, ldx)
	b.Skip(x, elements)
	b.Increase(m, -b.Lanes())
	b.Jump(again)
	b.Place(done)
	b.Return()
}

// loadSquares reads so many times 16 bytes of each of Lanes rows. In the result, part g
// of vector r of a square comes from row g*side + r. The last of the m rows stands for any beyond.
func loadSquares(b *vec.Builder, x, ldx, m vec.Operand, count int) [][]vec.Value {
	side := vec.PartBytes / b.Size()
	squares := make([][]vec.Value, count)
	for s := range squares {
		squares[s] = make([]vec.Value, side)
	}
	row := b.Copy(x)
	for i := range b.Lanes() {
		if i > 0 {
			last := b.NewLabel("last")
			b.JumpIfLess(m, i+1, last)
			b.Skip(row, ldx)
			b.Place(last)
		}
		for s, square := range squares {
			square[i%side] = b.LoadPart(square[i%side], i/side, row.Plus(s*vec.PartBytes))
		}
	}
	return squares
}

// transposeParts transposes the square that each part of the vectors holds.
func transposeParts(b *vec.Builder, rows []vec.Value) []vec.Value {
	for half, done := len(rows)/2, 1; done < len(rows); done *= 2 {
		var zipped []vec.Value
		for i := range half {
			low, high := b.Zip(rows[i], rows[half+i])
			zipped = append(zipped, low, high)
		}
		rows = zipped
	}
	return rows
}
