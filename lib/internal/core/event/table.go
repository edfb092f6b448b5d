package event

// DenseLabels is how many labels get an entry in the tables that the fast paths index.
// Real documents have far fewer. One with a million names must not make every table that long.
const DenseLabels = 1 << 14

const pageLabels = 64

// Table holds a value for each label that has been asked for. Its zero value is empty.
type Table[T any] struct {
	Dense []T              // of the first labels, DenseLabels at most
	pages []*[pageLabels]T // of later ones; nil where none is in use
}

// At returns the entry for label, which starts as zero. The pointer lasts until the next call.
func (t *Table[T]) At(label uint32) *T {
	if int(label) < len(t.Dense) {
		return &t.Dense[label]
	}
	return t.add(label)
}

func (t *Table[T]) add(label uint32) *T {
	if label < DenseLabels {
		t.Dense = Extend(t.Dense, label)
		return &t.Dense[label]
	}
	page := label / pageLabels
	if t.pages = Extend(t.pages, page); t.pages[page] == nil {
		t.pages[page] = new([pageLabels]T)
	}
	return &t.pages[page][label%pageLabels]
}

// Get returns the value for label, and takes no memory for one that has none.
func (t *Table[T]) Get(label uint32) (value T) {
	if int(label) < len(t.Dense) {
		return t.Dense[label]
	}
	if page := int(label / pageLabels); page < len(t.pages) && t.pages[page] != nil {
		return t.pages[page][label%pageLabels]
	}
	return value
}

// Reset empties t, and keeps the memory of Dense.
func (t *Table[T]) Reset() {
	clear(t.Dense)
	t.Dense, t.pages = t.Dense[:0], nil
}
