package sortcode

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// takeManyMentions is called before appendRecords. The text since the latest tag may span many batches and
// mention a million entities. If it mentions many, their records are given to take in pieces.
// It returns the tokens that are left.
func (r *recordMaker) takeManyMentions(tokens []event.Token, take func([]record) error) ([]event.Token, error) {
	if r.between.Count() < recordsPerCall {
		return tokens, nil
	}
	for ; len(tokens) > 0 && (tokens[0].Kind == event.Ref || tokens[0].Kind == event.Text); tokens = tokens[1:] {
		r.between.Note(&tokens[0])
	}
	if len(tokens) > 0 && (tokens[0].Kind == tapeio.Separator || tokens[0].Kind == event.End) {
		r.between.Reset() // it comes after the last child, and gets no records
	}
	if len(tokens) == 0 || tokens[0].Kind != event.Open && tokens[0].Kind != event.Leaf {
		return tokens, nil
	}
	// A recordMaker that knows of no mentions makes just the element's own record.
	bare := recordMaker{depth: r.depth, position: r.position}
	bare.between.Content = r.between.Content
	records := bare.appendRecords(nil, tokens[:1])
	r.depth, r.position = bare.depth, bare.position
	element := records[0]
	for entity := range r.between.Backward() {
		if len(records) == recordsPerCall {
			if err := take(records); err != nil {
				return nil, err
			}
			records = records[:0]
		}
		records = append(records, mention(entity, element))
	}
	r.between.Reset()
	return tokens[1:], take(records)
}

// putMentions writes the records of the entities before an element, resets r.between, and returns their number.
func (r *recordMaker) putMentions(records []record, element *record) (n int) {
	for entity := range r.between.Backward() {
		records[n] = mention(entity, *element)
		n++
	}
	r.between.Reset()
	return n
}

func mention(entity uint32, element record) record {
	return record{Kind: tapeio.Mention, Label: entity, Depth: element.Depth, Position: element.Position}
}
