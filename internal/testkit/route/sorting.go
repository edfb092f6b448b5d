package route

import (
	"bytes"
	"context"
	"io"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

var (
	// ListParents is fcns2xml --parents.
	ListParents = Stage{"fcns2xml parents", (*fcns.Processor).DecodingTape}
	// DecodeInStages reads a stream twice: fcns2xml --parents s | tapesort | fcns2xml --merge s -
	DecodeInStages = Stage{"fcns2xml parents, tapesort, fcns2xml merge", decodeInStages}
)

// EncodeBySort is xml2fcns --algorithm sort --run.
func EncodeBySort(run int) Stage {
	return Stage{"xml2fcns sort on four tapes", withSetting((*fcns.Processor).EncodeBySort, run)}
}

// DecodeBySort is fcns2xml --algorithm sort --run.
func DecodeBySort(run int) Stage {
	return Stage{"fcns2xml sort on four tapes", withSetting((*fcns.Processor).DecodeBySort, run)}
}

// MergeStream is fcns2xml --merge with its input as the stream.
func MergeStream(parents []byte) Stage {
	return Stage{"fcns2xml merge stream", asFirst((*fcns.Processor).MergeParents, parents)}
}

// MergeParents is fcns2xml --merge with its input as the decoding tape.
func MergeParents(stream []byte) Stage {
	return Stage{"fcns2xml merge parents", asSecond((*fcns.Processor).MergeParents, stream)}
}

func decodeInStages(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
	var stream, parents, sorted bytes.Buffer
	in.Reader = io.TeeReader(in.Reader, &stream)
	// A failure of either stage is on its tape, from which the merge must learn it.
	p.DecodingTape(ctx, &parents, in)
	p.SortTape(ctx, &sorted, withData(in, parents.Bytes()), fcns.SortOptions{})
	return p.MergeParents(ctx, w, withData(in, stream.Bytes()), withData(in, sorted.Bytes()))
}
