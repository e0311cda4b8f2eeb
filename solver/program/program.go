// Package program evaluates an objective that is a program, in any language.
//
// The program reads lines such as
//
//	{"x":[1.0,2.5],"y":[0.0],"sample":0}
//
// from its standard input. It answers each, in order, with a line that holds
// one number, and flushes its output. When its input ends, it answers what it
// has read and exits. Numbers are written so that they round-trip exactly.
// A variable whose listed values are all whole comes as an integer, and one with words as a string.
//
// For a problem with named outputs, an answer is a JSON object with a key for each.
//
// A program that reads input files instead is run on a [Template] of them.
//
// A [Pool] goes in the Pool field of a solver.Problem.
package program

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
)

// Options says how to run a program. The zero value works.
type Options struct {
	// Workers is the number of copies that run at a time. Zero means one.
	Workers int

	// Once starts the program anew for each query. Its input is that one line,
	// and its answer is the last line of its output that is not blank.
	Once bool

	// Template, if not nil, gives the program its query as files, not as a line.
	// It implies Once. The program runs in a fresh temporary folder with the
	// filled files, and a copy of any file below Dir that an argument names. A file or a
	// folder of the template has its path from Dir there, and a file also its base name. A
	// folder that is the whole template is itself the program's folder. The folders of the
	// first ten queries that fail are kept, and their errors name them.
	Template *Template

	// Dir is the directory from which the paths in the command are meant, and in which a
	// program with no Template runs. Empty means the current one.
	Dir string

	// Match, if not nil, finds the answer: it is the first group of the last match
	// in the final 64 MiB of the output. It implies Once.
	Match *regexp.Regexp

	// Patterns is Match for named outputs. Under Once, one that has no pattern is
	// the last line of the form "NAME = number", or a key of a JSON object on the last line.
	Patterns map[string]*regexp.Regexp

	// FailOn, if not nil, matches text that means failure, for a program that exits with status 0
	// after one. It is looked for in standard output, standard error and OutputFile. It implies Once.
	FailOn *regexp.Regexp

	// OutputFile, if not empty, is a file in the folder of a Template that is read
	// in place of standard output.
	OutputFile string

	// Names, if not empty, are for errors to quote a query with. A Template brings
	// its own.
	Names Names

	// Timeout bounds the time of one query, with that of starting the program
	// if it is the first. A copy that overruns it has crashed. Zero means no
	// bound; a copy that is silent for unusually long then has its input closed,
	// which shows whether it is at work or has failed to flush.
	Timeout time.Duration

	// Restarts is how many times in a row a crashed copy is started again, and
	// given the same queries. Twenty answers end the row, or one under Once.
	Restarts int

	// Retries takes the place of Restarts for a [probe.Tolerant] list. It is how
	// many more times a probe is tried after a crash, a time-out or an answer that
	// is no number, before the list is told that it failed. Nil means once, or
	// Restarts times if that is more.
	Retries *int

	// Stderr, if not nil, receives the program's standard error. Errors quote
	// the end of it in any case.
	Stderr io.Writer

	// Warn, if not nil, is told of restarts and long waits. Calls to it and
	// writes to Stderr are made one at a time.
	Warn func(message string)
}

// Pool is a [probe.Pool] of copies of one program. A copy starts when it is
// first needed, in a process group of its own, so that Ctrl-C does not reach it.
// A pool stays usable after an error.
type Pool struct {
	command []string
	path    string // of the program, without a template
	opts    Options
	retries int
	stage   *stage // nil without a template
	workers []*worker
	silence silence

	units unitWatch

	alarmed, heldOpen sync.Once // warnings
	restarts          atomic.Uint64
	logMu             sync.Mutex // serialises Warn and Stderr
}

// New returns a pool that runs command, a program and its arguments, without a
// shell. The caller must close it.
func New(command []string, opts Options) (*Pool, error) {
	retries := max(opts.Restarts, 1)
	if opts.Retries != nil {
		retries = *opts.Retries
	}
	switch {
	case len(command) == 0:
		return nil, errors.New("no program to run")
	case opts.Workers < 0 || opts.Timeout < 0 || opts.Restarts < 0 || retries < 0:
		return nil, errors.New("workers, time-out, restarts and retries must not be negative")
	case opts.Match != nil && opts.Match.NumSubexp() == 0:
		return nil, errors.New("the pattern needs a group in parentheses, around the number")
	case opts.OutputFile != "" && (opts.Template == nil || !filepath.IsLocal(opts.OutputFile)):
		return nil, fmt.Errorf("the output file %s must lie in the folder of a template", opts.OutputFile)
	}
	for name, pattern := range opts.Patterns {
		if pattern == nil || pattern.NumSubexp() == 0 {
			return nil, fmt.Errorf("the pattern of %s needs a group in parentheses, around the number", name)
		}
	}
	p := &Pool{command: slices.Clone(command), opts: opts, retries: retries, silence: silence{least: leastPatience, reaction: usualReaction}}
	p.opts.Once = opts.Once || opts.Template != nil || opts.Match != nil || opts.FailOn != nil || len(opts.Patterns) > 0
	p.units.warnf = p.warnf
	var err error
	if opts.Template != nil {
		p.opts.Names = opts.Template.names
		p.stage, err = newStage(opts, command)
	} else if p.path, err = lookPath(opts.Dir, command[0]); err != nil {
		err = startError(opts.Dir, command[0], err)
	}
	if err != nil {
		return nil, err
	}
	for range max(opts.Workers, 1) {
		p.workers = append(p.workers, &worker{pool: p})
	}
	return p, nil
}

