package checkpoint

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"
	"time"

	"github.com/saddle/saddle/solver/internal/eval"
)

const (
	defaultEvery = 10 * time.Second
	// maxFailedSaves in a row stop a run, rather than let it go on unprotected.
	maxFailedSaves = 3
)

// Keeper keeps the checkpoint of one run up to date.
type Keeper struct {
	path     string
	journal  func() eval.Journal
	quit     chan struct{}
	periodic sync.WaitGroup

	mu   sync.Mutex
	file File
}

// SaveError is the cause with which a run is stopped when it cannot save.
type SaveError struct{ error }

func (e SaveError) Unwrap() error { return e.error }

// Open returns a keeper for a run of so many variables, and the file that an
// earlier call of that run left at path, or nil. It refuses the file of another
// run. The caller must hold the [Lock].
func Open(path string, identity Identity, revision string, variables int) (*Keeper, *File, error) {
	old, err := Read(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = nil
	case err == nil:
		if err = identity.match(old.Identity); err == nil && len(old.Point) != variables {
			err = errors.New("damaged: its point has the wrong length")
		}
	}
	if err != nil {
		return nil, nil, fmt.Errorf("checkpoint %s: %w", path, err)
	}
	return &Keeper{path: path, quit: make(chan struct{}), file: File{Identity: identity, Revision: revision}}, old, nil
}

// Note records the last good point, unless the run is replaying its way to a
// later one.
func (k *Keeper) Note(point []float64, iterations int) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if iterations >= k.file.Iterations {
		k.file.Point, k.file.Iterations = append(k.file.Point[:0], point...), iterations
	}
}

// Start saves the journal by the clock until Finish. If it cannot, it calls stop
// with a [SaveError].
func (k *Keeper) Start(every time.Duration, branch Branch, journal func() eval.Journal, stop func(error)) {
	k.journal, k.file.Branch = journal, branch
	k.periodic.Go(func() {
		for failures := 0; ; {
			select {
			case <-k.quit:
				return
			case <-time.After(cmp.Or(every, defaultEvery)):
			}
			if err := k.save(); err == nil {
				failures = 0
			} else if failures++; failures == maxFailedSaves {
				stop(SaveError{err})
				return
			}
		}
	})
}

// Finish makes the last save of the journal.
func (k *Keeper) Finish() error {
	close(k.quit)
	k.periodic.Wait()
	last := k.journal()
	k.journal = func() eval.Journal { return last }
	return k.save()
}

// Amend repeats the last save with another branch.
func (k *Keeper) Amend(branch Branch) error {
	k.file.Branch = branch
	return k.save()
}

func (k *Keeper) save() error {
	k.mu.Lock()
	file := k.file
	file.Point = slices.Clone(file.Point)
	k.mu.Unlock()
	file.Journal = k.journal()
	if err := Write(k.path, &file); err != nil {
		return fmt.Errorf("checkpoint: %w", err)
	}
	return nil
}
