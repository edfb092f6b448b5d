//go:build !unix

package guardpage

import "testing"

func mapBetweenGuards(t testing.TB, _, _ int) []byte {
	t.Skip("guard pages need mmap")
	return nil
}
