package program

import (
	"bytes"
	"io"
	"os"
	"slices"

	"golang.org/x/text/encoding/unicode"
)

// This file makes plain lines of what a program has written.

// searched is how much of the end of an output a pattern is matched against.
const searched = 64 << 20

const byteOrderMark = "\ufeff"

// isUTF16 reports whether a text has two bytes to a character. LTspice writes such a log with no
// byte-order mark, so it is known by the zeros beside its letters.
func isUTF16(text []byte) bool {
	_, is := orderOf(text)
	return is
}

func orderOf(text []byte) (order unicode.Endianness, isUTF16 bool) {
	const sample = 1024
	var zeros [2]int
	text = text[:min(len(text), sample)]
	for i, c := range text {
		if c == 0 {
			zeros[i%2]++
		}
	}
	// Most characters are ASCII, and few others have a zero on the other side.
	isUTF16 = 4*max(zeros[0], zeros[1]) > len(text) && 16*min(zeros[0], zeros[1]) < len(text)
	if zeros[0] > zeros[1] {
		return unicode.BigEndian, isUTF16
	}
	return unicode.LittleEndian, isUTF16
}

// decode returns a text in UTF-8, with the line ends of Unix.
func decode(text []byte) []byte {
	if order, is := orderOf(text); is {
		text, _ = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(text) // it replaces what it cannot read
	}
	return bytes.ReplaceAll(bytes.TrimPrefix(text, []byte(byteOrderMark)), []byte("\r\n"), []byte("\n"))
}

// readTail returns as much of the end of a file as is searched.
func readTail(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.NewSectionReader(f, max(0, info.Size()-searched), searched))
}

// lastLine returns the last line that is not blank. A carriage return, with
// which a progress display rewrites its line, also begins one.
func lastLine(output []byte) []byte {
	output = bytes.TrimRight(output, " \t\r\n")
	return slices.Clip(output[bytes.LastIndexAny(output, "\r\n")+1:])
}
