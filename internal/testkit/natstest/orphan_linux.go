package natstest

import "syscall"

// endWithParent keeps a test that panics or times out from leaving its servers.
func endWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
