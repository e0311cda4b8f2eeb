package program

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"time"
)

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
	if p.opts.Match != nil || p.opts.FailOn != nil || t.list.Outputs != nil || p.stage != nil {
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
	if names == nil {
		names = []string{""}
	}
	o, text := &w.pool.opts, report{decode(w.stdout), "its output", names, &w.pool.units}
	written := [][]byte{text.content, decode(w.proc.stderr.all())}
	var missing error
	if o.OutputFile != "" {
		text.content, missing = readTail(filepath.Join(w.folder, o.OutputFile))
		text.content, text.source = decode(text.content), o.OutputFile
		written = append(written, text.content)
	}
	if line := lineWith(o.FailOn, written); line != nil {
		w.unread = line
		return nil, &failure{what: "wrote " + shorten(line, "%q") + ", which means failure", kind: crashed}
	}
	if missing != nil {
		return nil, &failure{what: fmt.Sprintf("left no %s to read (%v)", o.OutputFile, innermost(missing)), kind: unreadable}
	}
	w.unread, outputs = lastLine(text.content), make([]float64, len(names))
	for k, name := range names {
		var quoted []byte
		if outputs[k], quoted, f = text.find(name, cmp.Or(o.Patterns[name], o.Match)); f != nil {
			if quoted != nil {
				w.unread = quoted
			}
			return nil, f
		}
	}
	w.pool.heedAlarm(written)
	return outputs, nil
}

// lineWith returns the first line of some texts on which a match begins, or nil. So does a nil pattern.
func lineWith(pattern *regexp.Regexp, texts [][]byte) []byte {
	for _, text := range texts {
		if pattern == nil {
			break
		}
		if at := pattern.FindIndex(text); at != nil {
			line, _, _ := bytes.Cut(text[bytes.LastIndexByte(text[:at[0]], '\n')+1:], []byte("\n"))
			return append([]byte{}, bytes.TrimSpace(line)...)
		}
	}
	return nil
}

// alarm matches what ngspice, CalculiX, OpenFOAM and a shell write of a run that has failed.
var alarm = regexp.MustCompile(`simulation\(s\) aborted|\*ERROR|FATAL ERROR|Segmentation fault|\(core dumped\)`)

// heedAlarm warns of a query that counts as good, though the end of what it wrote says otherwise.
func (p *Pool) heedAlarm(texts [][]byte) {
	if p.opts.FailOn != nil {
		return
	}
	for i, text := range texts {
		texts[i] = text[max(0, len(text)-tailSize):]
	}
	if line := lineWith(alarm, texts); line != nil {
		p.alarmed.Do(func() {
			p.warnf("%s wrote %s, but exited with status 0, so its values count; if they should not, name that text with Options.FailOn", p.command[0], shorten(line, "%q"))
		})
	}
}
