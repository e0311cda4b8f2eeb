package eval

import (
	"errors"
	"math"
	"slices"
)

// Journal is what a run needs in order to resume: a snapshot of the method
// between two iterations, and every result of the evaluator since. The method
// restarts from the snapshot and asks for the same jobs again; those in the
// journal are answered without a query.
type Journal struct {
	Snapshot []byte // empty at the start of the run
	Queries  int64  // made before the snapshot
	Entries  []Entry
	Open     *Unfinished
}

// Entry is the result of one job.
type Entry struct {
	Shape   Shape
	Queries int64
	Sums    []float64
	Bad     *NonFiniteError
}

// Unfinished is a job that was cut short.
type Unfinished struct {
	Shape   Shape
	Chunk   int // the first that is not in Sums
	Queries int64
	Sums    []float64

	// The places of the probes that are known in the window that starts at Chunk. Each has
	// its value in Values, and then its outputs if the problem names them.
	Places []int
	Values []float64
}

// crashMark is the bits of the stored value of a probe that crashed: a NaN that no arithmetic produces.
const crashMark = 0x7ff8_0000_c4a5_4ed0

// Total returns the queries that the journal accounts for.
func (j *Journal) Total() int64 {
	total := j.Queries
	for _, entry := range j.Entries {
		total += entry.Queries
	}
	if j.Open != nil {
		total += j.Open.Queries + int64(len(j.Open.Places))
	}
	return total
}

// journal is a Journal in use.
type journal struct {
	Journal
	replayed int // entries that the method has been given
	floats   int // in those entries

	open    Unfinished // the job in hand; its Sums are the caller's
	running bool
}

// ErrJournal reports that the method asked for another job than the journal has.
var ErrJournal = errors.New("the checkpoint does not match the run that it resumes")

// Shape tells jobs of different kinds apart.
type Shape struct{ Chunks, FirstSize, Sums int }

func shapeOf(job Job, sums []float64) Shape {
	s := Shape{Chunks: job.Chunks(), Sums: len(sums)}
	if s.Chunks > 0 {
		s.FirstSize = job.Size(0)
	}
	return s
}

// Resume makes the evaluator keep a journal, starting from j.
func (e *Evaluator) Resume(j Journal) {
	e.journal = &journal{Journal: j}
	e.queries = j.Queries
}

// WantsSnapshot reports whether the journal has outgrown its snapshot, so that
// the cost of snapshots stays in proportion to that of the journal. It does not
// after a failed value, which [Evaluator.ForgetFailures] may yet have to drop.
func (e *Evaluator) WantsSnapshot() bool {
	j := e.journal
	const leastBytes = 1 << 15
	return j != nil && 8*j.floats > max(len(j.Snapshot), leastBytes) && j.Entries[j.replayed-1].Bad == nil
}

// SetSnapshot replaces the snapshot, and drops the entries that it covers.
func (e *Evaluator) SetSnapshot(snapshot []byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	j := e.journal
	j.Snapshot, j.Queries = snapshot, e.queries
	j.Entries = slices.Clone(j.Entries[j.replayed:])
	j.replayed, j.floats = 0, 0
}

// ForgetFailures drops the failed jobs at the journal's end, so that a resumed
// run asks for them again.
func (e *Evaluator) ForgetFailures() {
	e.mu.Lock()
	defer e.mu.Unlock()
	j := e.journal
	for len(j.Entries) > 0 && j.Entries[len(j.Entries)-1].Bad != nil {
		j.Entries = j.Entries[:len(j.Entries)-1]
	}
}

// Save returns the journal as it stands. It may be called during a Run.
func (e *Evaluator) Save() Journal {
	e.mu.Lock()
	defer e.mu.Unlock()
	saved := e.journal.Journal
	if !e.journal.running {
		return saved
	}
	open := e.journal.open
	open.Sums = slices.Clone(open.Sums)
	if w := &e.win; w.spread {
		for at := range w.known {
			if w.known[at].Load() {
				value := w.values[at]
				if w.hasCrashed(at) {
					value = math.Float64frombits(crashMark)
				}
				open.Places, open.Values = append(open.Places, at), append(append(open.Values, value), w.outputsOf(at)...)
			}
		}
	}
	saved.Open = &open
	return saved
}

// replay answers a job from the journal, if it is there.
func (e *Evaluator) replay(job Job, sums []float64) (replayed bool, err error) {
	j := e.journal
	if j == nil || j.replayed == len(j.Entries) {
		return false, nil
	}
	entry := j.Entries[j.replayed]
	if entry.Shape != shapeOf(job, sums) {
		return true, ErrJournal
	}
	j.replayed++
	j.floats += len(entry.Sums) + 1
	e.queries += entry.Queries
	if copy(sums, entry.Sums); entry.Bad != nil {
		return true, entry.Bad.Reword(e.Variables)
	}
	return true, nil
}

// begin starts a job, or takes up the unfinished one, and returns its next
// chunk.
func (e *Evaluator) begin(job Job, sums []float64) (int, error) {
	fits := e.fits(job)
	j := e.journal
	if j != nil && j.Open != nil {
		e.queries += j.Open.Queries + int64(len(j.Open.Places))
	}
	if !fits {
		return 0, ErrBudget
	}
	e.Workers.Clear(sums)
	if j == nil {
		return 0, nil
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	j.open = Unfinished{Shape: shapeOf(job, sums)}
	if j.Open != nil {
		if j.Open.Shape != j.open.Shape || len(j.Open.Places)*(1+len(e.Goal.Outputs)) != len(j.Open.Values) || j.Open.Chunk < 0 {
			return 0, ErrJournal
		}
		j.open, j.Open = *j.Open, nil
		copy(sums, j.open.Sums)
	}
	j.open.Sums, j.running = sums, true
	return j.open.Chunk, nil
}

// restoreLoose fills the first window of a resumed job with the saved values.
func (e *Evaluator) restoreLoose() {
	j, w := e.journal, &e.win
	if j == nil {
		return
	}
	for k, at := range j.open.Places {
		if at < 0 || at >= len(w.values) {
			e.fail(ErrJournal)
			break
		}
		stored := j.open.Values[k*(1+w.width):]
		if w.values[at] = stored[0]; math.Float64bits(stored[0]) == crashMark && w.crashed != nil {
			w.crashed[at] = true
		}
		copy(w.outputsOf(at), stored[1:])
		w.known[at].Store(true)
	}
	j.open.Places, j.open.Values = nil, nil
}

// restoreChunks is restoreLoose for a window of sweeps, which are saved whole.
func (e *Evaluator) restoreChunks() {
	w := &e.win
	if e.journal == nil || len(e.journal.open.Places) == 0 {
		return
	}
	saved := len(e.journal.open.Places)
	w.forget()
	e.restoreLoose()
	for i := range w.count() {
		from, to := w.offsets[i], w.offsets[i+1]
		for from < to && w.known[from].Load() {
			from++
		}
		w.restored = append(w.restored, from == to)
	}
	if w.restoredValues() != saved {
		e.fail(ErrJournal)
	}
}

// record ends the job in hand.
func (e *Evaluator) record(entry Entry) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.win.spread = false
	if j := e.journal; j != nil {
		entry.Shape, entry.Sums = j.open.Shape, slices.Clone(entry.Sums)
		j.Entries = append(j.Entries, entry)
		j.replayed++
		j.floats += len(entry.Sums) + 1
		j.running = false
	}
}
