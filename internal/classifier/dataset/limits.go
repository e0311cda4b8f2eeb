package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/classifier/memory"
)

// MaxFeatures bounds the features of a set, and so a LIBSVM index. The widest
// set of the LIBSVM collection has 55 million.
const MaxFeatures = 1 << 26

const (
	maxLine       = 64 << 20 // bytes
	maxText       = 4 << 30  // bytes, after decompression
	maxColumns    = 1 << 20
	maxCategories = 100_000 // in one column

	// Past freeText bytes, a file may have grown at most maxGrowth times in
	// decompression. This stops a decompression bomb long before maxText.
	freeText  = 256 << 20
	maxGrowth = 200
)

var errTooLarge = fmt.Errorf("the text is larger than the limit of %d GiB", maxText>>30)

// counter counts the bytes read through it.
type counter struct {
	r io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.n += int64(n)
	return n, err
}

// guard passes text on to w for as long as it is text, and within the limits.
// It takes writes much shorter than maxLine.
type guard struct {
	w      io.Writer
	source *counter // the file before decompression
	size   int64
	lines  int // line feeds so far
	length int // of the unfinished line
}

func (g *guard) Write(p []byte) (int, error) {
	g.size += int64(len(p))
	g.length += len(p)
	if end := bytes.LastIndexAny(p, "\r\n"); end >= 0 {
		g.length = len(p) - end - 1
	}
	switch {
	case bytes.IndexByte(p, 0) >= 0:
		return 0, errors.New("this is not text: it holds a zero byte (for UTF-16 with no byte-order mark, pass --encoding utf-16le)")
	case g.length > maxLine:
		return 0, fmt.Errorf("line %d is longer than the limit of %d MiB", g.lines+1, maxLine>>20)
	case g.size > maxText:
		return 0, errTooLarge
	case g.size > freeText && g.size > maxGrowth*g.source.n:
		return 0, fmt.Errorf("it decompresses to over %d MiB and %d times its size, which is the limit; if that is right, decompress it first",
			freeText>>20, maxGrowth)
	}
	g.lines += bytes.Count(p, []byte{'\n'})
	return g.w.Write(p)
}

// pile gathers text of unknown length in pieces, for as long as memory has room
// to join them. One buffer that grew would need several times the text.
type pile struct {
	full []string
	last strings.Builder
	size int64
}

// longestPiece bounds the memory that a pile takes ahead of its text.
const longestPiece = 32 << 20

// reserve starts a piece with room for size bytes.
func (p *pile) reserve(size int64) error {
	if p.size+size > math.MaxInt {
		return errors.New("the text is too large for a 32-bit program")
	}
	need := size
	if p.size > 0 {
		need += p.size + size // to join the pieces
	}
	if err := memory.Need(need); err != nil {
		return err
	}
	if p.last.Len() > 0 {
		p.full = append(p.full, p.last.String())
	}
	p.last.Reset()
	p.last.Grow(int(size))
	return nil
}

func (p *pile) Write(text []byte) (int, error) {
	if p.last.Len()+len(text) > p.last.Cap() {
		if err := p.reserve(min(p.size, longestPiece) + int64(len(text))); err != nil {
			return 0, err
		}
	}
	p.size += int64(len(text))
	return p.last.Write(text)
}

func (p *pile) String() string { return strings.Join(append(p.full, p.last.String()), "") }

// reserve makes room for some rows and values, in place of the values so far.
func (s *Set) reserve(rows, values int) error {
	const rowBytes, valueBytes = 24, 12
	if err := memory.Need(rowBytes*int64(rows) + valueBytes*int64(values)); err != nil {
		return err
	}
	s.RowStart, s.Label, s.Line = slices.Grow(s.RowStart, rows), slices.Grow(s.Label, rows), slices.Grow(s.Line, rows)
	s.Index, s.Value = make([]int32, 0, values), make([]float64, 0, values)
	return nil
}
