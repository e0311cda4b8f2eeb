package dataset

import (
	"bufio"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/ulikunitz/xz"
)

// unreadable lists the first bytes of files that people mistake for data.
var unreadable = []struct{ magic, message string }{
	{"PK\x03\x04", "this is a ZIP archive or a workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook; save the sheet as CSV"},
	{"\x28\xb5\x2f\xfd", "this is compressed with zstd; decompress it, or use gzip, bzip2 or xz"},
	{"PAR1\x15", "this is a Parquet file; save it as CSV"},
}

// decompress returns the content of r, and the name of its compression if any.
func decompress(r *bufio.Reader) (plain *bufio.Reader, compression string, err error) {
	head, err := r.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, "", err
	}
	var z io.Reader
	switch magic := string(head); {
	case strings.HasPrefix(magic, "\x1f\x8b"):
		compression = "gzip"
		z, err = newGzipMembers(r)
	case strings.HasPrefix(magic, "\xfd7zXZ\x00"):
		compression = "xz"
		z, err = xz.NewReader(&xzSource{r: r})
	case strings.HasPrefix(magic, "BZh") && (strings.HasSuffix(magic, "1AY&SY") || strings.HasSuffix(magic, "\x17rE8P\x90")):
		compression = "bzip2"
		z, err = bzip2.NewReader(&bzip2Source{Reader: r}), nil
	default:
		for _, kind := range unreadable {
			if strings.HasPrefix(magic, kind.magic) {
				return nil, "", errors.New(kind.message)
			}
		}
		return r, "", nil
	}
	d := &decompressor{r: z, name: compression}
	if err != nil {
		return nil, "", d.damaged(err)
	}
	return bufio.NewReaderSize(d, chunk), compression, nil
}

// gzipMembers reads the members of a gzip file, and passes over the zeros with
// which tapes and block devices pad it. Package gzip takes those for damage.
type gzipMembers struct {
	source *bufio.Reader
	member *gzip.Reader
}

func newGzipMembers(r *bufio.Reader) (io.Reader, error) {
	member, err := gzip.NewReader(r)
	return &gzipMembers{r, member}, err
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	for {
		g.member.Multistream(false)
		n, err := g.member.Read(p)
		if errors.Is(err, io.EOF) {
			if err = skipZeros(g.source); err == nil {
				err = g.member.Reset(g.source)
			}
		}
		if n > 0 || err != nil || len(p) == 0 {
			return n, err
		}
	}
}

func skipZeros(r *bufio.Reader) error {
	for {
		if b, err := r.ReadByte(); err != nil {
			return err
		} else if b != 0 {
			return r.UnreadByte()
		}
	}
}

// bzip2Source hides the zeros that follow a stream from package bzip2, which
// reads byte by byte and would take them for damage.
type bzip2Source struct {
	*bufio.Reader
	older, newer uint64 // the last 16 bytes
}

func (s *bzip2Source) ReadByte() (byte, error) {
	b, err := s.Reader.ReadByte()
	for b == 0 && err == nil && s.streamEnded() {
		b, err = s.Reader.ReadByte()
	}
	s.older, s.newer = s.older<<8|s.newer>>56, s.newer<<8|uint64(b)
	return b, err
}

// streamEnded reports whether the last bytes close a stream: a mark of 48 bits,
// a checksum of 32, and up to 7 bits that fill the byte.
func (s *bzip2Source) streamEnded() bool {
	const endMark, markBits, checksumBits = 0x177245385090, 48, 32
	for after := checksumBits; after < checksumBits+8; after++ {
		if (s.older<<(64-after)|s.newer>>after)&(1<<markBits-1) == endMark {
			return true
		}
	}
	return false
}

// xzSource fails if an xz file does not end with a footer. Package xz takes a
// file cut between two blocks for a whole one.
type xzSource struct {
	r    io.Reader
	last [2]byte // leaving out zeros, which may pad the file
}

func (x *xzSource) Read(p []byte) (int, error) {
	n, err := x.r.Read(p)
	for _, b := range p[:n] {
		if b != 0 {
			x.last = [2]byte{x.last[1], b}
		}
	}
	if errors.Is(err, io.EOF) && string(x.last[:]) != "YZ" {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// decompressor names the compression in its errors, and repeats the first, so
// that a Peek cannot swallow it.
type decompressor struct {
	r    io.Reader
	name string
	err  error
}

func (d *decompressor) Read(p []byte) (n int, err error) {
	if d.err == nil {
		if n, d.err = d.r.Read(p); d.err != nil && !errors.Is(d.err, io.EOF) {
			d.err = d.damaged(d.err)
		}
	}
	return n, d.err
}

func (d *decompressor) damaged(err error) error {
	return fmt.Errorf("the %s data is damaged or cut short: %w", d.name, err)
}
