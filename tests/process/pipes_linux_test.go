package process

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/fcnstools/fcnstools/internal/testkit/shape"
)

// pipe returns the ends of a pipe that blocks, as a shell's does.
func pipe(t *testing.T) (r, w *os.File) {
	var ends [2]int
	check(t, unix.Pipe2(ends[:], unix.O_CLOEXEC))
	r, w = os.NewFile(uintptr(ends[0]), "read end"), os.NewFile(uintptr(ends[1]), "write end")
	t.Cleanup(func() { r.Close(); w.Close() })
	return r, w
}

func capacity(t *testing.T, pipe *os.File) int {
	size, err := unix.FcntlInt(pipe.Fd(), unix.F_GETPIPE_SZ, 0)
	check(t, err)
	return size
}

// vmspliceAll writes as fast decompressors do. vmsplice puts the pages of a buffer in the pipe without
// copying them. It uses two buffers of the pipe's size in turn, and overwrites each once the other has gone in.
func vmspliceAll(w *os.File, data []byte, pipeSize int) error {
	ring, err := unix.Mmap(-1, 0, 2*pipeSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return err
	}
	defer unix.Munmap(ring)
	buffer, other := ring[:pipeSize], ring[pipeSize:]
	for piece := range slices.Chunk(data, pipeSize) {
		for rest := buffer[:copy(buffer, piece)]; len(rest) > 0; {
			vector := unix.Iovec{Base: &rest[0]}
			vector.SetLen(len(rest))
			if n, err := unix.Vmsplice(int(w.Fd()), []unix.Iovec{vector}, 0); err == nil {
				rest = rest[n:]
			} else if err != unix.EINTR {
				return err
			}
		}
		buffer, other = other, buffer
	}
	return nil
}

// Such a writer would overwrite unread data if the command enlarged its input pipe, or spliced from it.
func TestWriterThatUsesVmsplice(t *testing.T) {
	t.Parallel()
	doc := []byte("<a>" + numbered("<a>%[2]d</a>", 1e6) + "</a>")
	var want bytes.Buffer
	reference := exec.CommandContext(t.Context(), built(t).Path("xmltok"))
	reference.Stdin, reference.Stdout = bytes.NewReader(doc), &want
	check(t, reference.Run())
	for _, size := range []int{64 << 10, mebibyte} {
		r, w := pipe(t)
		_, _ = unix.FcntlInt(w.Fd(), unix.F_SETPIPE_SZ, size) // any size that the system grants will do
		pipeSize := capacity(t, w)
		var got, stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), built(t).Path("xmltok"))
		cmd.Stdin, cmd.Stdout, cmd.Stderr = r, &got, &stderr
		check(t, cmd.Start())
		r.Close()
		writeErr := vmspliceAll(w, doc, pipeSize)
		w.Close()
		if err := cmd.Wait(); err != nil || writeErr != nil || !bytes.Equal(got.Bytes(), want.Bytes()) {
			t.Errorf("a pipe of %d bytes gives another tape; reader: %v, writer: %v %s", pipeSize, err, writeErr, &stderr)
		}
	}
}

func TestOnlyALongOutputTakesALargerPipe(t *testing.T) {
	t.Parallel()
	for size, enlarged := range map[int]bool{mebibyte: false, 8 * mebibyte: true} {
		inR, inW := pipe(t)
		outR, outW := pipe(t)
		usual := capacity(t, inR)
		cmd := exec.CommandContext(t.Context(), built(t).Path("xml2fcns"))
		cmd.Stdin, cmd.Stdout = inR, outW
		check(t, cmd.Start())
		outW.Close()
		go func() {
			inW.Write(shape.Records.Bytes(size))
			inW.Close()
		}()
		_, err := io.Copy(io.Discard, outR)
		check(t, err)
		check(t, cmd.Wait())
		want := usual
		if enlarged {
			want = max(usual, 256<<10)
		}
		if in, out := capacity(t, inR), capacity(t, outR); in != usual || out != want {
			t.Errorf("after %d bytes the pipes hold %d and %d, want %d and %d", size, in, out, usual, want)
		}
	}
}
