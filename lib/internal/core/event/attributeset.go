package event

// AttributeSet finds an attribute that is given twice in one start tag. Its zero value is empty.
type AttributeSet struct {
	lastTag  []uint64        // by label, up to DenseLabels: the last tag that had the attribute
	later    map[uint32]bool // the other labels, of laterTag alone
	laterTag uint64
}

// Add notes an attribute of a tag, and reports whether the tag had it already. Tags count from 1.
func (s *AttributeSet) Add(tag uint64, label uint32) (repeated bool) {
	if int(label) >= len(s.lastTag) {
		if label >= DenseLabels {
			return s.addLater(tag, label)
		}
		s.lastTag = Extend(s.lastTag, label)
	}
	repeated, s.lastTag[label] = s.lastTag[label] == tag, tag
	return repeated
}

func (s *AttributeSet) addLater(tag uint64, label uint32) (repeated bool) {
	const maxCleared = 64 // clearing a map takes time in proportion to its largest size
	if tag != s.laterTag {
		if s.later == nil || len(s.later) > maxCleared {
			s.later = map[uint32]bool{}
		}
		clear(s.later)
		s.laterTag = tag
	}
	repeated, s.later[label] = s.later[label], true
	return repeated
}
