package printonce

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// recorder keeps a tape, and the checksums that endsInAbort finds in the writes to it.
type recorder struct {
	bytes.Buffer
	checksums []uint32
}

func (r *recorder) Write(p []byte) (int, error) {
	if checksum, isAbort := endsInAbort(p); isAbort {
		r.checksums = append(r.checksums, checksum)
	}
	return r.Buffer.Write(p)
}

func TestTheWriterAndTheReaderSeeTheSameAbortMarkers(t *testing.T) {
	p, err := fcns.New(t.Context(), fcns.Options{Multi: true})
	if err != nil {
		t.Fatal(err)
	}
	const declaration = `<?xml version="1.0"?>`
	var tape recorder
	xml := strings.NewReader(declaration + "<a></b>" + declaration + "<a/>" + declaration + "<a>")
	_, _ = p.Encode(t.Context(), &tape, fcns.Input{Reader: xml}, fcns.Stack)

	var read []uint32
	ctx := hook.With(t.Context(), hook.Settings{SawAbort: func(checksum uint32, _ error) { read = append(read, checksum) }})
	_, _ = p.Decode(ctx, io.Discard, fcns.Input{Reader: &tape}, fcns.Stack)
	if len(read) != 2 || !slices.Equal(tape.checksums, read) {
		t.Errorf("the writer saw %x and the reader %x", tape.checksums, read)
	}
}
