// Package checkpoint reads and writes checkpoint files, and keeps that of a run
// up to date.
//
// A file is the line "saddle checkpoint", a 4-byte big-endian format version, a
// body, and the SHA-256 of all that. The body of version 1 is a gob of [File].
// That of version 2 is written piece by piece, so that a save needs little memory:
// a gob stream of the File less its snapshot and entries, the number of entries, and
// each of them; and then the snapshot. Version 3 adds the [Branch] to the File.
package checkpoint

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/saddle/saddle/internal/atomicfile"
	"github.com/saddle/saddle/solver/internal/eval"
)

const (
	magic   = "saddle checkpoint\n"
	version = 3
)

// File is the content of a checkpoint.
type File struct {
	Identity Identity

	// Point is the last good z = (x, y), and Iterations the count there. They
	// mean the same in every release.
	Point      []float64
	Iterations int

	// Journal can be replayed only by code of the same Revision.
	Revision string
	Journal  eval.Journal
	Branch   Branch
}

// Branch is what runs have spent beside the journal, on checking the points that they returned.
type Branch struct {
	Queries int64
	// Readings is a snapshot of the latest check's values, for code of the same revision.
	Readings []byte
}

// Lock claims the file at path for one run. It refuses a path that another run
// holds, or that cannot be written.
func Lock(path string) (unlock func(), err error) {
	if unlock, err = atomicfile.Lock(path); err != nil {
		return nil, fmt.Errorf("checkpoint: %w", err)
	}
	return unlock, nil
}

// Write replaces the file at path, atomically.
func Write(path string, f *File) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		sum := sha256.New()
		both := bufio.NewWriter(io.MultiWriter(w, sum))
		if _, err := both.Write(binary.BigEndian.AppendUint32([]byte(magic), version)); err != nil {
			return err
		}
		if err := errors.Join(writeBody(both, *f), both.Flush()); err != nil {
			return err
		}
		_, err := w.Write(sum.Sum(nil))
		return err
	})
}

func writeBody(w io.Writer, f File) error {
	snapshot, entries := f.Journal.Snapshot, f.Journal.Entries
	f.Journal.Snapshot, f.Journal.Entries = nil, nil
	encoder := gob.NewEncoder(w)
	if err := errors.Join(encoder.Encode(&f), encoder.Encode(len(entries))); err != nil {
		return err
	}
	for i := range entries {
		if err := encoder.Encode(&entries[i]); err != nil {
			return err
		}
	}
	_, err := w.Write(snapshot)
	return err
}

func readBody(body []byte, version uint32) (*File, error) {
	var f File
	// The decoder takes no more than it needs from a reader that has ReadByte.
	r := bytes.NewReader(body)
	decoder := gob.NewDecoder(r)
	if err := decoder.Decode(&f); err != nil || version == 1 {
		return &f, err
	}
	var entries int
	if err := decoder.Decode(&entries); err != nil {
		return nil, err
	}
	for range entries {
		var entry eval.Entry
		if err := decoder.Decode(&entry); err != nil {
			return nil, err
		}
		f.Journal.Entries = append(f.Journal.Entries, entry)
	}
	f.Journal.Snapshot = bytes.Clone(body[len(body)-r.Len():])
	return &f, nil
}

// Read returns the checkpoint at path.
func Read(path string) (*File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(data, []byte(magic)) {
		return nil, errors.New("not a checkpoint, or damaged at its start")
	}
	const header = len(magic) + 4
	end := len(data) - sha256.Size
	if end < header || sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return nil, errors.New("damaged: its checksum is wrong")
	}
	v := binary.BigEndian.Uint32(data[len(magic):])
	if v < 1 || v > version {
		return nil, fmt.Errorf("format version %d needs a newer release; this one reads versions 1 to %d", v, version)
	}
	f, err := readBody(data[header:end], v)
	if err != nil {
		return nil, fmt.Errorf("damaged: %w", err)
	}
	return f, nil
}
