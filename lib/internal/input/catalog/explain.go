package catalog

// This file says why a lookup gave no file. It runs only after that has happened.

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

const (
	maxSearched = 64 // catalog files, for one explanation
	maxSkipped  = 3  // that are named in it
)

// cause ranks the reasons why an entry was not used, the surest first.
type cause int

const (
	ignored  cause = iota // it has exactly the identifier
	misspelt              // it has nearly the identifier
	otherVersion
	otherFolder
)

// explanation gathers the likeliest reason why id was not mapped.
type explanation struct {
	id, fuzzy  identifier
	cause      cause
	note, hint string
}

func (x *explanation) offer(c cause, note, hint string) {
	if x.note == "" || c < x.cause {
		x.cause, x.note, x.hint = c, note, hint
	}
}

// Explain says why a lookup gave no file: which entry leads to no file, or which nearly matches.
func (c *Catalog) Explain(publicID, systemID string) (notes []string, hint string) {
	id := normalise(publicID, systemID)
	var last *file
	var lastID identifier
	var reached []string
	target := c.lookup(id, func(uri string, f *file, id identifier) {
		if last, lastID = f, id; f == nil && len(notes) < maxSkipped {
			notes = append(notes, c.whySkipped(uri)...)
		}
		reached = append(reached, uri)
	})
	if target.URI != "" {
		return last.explainTarget(lastID, target.URI)
	}
	x := explanation{id: id, fuzzy: identifier{public: resolve.FuzzyKey(id.public), system: resolve.FuzzyKey(id.system)}}
	// A delegating entry ends the lookup, so more files may be listed than it has reached.
	uris, seen := slices.Concat(reached, c.uris), map[string]bool{}
	for i := 0; i < len(uris) && len(seen) < maxSearched; i++ {
		if seen[uris[i]] {
			continue
		}
		seen[uris[i]] = true
		if f := c.load(uris[i]); f != nil {
			x.search(f)
			uris = append(uris, targets(f.entries[nextCatalog])...)
		}
	}
	if x.note != "" && target.Loop == "" {
		return append(notes, x.note), x.hint
	}
	return notes, ""
}

// whySkipped returns a note on a catalog that cannot be read, or none if Files already says so.
func (c *Catalog) whySkipped(uri string) []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	if failure := c.skipped[uri]; failure != nil {
		return []string{"a catalog was skipped: " + failure.Error()}
	}
	if slices.Contains(c.uris, uri) {
		return nil
	}
	return []string{"the catalog " + resolve.Quote(shown(uri)) + ", which another one names, was skipped: there is no such local file"}
}

// explainTarget names the entry of f that maps id to a URI where no file is.
func (f *file) explainTarget(id identifier, uri string) (notes []string, hint string) {
	for k := range nextCatalog {
		found := f.matching(k, id)
		if len(found) == 0 {
			continue
		}
		hint = "correct its " + forms[k].target + ", which starts from the catalog's own folder or its xml:base"
		if _, local := resolve.FilePath(uri); !local {
			hint = "make its " + forms[k].target + " a local path, as the network is never used"
		} else if k == rewriteSystem && strings.HasSuffix(found[0].key, "/") != strings.HasSuffix(found[0].target, "/") {
			hint = `end both its systemIdStartString and its rewritePrefix with "/"`
		}
		return []string{"that is by " + found[0].describe(k)}, hint
	}
	return nil, ""
}

func (e *entry) describe(k kind) string {
	return "the <" + forms[k].element + "> entry at " + e.place.String()
}

// search looks in f for entries that nearly match.
func (x *explanation) search(f *file) {
	f.once.Do(func() {
		for k := range kinds {
			for _, e := range f.entries[k] {
				f.fuzzy[k] = append(f.fuzzy[k], resolve.FuzzyKey(e.key))
			}
		}
	})
	for k := range kinds {
		for i := range f.entries[k] {
			if e := &f.entries[k][i]; e.key != "" {
				x.consider(k, e, f.fuzzy[k][i])
			}
		}
	}
	for _, e := range f.faulty {
		if slices.ContainsFunc(e.values, x.isIdentifier) {
			x.offer(ignored, "the entry at "+e.place.String()+" has the identifier, but is ignored: "+e.fault, "write it as "+x.exampleEntry())
		}
	}
}

func (x *explanation) isIdentifier(value string) bool {
	return value != "" && (normalPublic(value) == x.id.public || normalSystem(value) == x.id.system)
}

// exampleEntry returns an entry that would match.
func (x *explanation) exampleEntry() string {
	if x.id.system == "" {
		return `<public publicId=` + resolve.Quote(x.id.public) + ` uri="..."/>`
	}
	return `<system systemId=` + resolve.Quote(x.id.system) + ` uri="..."/>`
}

