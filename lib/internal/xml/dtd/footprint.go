package dtd

import (
	"unsafe"
)

// What the parts of a subset take in memory beside their text, in bytes.
const (
	tableSlot     = 40 // in a map from names
	entitySize    = int(unsafe.Sizeof(Entity{})) + tableSlot + 16
	elementSize   = int(unsafe.Sizeof(Element{})) + tableSlot + 16
	modelSize     = int(unsafe.Sizeof(ContentModel{})) + 8
	attributeSize = int(unsafe.Sizeof(Attribute{})) + 24
	valueSize     = int(unsafe.Sizeof("")) + 8
	notationSize  = int(unsafe.Sizeof(notation{})) + 32
	requestSize   = 192 // of an external entity
	findingSize   = 640
)

// setFootprint estimates the memory that s holds once it has been read.
func (s *subset) setFootprint() {
	total := notationSize*(len(s.notations)+len(s.uses)) + findingSize*(len(s.findings)+len(s.listFindings))
	for _, table := range [...]map[string]*Entity{s.general, s.parameters, s.referred} {
		for name, en := range table {
			total += len(name) + en.footprint()
		}
	}
	for _, e := range s.rules.order {
		if total += elementSize + len(e.Name) + tableSlot*len(e.byName); e.Model != nil {
			total += modelSize + len(e.Model.Text)
		}
		for _, a := range e.Attributes {
			total += attributeSize + len(a.Default) + valueSize*len(a.Values)
		}
	}
	s.footprint = int64(total)
}

// grown estimates the memory of what has been compiled from s since it was read.
func (s *subset) grown() int64 {
	total := s.rules.Compiled.footprint()
	for _, e := range s.rules.order {
		if e.Model != nil {
			total += e.Model.Compiled.footprint()
		}
	}
	return total
}

// footprint estimates the memory of e and of its slot in a table. E may be nil, as in subset.referred.
func (e *Entity) footprint() int {
	switch {
	case e == nil:
		return tableSlot
	case e.IsFile:
		return entitySize + requestSize + len(e.file.Public) + len(e.file.System)
	}
	return entitySize + len(e.Text)
}
