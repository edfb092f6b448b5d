// Package event is the form in which a document passes from stage to stage: batches of
// fixed-size tokens that point into a block of text. The parser and the tape reader produce them.
// Validators, encoders, filters and the tape writer take them, as a Sink, with one call per batch.
//
// A token takes 24 bytes and holds no pointer. Names are labels in the document's table of Names, and
// a Cursor works out lines and columns on demand. A batch, with everything it points to, is borrowed
// for the length of one call, and a Sink must not change it.
package event

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Document describes the XML that the tokens come from.
type Document struct {
	Name       string // as messages show it
	Base       string // the absolute folder in which its relative names are resolved
	Encoding   string // the name that package charset gives it; batches are always UTF-8
	BOM        bool
	Standalone bool
	Names      *Names // grows as batches arrive; labels start afresh in each document
	// DeclarationSize is how many bytes of the first batches are the XML declaration. A tape does not tell.
	DeclarationSize int
	// Witnesses holds the labels of digests of files that the DTD pulled in. Each proves that the command
	// which parsed the XML was allowed to read that file. All are there when the Doctype token arrives.
	Witnesses []uint32
	// Start and Offset say where the document starts in its input. Offset counts uncompressed bytes, before
	// any conversion to UTF-8. A tape stores neither, and leaves them zero.
	Start  diag.Position
	Offset int64
	// Inclusions is nil unless those of XInclude are being carried out. A tape does not tell.
	Inclusions Inclusions
}

// Inclusions tells a Sink what the tokens of included files do not.
type Inclusions interface {
	// IsUnparsed reports whether the current batch is from an included file that declares such an unparsed entity.
	IsUnparsed(name string) bool
}

// WitnessDigests returns the texts of d.Witnesses.
func (d *Document) WitnessDigests() []string {
	var digests []string
	for _, label := range d.Witnesses {
		digests = append(digests, d.Names.Text(label))
	}
	return digests
}

// Kind tells tokens apart.
type Kind uint8

const (
	// Text is nothing but its gap. It ends a batch that does not end in markup.
	Text Kind = iota
	// Open is a start tag. Its End may follow with no child between them.
	Open
	// Leaf is a whole element, <a/> or <a>text</a>, with no "<" and no Ref inside.
	Leaf
	// End is the place of an end tag.
	End
	// Ref is a reference, in content, to a general entity other than the predefined five.
	Ref
	// Doctype spans the document type declaration, as written.
	Doctype
	// FirstTapeKind and all later kinds are left to the tape layer, which defines them. Such a token has
	// no gap and no text: all its offsets are the End of the token before. The parser makes none, and
	// a Sink that is about documents asks a tape's reader to leave them out.
	FirstTapeKind
)

// Nesting returns by how much a token changes the number of open elements. It does not branch.
func (k Kind) Nesting() int64 { return int64(nesting[k]) }

var nesting = [256]int8{Open: 1, End: -1}

// Flags qualify a token. Tapes set bits that the parser does not, so test them with a mask.
type Flags uint8

const (
	Right      Flags = 1 << iota // Open, Leaf: not a first child; only tapes say so, and not all of them
	SelfClosed                   // Leaf: written <a/>
	Nameless                     // End: Label is the width of the name in characters, not a label
	Expanded                     // Ref: it ends its batch, and the entity's own batches follow
)

// Token is a piece of markup together with its gap, which is the text since the previous token.
// Offsets are into Batch.Data, and Start <= Body <= End:
//
//	gap <a x="1">text</a>
//	    ^Start   ^Body   ^End
//
// Only a Leaf has Body < End.
type Token struct {
	Kind  Kind
	Flags Flags
	// Gap says what the gap holds. A comment, processing instruction or CDATA section that is cut
	// by the end of a batch goes on in a Text token of its own.
	Gap   syntax.Content
	Inner syntax.Content // Leaf: what stands between the tags
	Label uint32
	Start uint32
	Body  uint32
	End   uint32
	Attrs uint32 // Open, Leaf: how many of Batch.Attrs are this tag's; they are in token order
}

