package unpack

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"github.com/klauspost/compress/zstd"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

const (
	mebibyte  = 1 << 20
	skippable = "\x5E\x2A\x4D\x18\x01\x00\x00\x00!"
)

func blockHeader(size, kind, last int) string {
	return string(binary.LittleEndian.AppendUint32(nil, uint32(size<<3|kind<<1|last))[:3])
}

// frameHeader declares a window of 2^log bytes, and neither a size nor a checksum.
func frameHeader(log int) string { return zstdMagic + string([]byte{0, byte(log-10) << 3}) }

// farMatch returns a frame with a window of 2^log bytes. It holds "abc", then runs of "x" of
// 128 KiB each, then a match that repeats the "abc".
func farMatch(log, runs int) (frame, content string) {
	// No literals, and one sequence whose three codes are given outright. The offset's own top bit
	// serves as the end mark of the bit stream.
	offset := uint32(len("abc") + runs*largestBlock + 3)
	code := bits.Len32(offset) - 1
	match := string(binary.LittleEndian.AppendUint32([]byte{0, 1, 0x54, 0, byte(code), 0}, offset)[:6+code/8+1])
	frame = frameHeader(log) + blockHeader(3, 0, 0) + "abc" + strings.Repeat(blockHeader(largestBlock, 1, 0)+"x", runs) +
		blockHeader(len(match), 2, 1) + match
	return frame, "abc" + strings.Repeat("x", runs*largestBlock) + "abc"
}

// readZstd returns the content of packed, and the large windows that were taken for it, in MiB.
func readZstd(packed string, o Options) (content string, reserved []int64, err error) {
	o.Reserve = func(_ context.Context, size int64) error {
		reserved = append(reserved, size/mebibyte)
		return nil
	}
	in, _ := Open(context.Background(), iotest.HalfReader(strings.NewReader(packed)), o)
	defer in.Close()
	data, err := io.ReadAll(in)
	return string(data), reserved, err
}

func TestEveryFrameGetsTheWindowThatItNeeds(t *testing.T) {
	var packed, want string
	for _, f := range []struct{ log, runs int }{{21, 3}, {31, 1}, {23, 14}, {23, 15}, {22, 20}, {27, 0}, {24, 70}, {23, 16}} {
		frame, content := farMatch(f.log, f.runs)
		packed, want = packed+skippable+frame, want+content
	}
	overlapLate := options(false)
	overlapLate.OverlapReserved = true
	for _, o := range []Options{options(false), options(true), overlapLate} {
		got, reserved, err := readZstd(packed+skippable, o)
		if got != want || err != nil || !slices.Equal(reserved, []int64{8, 16}) {
			t.Errorf("got %d bytes of %d, windows of %v MiB, and %v", len(got), len(want), reserved, err)
		}
	}
}

func TestWideningLosesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var text []byte
	for len(text) < 3*mebibyte {
		text = fmt.Appendf(text, "<a n='%x'/>", random.Uint64())
	}
	text = append(text, text[:mebibyte]...)
	for _, single := range []bool{false, true} {
		var packed bytes.Buffer
		w, _ := zstd.NewWriter(&packed, zstd.WithWindowSize(16*mebibyte), zstd.WithSingleSegment(single), zstd.WithEncoderLevel(zstd.SpeedFastest))
		if single {
			packed.Write(w.EncodeAll(text, nil))
		} else if _, err := w.Write(text); err != nil || w.Close() != nil {
			t.Fatal(err)
		}
		if got, reserved, err := readZstd(packed.String(), options(false)); got != string(text) || err != nil || len(reserved) != 1 {
			t.Errorf("got %d bytes of %d, windows of %v MiB, and %v", len(got), len(text), reserved, err)
		}
	}
}

func TestLittleContentTakesLittleMemory(t *testing.T) {
	last := blockHeader(1, 0, 1) + "a"
	for name, packed := range map[string]string{
		"--long":       frameHeader(27) + last,
		"--long=31":    frameHeader(31) + last,
		"empty blocks": frameHeader(22) + strings.Repeat(blockHeader(0, 0, 0), 4*mebibyte) + last,
	} {
		spent := allocated(func() {
			in, _ := Open(t.Context(), strings.NewReader(packed), options(false))
			if got, err := io.ReadAll(in); string(got) != "a" || err != nil {
				t.Errorf("%s gives %q, %v", name, got, err)
			}
		})
		if spent > 3*mebibyte+2*uint64(len(packed)) {
			t.Errorf("%s takes %d bytes", name, spent)
		}
	}
}

func TestTheWindowLimit(t *testing.T) {
	near, _ := farMatch(28, 63)
	far, _ := farMatch(28, 66)
	ordinary, _ := farMatch(23, 20)
	endless, _ := farMatch(40, 66)
	segment := string(binary.LittleEndian.AppendUint32([]byte(zstdMagic+"\xA0"), 200*mebibyte))
	for name, c := range map[string]struct {
		packed        string
		limit, memory int // in MiB
		reserved      []int64
		hint          string // of the refusal, if there is one
	}{
		"declared but not used": {near, 128, 16, []int64{8}, ""},
		"used":                  {far, 128, 16, []int64{8}, "--limit window=256M"},
		"within half of -S":     {far, 128, 32, []int64{8, 16}, ""},
		"raised":                {far, 256, 1, []int64{8, 32}, ""},
		"single segment":        {segment, 128, 16, nil, "--limit window=200M"},
		"lowered":               {ordinary, 4, 1024, nil, "--limit window=8M"},
		"just enough":           {ordinary, 8, 1, []int64{8}, ""},
		"beyond any limit":      {endless, 128, 16, []int64{8}, "no higher than"},
	} {
		_, reserved, err := readZstd(c.packed, Options{Window: int64(c.limit) * mebibyte, Memory: c.memory * mebibyte})
		d, _ := errors.AsType[*diag.Diagnostic](err)
		if c.hint == "" && err != nil || c.hint != "" && (d == nil || d.Code != "limit" || !strings.Contains(d.Hint, c.hint)) {
			t.Errorf("%s gives %v", name, err)
		}
		if !slices.Equal(reserved, c.reserved) {
			t.Errorf("%s takes windows of %v MiB, want %v", name, reserved, c.reserved)
		}
	}
}

func TestDamageIsNotBlamedOnTheWindow(t *testing.T) {
	wantFailure(t, frameHeader(31)+blockHeader(1, 3, 1)+"a", "compression-damaged", "zstd data is damaged")
	wantFailure(t, inZstd(short)+skippable[:len(skippable)-1], "compression-damaged", "zstd data is cut short")
}

// The bubble fails if the goroutine outlives Close.
func TestCloseEndsTheWaitForAWindow(t *testing.T) {
	packed, _ := farMatch(23, 15)
	synctest.Test(t, func(t *testing.T) {
		o := options(true)
		o.Reserve = func(ctx context.Context, _ int64) error {
			<-ctx.Done()
			return ctx.Err()
		}
		in, _ := Open(t.Context(), strings.NewReader(packed), o)
		if _, err := io.CopyN(io.Discard, in, 14*largestBlock); err != nil {
			t.Error(err)
		}
		synctest.Wait()
		in.Close()
	})
}
