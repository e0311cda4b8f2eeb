//go:build !unix && !windows

package program

import "os/exec"

// group does nothing on a system without process groups.
type group struct{}

func (group) start(cmd *exec.Cmd) error { return cmd.Start() }
func (group) terminate()                {}
func (group) kill()                     {}
func (group) release(bool)              {}
