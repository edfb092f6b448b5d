package archive

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

func noise(size int) []byte {
	data := make([]byte, size)
	rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestSpoolGivesTheStreamInAnyOrder(t *testing.T) {
	data, random := noise(3*spoolMemory), rand.New(rand.NewPCG(1, 2))
	s := NewSpool(iotest.HalfReader(bytes.NewReader(data)), options(t))
	defer s.Close()
	var inOrder bytes.Buffer
	for inOrder.Len() < len(data) {
		io.CopyN(&inOrder, s, random.Int64N(100_000))
		offset, got := random.IntN(inOrder.Len()+200_000), make([]byte, 1+random.IntN(5000))
		want := data[min(offset, len(data)):min(offset+len(got), len(data))]
		if n, err := s.ReadAt(got, int64(offset)); !bytes.Equal(got[:n], want) || (err == io.EOF) != (n < len(got)) {
			t.Fatalf("%d bytes at %d give %d, %v", len(got), offset, n, err)
		}
	}
	if size, err := s.Size(); !bytes.Equal(inOrder.Bytes(), data) || size != int64(len(data)) {
		t.Errorf("Read has given other data, or Size is wrong: %d, %v", size, err)
	}
}

func TestReadOutlastsTheRecord(t *testing.T) {
	data := noise(2 * spoolMemory)
	o := options(t)
	o.CreateTemp = func() (job.File, error) { return nil, errDisk }
	for name, disturb := range map[string]func(*Spool){
		"the disk fails in Read":   func(*Spool) {},
		"the disk fails in ReadAt": func(s *Spool) { s.Size() },
		"Discard":                  func(s *Spool) { s.Discard() },
		"Discard after ReadAt":     func(s *Spool) { s.ReadAt(make([]byte, 1), 100_000); s.Discard() },
	} {
		s := NewSpool(bytes.NewReader(data), o)
		var got bytes.Buffer
		must(io.CopyN(&got, s, 10))
		disturb(s)
		if _, err := io.Copy(&got, s); err != nil || !bytes.Equal(got.Bytes(), data) {
			t.Errorf("%s: Read gives %d bytes, %v", name, got.Len(), err)
		}
		if _, err := s.ReadAt(make([]byte, 1), int64(len(data)-1)); !errors.Is(err, errDisk) && err != errDiscarded {
			t.Errorf("%s: ReadAt gives %v", name, err)
		}
	}
}

func TestABlockedReadHoldsUpNothingElse(t *testing.T) {
	pipe, writer := io.Pipe()
	s, done := NewSpool(pipe, options(t)), make(chan []byte)
	go func() { done <- must(io.ReadAll(s)) }()
	must(writer.Write([]byte("a")))
	must(writer.Write(nil)) // returns once "a" is recorded, and Read has come back for more
	if n, err := s.ReadAt(make([]byte, 1), 0); n != 1 {
		t.Error(err)
	}
	s.Discard()
	must(writer.Write([]byte("b")))
	writer.Close()
	if got := <-done; string(got) != "ab" {
		t.Errorf("got %q", got)
	}
}