// consider offers e, an entry of kind k whose key has the given fuzzy key, if it nearly matches.
func (x *explanation) consider(k kind, e *entry, fuzzyKey string) {
	id, fuzzy := x.id.system, x.fuzzy.system
	if k.isPublic() {
		id, fuzzy = x.id.public, x.fuzzy.public
	}
	matches := id != "" && forms[k].matches(id, e.key)
	switch {
	case matches && k > nextCatalog:
		counterpart := forms[system+k-uriEntry]
		x.offer(ignored, e.describe(k)+" matches, but a DTD or entity needs a <"+counterpart.element+"> entry",
			"add <"+counterpart.element+" "+counterpart.key+"="+resolve.Quote(e.key)+" "+counterpart.target+`="..."/> beside it, with the same `+counterpart.target)
	case matches && k.isPublic() && e.preferSystem && x.id.system != "":
		x.offer(ignored, e.describe(k)+` matches, but prefer="system" hides it, as there is a system identifier too`,
			`set prefer="public" on its catalog or group, or add `+x.exampleEntry())
	case matches && (k == delegateSystem || k == delegatePublic):
		// The catalogs to which it leads are searched in their turn.
	case matches:
		x.offer(ignored, e.describe(k)+" matches, but a delegating entry sends the lookup to other catalogs first",
			"add the entry to the catalog that is delegated to, or give its own catalog first with --catalog")
	case k == public && e.key == x.id.system:
		x.offer(ignored, e.describe(k)+" has the system identifier as its publicId", "write it as "+x.exampleEntry())
	case k == system && fuzzyKey == x.fuzzy.public && e.key == normalSystem(x.id.public):
		x.offer(ignored, e.describe(k)+" has the public identifier as its systemId", `write it as <public publicId="..." uri="..."/>`)
	case id != "" && fuzzyKey != "" && forms[k].matches(fuzzy, fuzzyKey):
		x.considerSpelling(k, e, id, fuzzyKey)
	case k == system && strings.Contains(lastPart(id), ".") && lastPart(id) == lastPart(e.key):
		x.offer(otherFolder, e.describe(k)+" is for "+resolve.Quote(e.key)+", which ends in the same name", "if that is the same file, add "+x.exampleEntry())
	}
}

// considerSpelling offers an entry whose key nearly equals id, or its start or end.
func (x *explanation) considerSpelling(k kind, e *entry, id, fuzzyKey string) {
	part := id
	if k != system && k != public && k != uriEntry {
		if part = fuzzyPart(id, fuzzyKey, k == systemSuffix || k == uriSuffix, strings.Count(e.key, "/")); part == "" {
			return
		}
	}
	d := resolve.Compare(strings.TrimPrefix(part, "/"), strings.TrimPrefix(e.key, "/"))
	note := e.describe(k) + " is for " + resolve.Quote(e.key) + ", which differs only in " + d.Words
	if k > nextCatalog {
		note += "; besides, a DTD or entity needs a <" + forms[system+k-uriEntry].element + "> entry"
	}
	if d.Version {
		x.offer(otherVersion, note, "get the version that is asked for and add "+x.exampleEntry()+", or change the identifier")
	} else {
		x.offer(misspelt, note, "identifiers must match exactly: correct one of the two, or add "+x.exampleEntry())
	}
}

// fuzzyPart returns the start of id, or its end, that has the given number of slashes and the given
// fuzzy key, or "". A start includes the name that follows its last slash, if need be.
func fuzzyPart(id, fuzzy string, atEnd bool, slashes int) string {
	parts := strings.SplitAfter(id, "/")
	for _, n := range [...]int{slashes, slashes + 1} {
		n = min(n, len(parts))
		part := strings.Join(parts[:n], "")
		if atEnd {
			part = strings.Join(parts[len(parts)-n:], "")
		}
		if resolve.FuzzyKey(part) == fuzzy {
			return part
		}
	}
	return ""
}

func lastPart(id string) string { return id[strings.LastIndexByte(id, '/')+1:] }

// faultyEntry is an element that is in the place of an entry, but is not a valid one.
type faultyEntry struct {
	values []string // of its attributes
	fault  string
	place  diag.Place
}

// addFaulty records an element that is not an entry, with the reason.
func (f *file) addFaulty(e Element) {
	const most = 1000
	if len(f.faulty) == most {
		return
	}
	var fault string
	for _, form := range &forms {
		if form.element == e.Local {
			_, hasTarget := e.Attributes[form.target]
			if fault = "it lacks the attribute " + form.target; hasTarget {
				fault = "it lacks the attribute " + form.key
			}
		}
	}
	if e.Local == "" {
		fault = diag.Tag(e.Name) + " is not in the namespace of OASIS catalogs"
	}
	fault = cmp.Or(fault, diag.Tag(e.Name)+" is no kind of entry")
	f.faulty = append(f.faulty, faultyEntry{slices.Collect(maps.Values(e.Attributes)), fault, e.Place})
}
