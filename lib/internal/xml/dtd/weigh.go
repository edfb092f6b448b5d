package dtd

import (
	"strings"
	"unsafe"
)

// What the parts of a subset take in memory beside their text, in bytes.
const (
	tableSlot     = 40 // in a map from names
	entitySize    = int(unsafe.Sizeof(Entity{})) + tableSlot + 16
	elementSize   = int(unsafe.Sizeof(Element{})) + tableSlot + 16
	modelSize     = int(unsafe.Sizeof(lazyModel{})) + 8
	attributeSize = int(unsafe.Sizeof(Attribute{})) + 24
	valueSize     = int(unsafe.Sizeof("")) + 8
	notationSize  = int(unsafe.Sizeof(notation{})) + 32
	requestSize   = 192 // of an external entity
	nodeSize      = 190 // a name or group of a content model, as a particle and in its automaton
	findingSize   = 640
)

// weigh estimates the memory that s holds once it has been read.
func (s *subset) weigh() {
	total := notationSize*(len(s.notations)+len(s.uses)) + findingSize*(len(s.findings)+len(s.listFindings))
	for _, table := range [...]map[string]*Entity{s.general, s.parameters, s.referred} {
		for name, en := range table {
			total += len(name) + en.weight()
		}
	}
	for _, e := range s.rules.order {
		if total += elementSize + len(e.Name) + tableSlot*len(e.byName); e.model != nil {
			total += modelSize + len(e.model.text)
		}
		for _, a := range e.Attributes {
			total += attributeSize + len(a.Default) + valueSize*len(a.Values)
		}
	}
	s.footprint = int64(total)
}

// grown estimates the memory of the content models that have been built since s was read.
func (s *subset) grown() int64 {
	nodes := 0
	for _, e := range s.rules.order {
		if m := e.model; m != nil && m.built.Load() {
			const leastNodes = 3
			nodes += leastNodes + strings.Count(m.text, "(") + strings.Count(m.text, "|") + strings.Count(m.text, ",")
		}
	}
	return int64(nodes) * nodeSize
}

// weight is the memory of e with its place in a table. A table may hold nil.
func (e *Entity) weight() int {
	switch {
	case e == nil:
		return tableSlot
	case e.IsFile:
		return entitySize + requestSize + len(e.file.Public) + len(e.file.System)
	}
	return entitySize + len(e.Text)
}
