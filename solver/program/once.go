package program

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// searched is how much of the end of an output a pattern is matched against.
const searched = 64 << 20

// runOnce starts a copy for the one pending query, and waits for its exit.
func (w *worker) runOnce(ctx context.Context, t *task) error {
	if err := w.startOnce(t); err != nil {
		return err
	}
	w.proc.closeInput()
	w.watch.begin()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-w.watch.timer.C:
			if w.watch.expired(w.proc) {
				w.unread = lastLine(w.stdout)
				return w.timedOut(0)
			}
		case b, ok := <-w.proc.output:
			if !ok {
				w.unread = lastLine(w.stdout)
				return w.finishOnce(t)
			}
			w.stdout = appendTail(w.stdout, b, w.pool.outputLimit(t))
		}
	}
}

// outputLimit returns how much of the end of a copy's output is of use.
func (p *Pool) outputLimit(t *task) int {
	if p.opts.Match != nil || t.list.Outputs != nil || p.stage != nil {
		return searched
	}
	return tailSize
}

// startOnce starts a copy, and gives it its query as a line or as a folder.
func (w *worker) startOnce(t *task) (err error) {
	w.tidy()
	if w.pool.stage == nil {
		if w.proc, err = w.pool.start(""); err != nil {
			return err
		}
		return w.send(t, w.pending)
	}
	if err = w.query.load(t.list, w.pending[0]); err != nil {
		return err
	}
	if w.folder, err = w.pool.stage.folder(&w.query, t.places); err != nil {
		return err
	}
	w.proc, err = w.pool.start(w.folder)
	return err
}

// tidy discards what the last copy under Once has left.
func (w *worker) tidy() {
	if w.folder != "" {
		if err := os.RemoveAll(w.folder); err != nil {
			w.pool.warnf("cannot remove the folder of a query: %v", err)
		}
	}
	w.folder, w.stdout = "", nil
}

// finishOnce takes the answer of a copy that has exited.
func (w *worker) finishOnce(t *task) error {
	if !w.proc.succeeded() {
		return w.fail(0, failure{what: w.proc.ending(), kind: crashed})
	}
	outputs, f := w.answerOnce(t.list.Outputs)
	if f != nil {
		f.kind = unreadable
		return w.fail(0, *f)
	}
	w.pool.silence.waited(time.Since(w.watch.since), true)
	w.drop(0)
	t.list.Answer(w.pending[0], outputs)
	w.pending, w.crashes, w.strikes = w.pending[:0], 0, 0
	w.tidy()
	return nil
}

// answerOnce finds the outputs in what a copy has left. names is nil for one unnamed value.
func (w *worker) answerOnce(names []string) (outputs []float64, f *failure) {
	o, text := &w.pool.opts, report{w.stdout, "its output"}
	if o.OutputFile != "" {
		content, err := readTail(filepath.Join(w.folder, o.OutputFile))
		if err != nil {
			return nil, &failure{what: fmt.Sprintf("left no %s to read (%v)", o.OutputFile, innermost(err))}
		}
		w.unread, text = lastLine(content), report{content, o.OutputFile}
	}
	text.content = bytes.ReplaceAll(text.content, []byte("\r\n"), []byte("\n"))
	if names == nil {
		names = []string{""}
	}
	outputs = make([]float64, len(names))
	for k, name := range names {
		var quoted []byte
		if outputs[k], quoted, f = text.find(name, cmp.Or(o.Patterns[name], o.Match), len(names) == 1); f != nil {
			if quoted != nil {
				w.unread = quoted
			}
			return nil, f
		}
	}
	return outputs, nil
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