// Evaluate implements [probe.Pool]. NaN and infinities are values like any
// other. A copy that is at work when Evaluate gives up is ended.
//
// A [probe.Tolerant] list is told of each probe that fails, and the others go on.
// A program that cannot start, or whose answers are out of step, is an error.
func (p *Pool) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	n := list.Len()
	if n == 0 {
		return nil
	}
	workers := p.workers[:min(n, len(p.workers))]
	t := &task{list: relay.Receive(list, done), share: (n + len(workers) - 1) / len(workers)}
	if err := p.admit(t); err != nil {
		return err
	}
	if t.list.Width() > 1 && p.opts.Match != nil {
		return errors.New("one pattern cannot find several outputs; give each its own")
	}

	inner, cancel := context.WithCancel(ctx)
	defer cancel()
	var (
		wg      sync.WaitGroup
		first   sync.Once
		failure error
	)
	for _, w := range workers {
		wg.Go(func() {
			if err := w.run(inner, t); err != nil {
				first.Do(func() { failure = err; cancel() })
				w.reset()
			}
		})
	}
	wg.Wait()
	if failure != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return failure
}

// Digits implements [probe.Rounding].
func (p *Pool) Digits() (digits []probe.Digits, known bool) {
	if p.stage == nil {
		return nil, true
	}
	return slices.Clone(p.opts.Template.digits), true
}

// admit finds the program's variables among those of a task, or says why it cannot serve that.
func (p *Pool) admit(t *task) (err error) {
	names, legend := p.opts.Names, t.list.Legend
	if nx, _ := t.list.Dims(); p.stage == nil && legend != nil && legend.Names != nil {
		names = Names{orElse(names.X, legend.Names[:nx]), orElse(names.Y, legend.Names[nx:])}
	}
	if err := names.fit(t.list.Dims()); err != nil && p.stage != nil {
		return fmt.Errorf("template: %w", err)
	} else if err != nil {
		return nil //nolint:nilerr // Without a template, names are optional.
	}
	switch t.places, err = legend.Places(names.all()); {
	case err != nil:
		return err
	case p.stage == nil && !slices.IsSorted(t.places): // a line has no names, so nothing shows which order is meant
		return legend.Mismatch(names.all())
	case p.stage != nil && legend != nil && legend.Sampled && !p.opts.Template.usesSample:
		return errors.New("template: {{sample}} is in none of the files, so all samples would be the same")
	}
	return nil
}

// Close ends the input of every copy, gives it two seconds to exit, and then
// ends it and whatever it started. It fails if a copy has written more answers
// than it was asked for, since values may then have gone to the wrong probes.
// It must not be called during Evaluate.
func (p *Pool) Close() error {
	errs := make([]error, len(p.workers))
	var wg sync.WaitGroup
	for i, w := range p.workers {
		wg.Go(func() { errs[i] = w.retire() })
	}
	wg.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Pool) warnf(format string, args ...any) {
	if p.opts.Warn == nil {
		return
	}
	p.logMu.Lock()
	defer p.logMu.Unlock()
	p.opts.Warn(fmt.Sprintf(format, args...))
}

// warnRestart reports the first few restarts, and then fewer and fewer.
func (p *Pool) warnRestart(f *failure) {
	if n := p.restarts.Add(1); n <= 4 || bits.OnesCount64(n) == 1 {
		var hint string
		if n == 1 && f.hint != "" {
			hint = "; hint: " + f.hint
		}
		p.warnf("%s %s%s; starting it again (restart %d)%s", f.program, f.what, f.lastWords(), n, hint)
	}
}

// task is one call of Evaluate, shared by the workers.
type task struct {
	list   relay.Request
	places []int // of the program's variables in a probe
	share  int   // one worker's even share of the list
	next   atomic.Int64
}

// claim appends up to n probes that no worker has yet taken.
func (t *task) claim(probes []int, n int) []int {
	end := int(t.next.Add(int64(n)))
	for i := end - n; i < min(end, t.list.Len()); i++ {
		probes = append(probes, i)
	}
	return probes
}
