// Package history keeps a CSV file of the queries that runs have paid for, and
// answers a later run from it.
package history

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/saddle/saddle/internal/atomicfile"
	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/internal/problem"
)

// Problem says whose queries a history holds.
type Problem struct {
	Names []string // of x and then y
	DimX  int
	Goal  problem.Goal

	// Legend has the words of the variables. It may be nil.
	Legend *relay.Legend

	// Objective identifies F, as a command line does.
	Objective string
	// Trust has the rows of other objectives answer too.
	Trust bool

	// Allows reports whether a point, x then y, lies within the run's bounds.
	Allows func(point []float64) bool
}

// File is a history in use by one run.
type File struct {
	path      string
	problem   Problem
	objective string // as a cell
	unlock    func()

	stored map[key]*answers
	// lastSuccess is the number of the last row that has a value.
	lastSuccess int
	// F gave one query the same value twice, or two different values.
	repeated, varied bool
	// witnesses are the rows by which another objective is compared with this one.
	witnesses []row
	// own and foreign count the rows that have a value, of this objective and of others.
	own, foreign int64
	census       census
	reused       Reuse

	mu    sync.Mutex
	file  *os.File
	sound *extent // until the first row is added
}

// answers is what earlier runs got for one query.
type answers struct {
	values [][]float64
	given  int  // of them, to this run
	own    bool // they are of this objective

	failed   *row // the last failure under this objective, without its point
	failedAt int
}

// Reuse counts the queries that a history has answered, and the rows that it left aside as another objective's.
type Reuse struct{ Queries, Failures, Foreign int64 }

// Open reads the history at path, or begins one. A file that is refused is left
// as it is. The caller must close the result.
func Open(path string, p Problem) (*File, error) {
	for _, name := range p.Names {
		if name == sampleColumn || slices.Contains(lastColumns, name) || slices.Contains(p.outputs(), name) {
			return nil, fmt.Errorf("a history has a column %q of its own, so no variable can have that name", name)
		}
	}
	for _, name := range p.outputs() {
		if name == sampleColumn || slices.Contains(lastColumns, name) {
			return nil, fmt.Errorf("a history has a column %q of its own, so no output can have that name", name)
		}
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("history %s: it is not a plain file", path)
	}
	unlock, err := atomicfile.Lock(path)
	if err != nil {
		return nil, fmt.Errorf("history: %w", err)
	}
	h := &File{path: path, problem: p, objective: objectiveCell(p.Objective), unlock: unlock, stored: map[key]*answers{}}
	if err := h.load(); err != nil {
		return nil, errors.Join(h.describe(err), h.Close())
	}
	return h, nil
}

func (h *File) describe(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("history %s: %w", h.path, err)
}

func (h *File) load() (err error) {
	if h.file, err = os.OpenFile(h.path, os.O_RDWR|os.O_CREATE, 0o666); err != nil {
		return err
	}
	number := 0
	sound, err := h.problem.read(h.file, func(r row) {
		number++
		h.remember(number, r)
	})
	if err == nil && sound.size == 0 {
		return h.write(h.problem.header())
	}
	h.sound = &sound
	return err
}

// remember takes a row of an earlier run. Two objectives may agree on any number of queries and differ on
// the next, as when one scenario has been edited, so only the user can vouch for the rows of another.
func (h *File) remember(number int, r row) {
	own, succeeded := r.objective == h.objective, h.problem.succeeded(r)
	switch {
	case own:
		h.census.add(r)
	case !succeeded:
		return
	default:
		if h.foreign++; h.problem.Allows(r.point) {
			h.witnesses = append(h.witnesses[:min(len(h.witnesses), 1)], r) // the first and the last
		}
		if !h.problem.Trust {
			h.reused.Foreign++
			return
		}
	}
	k := keyOf(r.point, r.sample)
	if h.stored[k] == nil || own && !h.stored[k].own {
		h.stored[k] = &answers{own: own}
	}
	a := h.stored[k]
	switch {
	case a.own && !own:
		return
	case !succeeded:
		a.failed, a.failedAt = &row{outputs: r.outputs, failure: r.failure}, number
		return
	case len(a.values) > 0:
		same := same(a.values[0], r.outputs)
		h.repeated, h.varied = h.repeated || same, h.varied || !same
	}
	if a.values, h.lastSuccess = append(a.values, r.outputs), number; own {
		h.own++
	}
}

// recall returns what a query got before, if that may stand for asking again.
func (h *File) recall(point []float64, sample uint64) (r row, ok bool) {
	if len(h.stored) == 0 {
		return r, false
	}
	a := h.stored[keyOf(point, sample)]
	// The solver measures noise by asking twice, and one value given twice would hide it.
	deterministic := h.repeated && !h.varied
	switch {
	case a == nil:
		return r, false
	case a.given < len(a.values):
		a.given++
		return row{outputs: a.values[a.given-1]}, true
	case len(a.values) > 0:
		return row{outputs: a.values[0]}, deterministic
	}
	// If no success came after a failure, the program may have been broken everywhere.
	if faultOfThePoint := a.failed != nil && a.failedAt < h.lastSuccess; faultOfThePoint {
		return *a.failed, true
	}
	return r, false
}

// write adds a line in one call of the system, so that a kill loses none before it.
func (h *File) write(cells []string) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	line := encode(cells)
	if sound := h.sound; sound != nil {
		if sound.openLine {
			line = append([]byte("\n"), line...)
		}
		_, err := h.file.Seek(sound.size, io.SeekStart)
		if err = errors.Join(err, h.file.Truncate(sound.size)); err != nil {
			return err
		}
		h.sound = nil
	}
	if n, err := h.file.Write(line); err != nil {
		// Another line must not follow a part of this one.
		end, _ := h.file.Seek(0, io.SeekCurrent)
		h.sound = &extent{size: end - int64(n)}
		return err
	}
	return nil
}

// Reused returns how many of the run's queries the history has answered.
func (h *File) Reused() Reuse { return h.reused }

// Close puts the rows on the disk, and lets other runs have the file.
func (h *File) Close() error {
	defer h.unlock()
	if h.file == nil {
		return nil
	}
	return h.describe(errors.Join(h.file.Sync(), h.file.Close()))
}