// Attr is an attribute. Its value, as written and without the quotes, is Data[Start:End].
type Attr struct {
	Label      uint32
	Start, End uint32
	HasEntity  bool // the value refers to an entity other than the predefined five
}

// Batch is a run of tokens from one entity. The first gap starts at Data[0], and the last token
// ends at len(Data). No batch ends inside a character or between a CR and its LF.
type Batch struct {
	Tokens []Token
	Attrs  []Attr
	Data   []byte
	// Spelled says that Data is the XML as written. Otherwise, as on a tape, it lacks the names and
	// punctuation of tags ("<a", ">", "/>", "</a") and all of each Ref. Only then may an End be Nameless.
	Spelled bool
	At      diag.Position // of the first gap, in the entity that Source names
	Source  *Source       // nil in the document itself
	// Offset says where Data[0] stands in the uncompressed input, in bytes from 0. It counts byte-order
	// marks and the earlier documents of the same input. So for UTF-8 it is a place to seek to.
	//
	//   - Text in another encoding is counted as it is after conversion to UTF-8.
	//   - In an entity it counts from the start of the entity's file, or of its replacement text.
	//   - It is 0 unless Spelled, since a tape stores no offsets.
	//
	// Data[i] stands at Offset+i. The one exception is an end tag with over 128 KiB of white space, which
	// the parser shortens, in a batch of its own, unless its option Verbatim is set.
	Offset int64
	// Inlined says that XInclude has made Data a part of the document's own text. Source then serves only messages.
	Inlined bool
}

// IsOwnText reports whether Data is a part of the document as it would be written out, and not of an entity.
func (b *Batch) IsOwnText() bool { return b.Source == nil || b.Inlined }

// InFile reports whether b has lines of its own, which an internal entity has not.
func (b *Batch) InFile() bool { return b.Source == nil || b.Source.File != NoFile }

// Source is an entity being expanded, or a file that XInclude has brought in. Unlike a batch, it is never changed
// and may be kept.
type Source struct {
	Entity uint32        // label of its name
	File   uint32        // label of its path as messages show it, or NoFile for an internal entity
	RefAt  diag.Position // of the reference, in Parent
	Parent *Source
	// Included is the path of an included file as messages show it, or "" for an entity. Such a Source has
	// no Entity or File, follows no Ref, and cannot be stored on a tape.
	Included string
}

// IsIncluded reports whether s is an included file or lies in one. s may be nil.
func (s *Source) IsIncluded() bool {
	for s != nil && s.Included == "" {
		s = s.Parent
	}
	return s != nil
}

// NoFile is the Source.File of an internal entity.
const NoFile = ^uint32(0)

// Inside returns what an Open, Leaf or End holds between its name and its ">" or "/>".
func (b *Batch) Inside(t *Token, names *Names) []byte {
	if !b.Spelled {
		return b.Data[t.Start:t.Body]
	}
	before, after := len("<"), len(">")
	if t.Kind == End {
		before = len("</")
	} else if t.Flags&SelfClosed != 0 {
		after = len("/>")
	}
	return b.Data[int(t.Start)+before+len(names.Text(t.Label)) : int(t.Body)-after]
}

// InnerText returns what stands between the tags of a Leaf.
func (b *Batch) InnerText(t *Token, names *Names) []byte {
	if !b.Spelled || t.Flags&SelfClosed != 0 {
		return b.Data[t.Body:t.End]
	}
	return b.Data[t.Body : int(t.End)-len("</>")-len(names.Text(t.Label))]
}

// GapStart returns the offset at which the gap of token i starts.
func (b *Batch) GapStart(i int) uint32 {
	if i == 0 {
		return 0
	}
	return b.Tokens[i-1].End
}

// SkipElements passes tokens from index i until none of depth elements is open. With none open, token i starts
// one. It returns the next index, how many attributes it has passed, and the depth there.
func SkipElements(tokens []Token, i int, depth int64) (int, int, int64) {
	attrs := 0
	for i < len(tokens) {
		t := &tokens[i]
		if i, attrs, depth = i+1, attrs+int(t.Attrs), depth+t.Kind.Nesting(); depth == 0 {
			break
		}
	}
	return i, attrs, depth
}
