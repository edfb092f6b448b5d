// Package tool finds the outside programs that tests run. It takes a name and gives a path, and in CI it never
// lets a test be skipped.
package tool

import (
	"os"
	"os/exec"
	"testing"
)

// Need returns the path of a program. Without it, it skips the test, or fails it when the
// environment has CI=true.
func Need(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatalf("CI needs %s: %v", name, err)
	}
	if err != nil {
		t.Skipf("%s is not installed", name)
	}
	return path
}
