package program

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"sync"
	"time"
)

const (
	// exitGrace is how long an idle program may take to exit once its input ends.
	exitGrace = 2 * time.Second
	// termGrace is the time between asking a program to end and killing it.
	termGrace = 500 * time.Millisecond
	// tailSize is how much of the end of an output is kept.
	tailSize = 2 * maxLine
)

// process is one running copy of the program. Goroutines serve its pipes, so
// its owner never blocks on them.
type process struct {
	cmd    *exec.Cmd
	group  group
	stderr tail

	input       chan []byte
	inputClosed bool

	// output carries standard output as it comes. It is closed once the process
	// has exited and its group has been killed.
	output chan []byte
}

// start starts a copy in the folder of a query, or here if that is empty.
func (p *Pool) start(folder string) (*process, error) {
	path, args := p.command[0], p.command[1:]
	if p.opts.Dir != "" {
		path = p.path
	}
	if folder != "" {
		path, args = p.stage.path, p.stage.args
	}
	proc := &process{
		cmd:    exec.Command(path, args...),
		input:  make(chan []byte, 2*maxDepth),
		output: make(chan []byte, 16),
	}
	cmd := proc.cmd
	cmd.Dir = cmp.Or(folder, p.opts.Dir)
	if proc.stderr.size = tailSize; p.opts.FailOn != nil {
		proc.stderr.size = searched
	}
	cmd.Stdout = writerFunc(func(b []byte) { proc.output <- bytes.Clone(b) })
	cmd.Stderr = writerFunc(func(b []byte) {
		proc.stderr.add(b)
		if p.opts.Stderr != nil {
			p.logMu.Lock()
			defer p.logMu.Unlock()
			_, _ = p.opts.Stderr.Write(b) // a broken log must not fail the run
		}
	})
	cmd.WaitDelay = time.Second // what the program left behind may hold its pipes open
	stdin, err := cmd.StdinPipe()
	if err == nil {
		err = proc.group.start(cmd)
	}
	if err != nil {
		return nil, startError(p.opts.Dir, p.command[0], err)
	}
	go feed(stdin, proc.input)
	go func() {
		if err := cmd.Wait(); errors.Is(err, exec.ErrWaitDelay) && p.opts.Once { // any other outcome is in cmd.ProcessState
			p.heldOpen.Do(func() {
				p.warnf("%s has left a process in the background that keeps its output open, which adds %v to each query; "+
					"have it wait for that process, or send the process's stdout and stderr elsewhere", p.command[0], cmd.WaitDelay)
			})
		}
		proc.group.release(proc.succeeded())
		close(proc.output)
	}()
	return proc, nil
}

// feed copies input to a pipe. A program that stops reading shows itself by
// its exit or its silence, so errors need no report.
func feed(pipe io.WriteCloser, input <-chan []byte) {
	for b := range input {
		_, _ = pipe.Write(b)
	}
	_ = pipe.Close()
}

// send queues bytes for standard input. It fails if the queue holds more than
// is ever unanswered.
func (p *process) send(b []byte) bool {
	select {
	case p.input <- b:
		return true
	default:
		return false
	}
}

func (p *process) closeInput() {
	if !p.inputClosed {
		p.inputClosed = true
		close(p.input)
	}
}

// stop closes the input, waits up to grace for an exit, and then forces one. It
// returns the start of the output that had not been received.
func (p *process) stop(grace time.Duration) (output []byte) {
	p.closeInput()
	term, kill := time.After(grace), time.After(grace+termGrace)
	for {
		select {
		case b, ok := <-p.output:
			if !ok {
				return output
			}
			if len(output) < tailSize {
				output = append(output, b...)
			}
		case <-term:
			p.group.terminate()
		case <-kill:
			p.group.kill()
			_ = p.cmd.Process.Kill() // it may have left its group, or be gone already
		}
	}
}

// succeeded reports whether a process whose output is closed had status 0.
func (p *process) succeeded() bool {
	return p.cmd.ProcessState != nil && p.cmd.ProcessState.Success()
}

// ending describes the exit of a process whose output is closed.
func (p *process) ending() string {
	state := p.cmd.ProcessState
	if state != nil && state.Exited() {
		return fmt.Sprintf("exited with status %d", state.ExitCode())
	}
	return fmt.Sprintf("died (%v)", state)
}

type writerFunc func([]byte)

func (f writerFunc) Write(b []byte) (int, error) {
	f(b)
	return len(b), nil
}

// tail keeps the last size bytes of a stream.
type tail struct {
	mu   sync.Mutex
	buf  []byte
	size int
}

func (t *tail) add(b []byte) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.buf = appendTail(t.buf, b, t.size)
}

// appendTail appends b to buf, and keeps the last size bytes.
func appendTail(buf, b []byte, size int) []byte {
	buf = append(buf, b...)
	return buf[max(0, len(buf)-size):]
}

// bytes returns as much of the end as an error needs.
func (t *tail) bytes() []byte { return appendTail(nil, t.all(), tailSize) }

func (t *tail) all() []byte {
	t.mu.Lock()
	defer t.mu.Unlock()
	return bytes.Clone(t.buf)
}
