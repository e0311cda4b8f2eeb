package train

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/solver"
)

// Legacy returns the task with which the first release made the checkpoint at
// path, or nil if it made none from this file and these settings. That release
// had no L2 term and no groups, and trained on identifiers.
func Legacy(path string, read func(dataset.Options) (*dataset.Set, error), options dataset.Options, config Config) *Task {
	asksForMore := config.L2 != nil && *config.L2 != 0 || options.Groups != "" || options.Missing != nil
	if _, err := os.Stat(path); err != nil || asksForMore {
		return nil
	}
	options.Legacy, config.L2 = true, new(0.0)
	set, err := read(options)
	if err != nil {
		return nil // that release refused the file too
	}
	t, err := New(set, config)
	if err != nil {
		return nil
	}
	if t.legacy = true; !t.Made(path) {
		return nil
	}
	return t
}

// Made reports whether the checkpoint at path is of this task.
func (t *Task) Made(path string) bool { return solver.Checkpoint{Path: path, Key: t.key()}.HasKey() }

// key identifies the objective in a checkpoint. It hashes the numbers and not
// the file, so a run may resume on a renamed or compressed copy.
//
// Stored checkpoints hold this key, so its form must stay, and no kernel may take
// part in the numbers that it hashes: their last bits can differ between releases.
func (t *Task) key() string {
	h, d := sha256.New(), &t.set.Data
	fmt.Fprintln(h, t.paper, t.form.Penalty, d.Features, len(d.Label))
	if !t.legacy {
		fmt.Fprintln(h, "l2", t.form.L2)
	}
	if d.Group != nil {
		fmt.Fprintln(h, "groups", d.Group)
	}
	var b []byte
	for i, label := range d.Label {
		index, value := t.set.Row(i)
		b = binary.LittleEndian.AppendUint32(b[:0], uint32(len(index)))
		b = append(b, byte(int8(label)))
		b, _ = binary.Append(b, binary.LittleEndian, index) // fails only for types of no fixed size
		b, _ = binary.Append(b, binary.LittleEndian, value)
		h.Write(b)
	}
	return fmt.Sprintf("train %x", h.Sum(nil))
}
