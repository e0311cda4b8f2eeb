package backend

import "github.com/klauspost/cpuid/v2"

// The bytes in a core's first and second data caches. They decide speed, and never bits.
var (
	L1 = cacheSize(cpuid.CPU.Cache.L1D, 32<<10, 16<<10, 128<<10)
	L2 = cacheSize(cpuid.CPU.Cache.L2, 512<<10, 256<<10, 2<<20)
)

// cacheSize limits what the processor reports. It may report nothing, and a large cache is shared among cores.
func cacheSize(reported, usual, least, most int) int {
	if reported <= 0 {
		return usual
	}
	return min(max(reported, least), most)
}

// ShareCache reports whether two slices of so many bytes each fit in the first-level
// cache. Beyond it 256-bit loads are the faster, by up to a sixth.
func ShareCache(bytes int) bool { return 2*bytes <= L1 }

// Tile is the largest part of a matrix product that a tier holds in registers.
type Tile struct{ Rows, Vectors, VectorBytes int }

// goTile has no real vectors. It only sets the width of a panel.
var goTile = Tile{Rows: 2, Vectors: 1, VectorBytes: 32}

// Tile returns the tier's tile.
func (t Tier) Tile() Tile { return tiles[t] }
