package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

// meter is the latest word on a run, for its progress line. It is safe for
// concurrent use.
type meter struct {
	showBudget bool

	mu     sync.Mutex
	begun  bool
	state  solver.Progress // without its point
	latest *float64        // answer of a pool, to show until the run has a value
}

// report takes the solver's figures, which come only between iterations.
func (m *meter) report(p solver.Progress) {
	m.mu.Lock()
	defer m.mu.Unlock()
	p.X, p.Y = nil, nil
	m.begun, m.state = true, p
}

// answered counts a query that has ended since the last report.
func (m *meter) answered(value float64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.state.Queries++
	m.latest = &value
}

// failed is answered for a query that has no answer.
func (m *meter) failed() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.state.Queries++
	m.state.Failures++
}

// line returns the progress line, with the parts that matter most first.
func (m *meter) line(elapsed time.Duration) string {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.begun {
		return ""
	}
	p, seconds := m.state, int(elapsed.Seconds())
	queries := withCommas(p.Queries)
	if m.showBudget && p.MaxQueries > 0 {
		queries += " of " + withCommas(p.MaxQueries)
	}
	parts := []string{fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60), queries + " queries"}
	if p.Failures > 0 {
		parts = append(parts, withCommas(p.Failures)+" failed")
	}
	if p.HasValue {
		parts = append(parts, fmt.Sprintf("value %.7g", p.Value))
	} else if m.latest != nil {
		parts = append(parts, fmt.Sprintf("last answer %.7g", *m.latest))
	}
	if p.HasValue && !p.Feasible && len(p.Outputs) > 0 {
		parts = append(parts, "infeasible")
	}
	if p.Phase != "" {
		parts = append(parts, string(p.Phase))
	}
	for _, o := range p.Outputs {
		switch {
		case o.Required && o.Binding:
			parts = append(parts, fmt.Sprintf("%s %.4g (%+.1g, binds)", o.Name, o.Worst, o.Margin))
		case o.Required:
			parts = append(parts, fmt.Sprintf("%s %.4g (%+.1g)", o.Name, o.Worst, o.Margin))
		}
	}
	if finite(p.Stationarity) != nil {
		parts = append(parts, fmt.Sprintf("stationarity %.1e", p.Stationarity))
	}
	return strings.Join(parts, partGap)
}

const (
	partGap   = "  "
	eraseLine = "\r\x1b[K"
)

// eraser returns what clears the cursor's line on a terminal. A Windows console
// obeys escape codes only in a mode that any program on it can switch off again,
// so there the line is overwritten with blanks.
func eraser(screen io.Writer) string {
	if runtime.GOOS == "windows" {
		return "\r" + strings.Repeat(" ", widthOf(screen)-1) + "\r"
	}
	return eraseLine
}

// follow draws the line by the clock, since one iteration can take hours, until
// stop clears it.
func (m *meter) follow(screen io.Writer) (stop func()) {
	began, done := time.Now(), make(chan struct{})
	var wg sync.WaitGroup
	wg.Go(func() {
		for {
			select {
			case <-done:
				fmt.Fprint(screen, eraser(screen))
				return
			case <-time.After(redrawEvery):
				fmt.Fprint(screen, eraser(screen)+fit(m.line(time.Since(began)), widthOf(screen)))
			}
		}
	})
	return func() {
		close(done)
		wg.Wait()
	}
}

// widthOf returns the columns of a terminal.
func widthOf(screen io.Writer) int {
	if f, ok := screen.(*os.File); ok {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			return width
		}
	}
	return 80
}

// fit drops the last parts of a line that would wrap, and so could not be redrawn.
func fit(line string, width int) string {
	for len(line) >= width {
		line = line[:max(0, strings.LastIndex(line, partGap))]
	}
	return line
}

// meteredPool counts each query as it ends.
type meteredPool struct {
	pool  probe.Pool
	meter *meter
}

func (p meteredPool) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	asked := relay.Receive(list, done)
	counted := asked
	counted.Answer = func(i int, outputs []float64) {
		p.meter.answered(outputs[0])
		asked.Answer(i, outputs)
	}
	if asked.Fail != nil {
		counted.Fail = func(i int, cause error) {
			p.meter.failed()
			asked.Fail(i, cause)
		}
	}
	return counted.Send(ctx, p.pool)
}
