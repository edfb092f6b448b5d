package cli

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"testing"
	"time"
)

func TestRelayKeepsBytesInOrder(t *testing.T) {
	want := make([]byte, 3*relayAfter)
	rand.NewChaCha8([32]byte{}).Read(want)
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	go func() {
		defer w.Close()
		random := rand.New(rand.NewPCG(1, 1))
		for rest := want; len(rest) > 0; {
			n, _ := w.Write(rest[:min(len(rest), 1<<random.IntN(20))])
			if rest = rest[n:]; random.IntN(20) == 0 {
				time.Sleep(5 * time.Millisecond) // so that reads go past the relay too
			}
		}
	}()
	in, random := newInputFile(r), rand.New(rand.NewPCG(2, 2))
	defer in.release()
	var got []byte
	for buffer := make([]byte, 1<<18); err == nil; {
		var n int
		n, err = in.Read(buffer[:random.IntN(len(buffer))>>random.IntN(18)])
		got = append(got, buffer[:n]...)
	}
	if err != io.EOF || !bytes.Equal(got, want) {
		t.Errorf("read %d of %d bytes, equal: %v, error %v", len(got), len(want), bytes.Equal(got, want), err)
	}
	if in.relay.Load() == nil {
		t.Error("no relay was used")
	}
}
