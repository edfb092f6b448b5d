//go:build unix

package binaries

import (
	"os/exec"
	"syscall"
)

// killGroupOnCancel makes the end of its context kill the children of cmd too.
func killGroupOnCancel(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
