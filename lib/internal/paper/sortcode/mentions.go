package sortcode

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// takeLongStretch goes before appendRecords. A stretch that has come from earlier tokens may mention
// a million entities, so its records are given to take in pieces. It returns the tokens that are left.
func (r *recorder) takeLongStretch(tokens []event.Token, take func([]record) error) ([]event.Token, error) {
	if r.stretch.Count() < recordsPerCall {
		return tokens, nil
	}
	for ; len(tokens) > 0 && (tokens[0].Kind == event.Ref || tokens[0].Kind == event.Text); tokens = tokens[1:] {
		r.stretch.Note(&tokens[0])
	}
	if len(tokens) > 0 && (tokens[0].Kind == tapeio.Separator || tokens[0].Kind == event.End) {
		r.stretch.Reset() // it comes after the last child, and gets no records
	}
	if len(tokens) == 0 || tokens[0].Kind != event.Open && tokens[0].Kind != event.Leaf {
		return tokens, nil
	}
	// A recorder that knows of no mentions makes just the element's own record.
	bare := recorder{depth: r.depth, position: r.position}
	bare.stretch.Content = r.stretch.Content
	records := bare.appendRecords(nil, tokens[:1])
	r.depth, r.position = bare.depth, bare.position
	element := records[0]
	for entity := range r.stretch.Backward() {
		if len(records) == recordsPerCall {
			if err := take(records); err != nil {
				return nil, err
			}
			records = records[:0]
		}
		records = append(records, mention(entity, element))
	}
	r.stretch.Reset()
	return tokens[1:], take(records)
}

// putMentions ends the stretch before an element, and counts the records that it has written.
func (r *recorder) putMentions(records []record, element *record) (n int) {
	for entity := range r.stretch.Backward() {
		records[n] = mention(entity, *element)
		n++
	}
	r.stretch.Reset()
	return n
}

func mention(entity uint32, element record) record {
	return record{Kind: tapeio.Mention, Label: entity, Depth: element.Depth, Position: element.Position}
}
