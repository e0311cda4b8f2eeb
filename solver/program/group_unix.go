//go:build unix

package program

import (
	"crypto/rand"
	"os/exec"
	"sync"
	"syscall"
)

// markVariable is in the environment of a copy, with a value of its own, and so in that of all it starts.
const markVariable = "SADDLE_COPY"

// killRounds bounds the searches for what was started during the last one.
const killRounds = 8

// group is a process and all that it starts: a process group, and its [strays]. The terminal's
// signals go to our group only.
type group struct {
	mu       sync.Mutex
	id       int // 0 once released, when the system may reuse it
	lifeline lifeline
	mark     string
	strays   []relative
	forced   bool // it has been told to end
}

func (g *group) start(cmd *exec.Cmd) error {
	g.mark = markVariable + "=" + rand.Text()
	cmd.SysProcAttr, cmd.Env = &syscall.SysProcAttr{Setpgid: true}, append(cmd.Environ(), g.mark)
	if err := g.lifeline.start(cmd); err != nil {
		return err
	}
	g.id = cmd.Process.Pid
	return nil
}

func (g *group) terminate() { g.force(syscall.SIGTERM) }
func (g *group) kill()      { g.force(syscall.SIGKILL) }

// force signals the group and its strays.
func (g *group) force(sig syscall.Signal) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.forced = true
	g.signalAll(sig)
}

// release kills what is left of the group after its first process has exited. If that ended
// well, the strays are spared: a program may mean to leave a server running.
func (g *group) release(succeeded bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for range killRounds {
		if succeeded && !g.forced || !g.signalAll(syscall.SIGKILL) {
			break
		}
	}
	_ = syscall.Kill(-g.id, syscall.SIGKILL) // the group may be empty
	g.id = 0
	g.lifeline.cut()
}

// signalAll reports whether there were strays. It looks for them first, while their parents live.
func (g *group) signalAll(sig syscall.Signal) bool {
	if g.id == 0 {
		return false
	}
	g.strays = strays(listProcesses(g.mark), g.strays, g.id)
	_ = syscall.Kill(-g.id, sig) // any of them may have ended
	for _, p := range g.strays {
		_ = syscall.Kill(p.id, sig)
	}
	return len(g.strays) > 0
}
