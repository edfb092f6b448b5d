//go:build !unix

package binaries

import "os/exec"

// killGroupOnCancel keeps the default, which kills cmd alone: there are no process groups here.
func killGroupOnCancel(*exec.Cmd) {}
