package catalog

import (
	"slices"
	"strings"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// kind is a kind of entry.
type kind int

const (
	system kind = iota
	rewriteSystem
	systemSuffix
	delegateSystem
	public
	delegatePublic
	nextCatalog

	// The entries for other URIs map no DTD or entity. They map inclusions.
	uriEntry
	rewriteURI
	uriSuffix
	delegateURI
	kinds
)

// forms says how each kind of entry is written, and how its key is compared with an identifier.
var forms = [kinds]struct {
	element, key, target string
	matches              func(id, key string) bool
}{
	system:         {"system", "systemId", "uri", equal},
	rewriteSystem:  {"rewriteSystem", "systemIdStartString", "rewritePrefix", strings.HasPrefix},
	systemSuffix:   {"systemSuffix", "systemIdSuffix", "uri", strings.HasSuffix},
	delegateSystem: {"delegateSystem", "systemIdStartString", "catalog", strings.HasPrefix},
	public:         {"public", "publicId", "uri", equal},
	delegatePublic: {"delegatePublic", "publicIdStartString", "catalog", strings.HasPrefix},
	nextCatalog:    {element: "nextCatalog", target: "catalog"},
	uriEntry:       {"uri", "name", "uri", equal},
	rewriteURI:     {"rewriteURI", "uriStartString", "rewritePrefix", strings.HasPrefix},
	uriSuffix:      {"uriSuffix", "uriSuffix", "uri", strings.HasSuffix},
	delegateURI:    {"delegateURI", "uriStartString", "catalog", strings.HasPrefix},
}

func equal(id, key string) bool { return id == key }

func (k kind) isPublic() bool { return k == public || k == delegatePublic }

type entry struct {
	key          string // normalised
	target       string // an absolute URI
	preferSystem bool
	place        diag.Place
}

// file is one catalog file, with its entries of each kind in the order written.
type file struct {
	// path tells catalogs apart. Only its folder has links resolved: a file that is linked into two
	// folders has other targets in each.
	path    string
	entries [kinds][]entry
	faulty  []faultyEntry

	once  sync.Once
	fuzzy [kinds][]string // the resolve.FuzzyKey form of each entry's key, once a lookup has failed
}

// match returns the target that f has for id, or else the catalogs to which it delegates and
// the part of id that they are asked for.
func (f *file) match(id identifier) (target resolve.Target, delegates []string, kept identifier) {
	first, end := system, nextCatalog
	if id.isURI {
		first, end = uriEntry, kinds
	}
	for k := first; k < end; k++ {
		found := f.matching(k, id)
		switch {
		case len(found) == 0:
		case k == delegateSystem || k == delegateURI:
			return target, targets(found), identifier{system: id.system, isURI: id.isURI}
		case k == delegatePublic:
			return target, targets(found), identifier{public: id.public}
		case k == rewriteSystem || k == rewriteURI:
			return resolve.Target{URI: found[0].target + id.system[len(found[0].key):], Prefix: found[0].target}, nil, id
		default:
			return resolve.Target{URI: found[0].target}, nil, id
		}
	}
	return target, nil, id
}

// matching returns the entries of one kind that apply to id, longest key first.
func (f *file) matching(k kind, id identifier) (found []entry) {
	text := id.system
	if k.isPublic() {
		text = id.public
	}
	if text == "" {
		return nil
	}
	for _, e := range f.entries[k] {
		hidden := k.isPublic() && e.preferSystem && id.system != ""
		if !hidden && forms[k].matches(text, e.key) {
			found = append(found, e)
		}
	}
	slices.SortStableFunc(found, func(a, b entry) int { return len(b.key) - len(a.key) })
	return found
}

func targets(entries []entry) []string {
	uris := make([]string, len(entries))
	for i, e := range entries {
		uris[i] = e.target
	}
	return uris
}
