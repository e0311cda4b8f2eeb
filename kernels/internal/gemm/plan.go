package gemm

import (
	"sync"
	"unsafe"

	"github.com/saddle/saddle/kernels/internal/backend"
)

// plan holds the sizes in which one product is cut.
type plan struct {
	tier         backend.Tier
	lanes, width int // columns in a vector, and in a panel

	// A block of b has depth rows and so many columns. One call takes so many rows of a through it.
	depth, columns, rows int
	// inPlace says that b is read where it lies.
	inPlace bool
}

const (
	// mostDepth and mostRows bound the working memory.
	mostDepth = 4096 / size
	mostRows  = 96
	mostWidth = 4 * line
	// rowGroup is a multiple of the rows of every tile.
	rowGroup = 24
	// Up to fewRows, to pack a block takes a good part of the time.
	fewRows = 48

	// streamedDepth is the rows of b that are read at once where it lies beyond the
	// cache: no more streams than the prefetchers follow.
	streamedDepth = 16
)

// blockElements leaves half of the second-level cache to a and c.
var blockElements = backend.L2 / 2 / size

func planFor(b Matrix, m, n, k int, alpha float64) plan {
	p := plan{tier: backend.ForProduct(m, n, k)}
	tile := p.tier.Tile()
	p.lanes = tile.VectorBytes / size
	p.width = tile.Vectors * p.lanes

	// The rows of a tile take up to half of the first-level cache.
	depth := min(backend.L1/2/size/tile.Rows, mostDepth, blockElements/(2*mostWidth))
	if !b.Transposed && alpha == 1 {
		aligned := uintptr(unsafe.Pointer(&b.Data[0]))%uintptr(tile.VectorBytes) == 0 && b.Stride%p.lanes == 0
		switch cached := k*b.Stride*size <= backend.L1; {
		case m <= tile.Rows && !cached && n > p.width: // each element is read once
			p.inPlace, depth = true, streamedDepth
		case m <= tile.Rows, aligned && (cached || b.Stride <= p.width):
			p.inPlace = true
		}
	}
	if m <= fewRows && !p.inPlace { // the block is then best left in the first-level cache
		p.depth, p.columns = evenly(k, min(depth, backend.L1*2/3/size/mostWidth), line), evenly(n, mostWidth, p.width)
	} else {
		p.depth = evenly(k, depth, line)
		p.columns = evenly(n, blockElements/panelStep(p.depth, p.width)*p.width, p.width)
	}
	p.rows = backend.MostWork * backend.TermsPerElement / (p.depth * p.columns)
	if p.rows = min(p.rows, mostRows); p.rows > rowGroup {
		p.rows -= p.rows % rowGroup
	} else {
		p.rows -= p.rows % tile.Rows
	}
	return p
}

// evenly returns the size of the fewest equal parts of total, as a multiple of unit that is at most limit.
func evenly(total, limit, unit int) int {
	if limit -= limit % unit; total <= limit {
		return roundUp(total, unit)
	}
	parts := (total-1)/limit + 1
	return roundUp((total-1)/parts+1, unit)
}

// roundUp takes a unit that is a power of two.
func roundUp(n, unit int) int { return (n + unit - 1) &^ (unit - 1) }

// panelStep is the distance between packed panels. Its extra line keeps them in different sets of the cache.
func panelStep(depth, width int) int { return depth*width + line }

// workspace is the memory of one call.
type workspace struct {
	block []float64 // of b
	rows  []float64 // of a, if that is transposed
	edge  []float64 // of c, where its columns end within a vector
}

var workspaces = sync.Pool{New: func() any {
	const rows, edge = mostRows * mostDepth, mostRows * mostWidth
	all := make([]float64, line+edge+rows+blockElements)
	all = all[-uintptr(unsafe.Pointer(&all[0]))%64/uintptr(size):]
	return &workspace{edge: all[:edge], rows: all[edge:][:rows], block: all[edge+rows:]}
}}
