package solver

import (
	"reflect"
	"runtime"
	"slices"
)

// This file lets Options.Progress call Close or Ask, which wait for the run while the run waits for Progress.
// So Progress has a goroutine of its own, and the run goes on as soon as that calls either.

// reporting is a call of Progress.
type reporting struct {
	returned, waiting bool
	panicked          func()
}

// reportTo returns what the run calls in place of progress. It leaves out a report while the last has not returned.
func (d *desk) reportTo(progress func(Progress)) func(Progress) {
	return func(p Progress) {
		d.mu.Lock()
		defer d.mu.Unlock()
		if d.report != nil && !d.report.returned {
			return
		}
		r := &reporting{}
		d.report, p.X, p.Y = r, slices.Clone(p.X), slices.Clone(p.Y)
		go d.callProgress(r, progress, p)
		for !r.returned && !r.waiting {
			d.changed.Wait()
		}
		if r.panicked != nil {
			r.panicked() // the run makes an error of it
		}
	}
}

func (d *desk) callProgress(r *reporting, progress func(Progress), p Progress) {
	defer func() {
		cause := recover()
		d.mu.Lock()
		defer d.mu.Unlock()
		if r.returned = true; cause != nil && r.waiting {
			panic(cause) // the run is no longer there to take it
		} else if cause != nil {
			r.panicked = func() { panic(cause) }
		}
		d.changed.Broadcast()
	}()
	progress(p)
}

// stepAside lets the run go on if the caller is Progress. A call from any other goroutine
// must still wait for Progress, which may be writing what that goroutine reads next.
func (d *desk) stepAside() {
	if d.report != nil && !d.report.returned && calledFromProgress() {
		d.report.waiting = true
		d.changed.Broadcast()
	}
}

func calledFromProgress() bool {
	const deepest = 1024
	name, callers := runtime.FuncForPC(reflect.ValueOf((*desk).callProgress).Pointer()).Name(), make([]uintptr, deepest)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for {
		if frame, more := frames.Next(); frame.Function == name || !more {
			return frame.Function == name
		}
	}
}
