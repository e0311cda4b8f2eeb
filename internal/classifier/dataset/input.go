package dataset

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/saddle/saddle/internal/classifier/memory"
)

const (
	chunk         = 64 << 10
	byteOrderMark = "\ufeff"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// File is the text of a data file: decompressed, in UTF-8, with line feeds for
// line ends. It can be read more than once, as standard input cannot.
type File struct {
	name, text string
	repaired   bool // some bytes were not UTF-8
}

// Open takes in the file at path, or stdin if path is [Stdin]. The encoding is
// that of [Options].
func Open(path string, stdin io.Reader, encoding string) (*File, error) {
	if path == Stdin {
		return newFile(stdin, "stdin", encoding)
	}
	r, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return newFile(r, path, encoding)
}

func newFile(r io.Reader, name, encoding string) (*File, error) {
	text, err := readText(r, encoding)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	f := &File{name: name, text: text, repaired: !utf8.ValidString(text)}
	if f.repaired {
		if err := memory.Need(int64(len(text))); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		f.text = repair(text)
	}
	return f, nil
}

// readText returns all of r, decompressed and decoded, with line feeds for line ends.
func readText(r io.Reader, encoding string) (string, error) {
	source := &counter{r: r}
	plain, compression, err := decompress(bufio.NewReaderSize(source, chunk))
	if err != nil {
		return "", err
	}
	decoded, err := decode(plain, encoding)
	if err != nil {
		return "", err
	}

	var all pile
	if size := fileSize(r); size > maxText {
		return "", errTooLarge
	} else if compression == "" {
		if err := all.reserve(size); err != nil {
			return "", err
		}
	}
	if _, err := io.Copy(&guard{w: &all, source: source}, decoded); err != nil {
		return "", err
	}

	text := strings.TrimPrefix(all.String(), byteOrderMark)
	for _, end := range []string{"\r\n", "\r"} {
		if strings.Contains(text, end) {
			if err := memory.Need(int64(len(text))); err != nil {
				return "", err
			}
			text = strings.ReplaceAll(text, end, "\n")
		}
	}
	return text, nil
}

// fileSize returns the size of r if it is a regular file, and otherwise zero.
func fileSize(r io.Reader) int64 {
	if f, ok := r.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

// decode converts r to UTF-8, by its byte-order mark or else the named encoding.
func decode(r *bufio.Reader, name string) (io.Reader, error) {
	head, _ := r.Peek(3) // an error comes again with the next read
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")):
		return transform.NewReader(r, unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder()), nil
	case name == "", string(head) == byteOrderMark:
		return r, nil
	}
	encoding, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("--encoding %s is not known; try a name such as windows-1251, shift_jis or utf-16le", quote(name))
	}
	return transform.NewReader(r, encoding.NewDecoder()), nil
}

// repair reads each byte that is not part of a UTF-8 sequence as Windows-1252.
// That serves both a file in that code page, and a UTF-8 file edited in it.
func repair(text string) string {
	var b strings.Builder
	b.Grow(len(text))
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		b.WriteRune(r)
		text = text[size:]
	}
	return b.String()
}

// blankLines empties the first n lines of text, so that the rest keep their numbers.
func blankLines(text string, n int) (string, error) {
	if n <= 0 {
		return text, nil
	}
	for range n {
		var found bool
		if _, text, found = strings.Cut(text, "\n"); !found {
			return "", fmt.Errorf("--skip %d leaves no rows", n)
		}
	}
	if err := memory.Need(int64(len(text))); err != nil {
		return "", err
	}
	return strings.Repeat("\n", n) + text, nil
}
