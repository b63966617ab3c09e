package nnet3

import (
	"os/exec"
	"syscall"
)

// endWithParent keeps a program from outliving a run that is killed.
func endWithParent(c *exec.Cmd) { c.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
