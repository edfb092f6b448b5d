package treegen

import (
	"fmt"
	"strings"
)

// Entities declares the general entities that random content refers to.
const Entities = `<!ENTITY word "w&#246;rd"><!ENTITY blank " "><!ENTITY none ""><!ENTITY remark "<!--r-->">` + "\n"

// XML returns the element alone, with nothing moved into entities.
func (n *Node) XML() string {
	var text strings.Builder
	n.write(&text, nil)
	return text.String()
}

// Document returns a document with root n whose internal subset holds the rules of s, which may
// be nil, and every entity that it needs.
func (n *Node) Document(s *Schema) string {
	var body strings.Builder
	var entities []string
	n.write(&body, &entities)
	rules := Entities
	if s != nil {
		rules = s.String()
	}
	return "<!DOCTYPE " + n.Name + " [\n" + rules + strings.Join(entities, "") + "]>\n" + body.String() + "\n"
}

var entityValue = strings.NewReplacer(`"`, "&#34;", "%", "&#37;", "&", "&#38;")

// write moves the children marked InEntity into declarations, unless entities is nil.
func (n *Node) write(text *strings.Builder, entities *[]string) {
	text.WriteString("<" + n.Name)
	for _, a := range n.Attrs {
		fmt.Fprintf(text, " %s=%c%s%[2]c", a.Name, a.Quote, a.Value)
	}
	if n.Short && len(n.Children) == 0 && len(n.Last) == 0 {
		text.WriteString(n.Padding + "/>")
		return
	}
	text.WriteString(n.Padding + ">")
	for _, child := range n.Children {
		writePieces(text, child.Before)
		if !child.InEntity || entities == nil {
			child.write(text, entities)
			continue
		}
		var value strings.Builder
		child.write(&value, entities)
		fmt.Fprintf(text, "&part%d;", len(*entities))
		*entities = append(*entities, fmt.Sprintf("<!ENTITY part%d \"%s\">\n", len(*entities), entityValue.Replace(value.String())))
	}
	writePieces(text, n.Last)
	text.WriteString("</" + n.Name + n.Padding + ">")
}

func writePieces(text *strings.Builder, pieces []Piece) {
	for _, piece := range pieces {
		text.WriteString(piece.XML)
	}
}
