//go:build !linux

package nnet3

import "os/exec"

func endWithParent(*exec.Cmd) {}
