package stackcode

import "github.com/fcnstools/fcnstools/lib/internal/core/event"

// Spell appends token i of b, which is not Spelled, and its gap as they were written. For an End it
// uses endName, which it puts EndNameOffset bytes after the old end of text.
func Spell(text []byte, b *event.Batch, i int, names *event.Names, endName string) []byte {
	t := &b.Tokens[i]
	text = append(text, b.Data[b.GapStart(i):t.Start]...)
	inside := b.Data[t.Start:t.Body]
	switch t.Kind {
	case event.Leaf:
		name := names.Text(t.Label)
		text = appendTag(append(text, '<'), name, inside)
		if t.Flags&event.SelfClosed != 0 {
			return append(text, "/>"...)
		}
		text = append(append(text, '>'), b.Data[t.Body:t.End]...)
		return append(append(append(text, "</"...), name...), '>')
	case event.Open:
		return append(appendTag(append(text, '<'), names.Text(t.Label), inside), '>')
	case event.End:
		return append(appendTag(append(text, "</"...), endName, inside), '>')
	case event.Ref:
		return append(append(append(text, '&'), names.Text(t.Label)...), ';')
	case event.Doctype:
		return append(text, inside...)
	}
	return text
}

// EndNameOffset returns how many bytes Spell writes for End i before its name.
func EndNameOffset(b *event.Batch, i int) int {
	return int(b.Tokens[i].Start-b.GapStart(i)) + len("</")
}

func appendTag(text []byte, name string, inside []byte) []byte {
	text = append(text, name...)
	if len(inside) > 0 {
		text = append(text, inside...)
	}
	return text
}
