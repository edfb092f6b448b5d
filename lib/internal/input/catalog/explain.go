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
	mostSearched = 64 // catalog files, for one explanation
	mostSkipped  = 3  // that are named in it
)

// cause ranks the reasons why an entry was not used, the surest first.
type cause int

const (
	ignored cause = iota // it has the very identifier
	respelt              // it has nearly the identifier
	otherVersion
	otherFolder
)

// explanation gathers the likeliest reason why id was not mapped.
type explanation struct {
	id, loose  identifier
	cause      cause
	note, hint string
}

func (x *explanation) offer(c cause, note, hint string) {
	if x.note == "" || c < x.cause {
		x.cause, x.note, x.hint = c, note, hint
	}
}

// Explain says why a lookup gave no file: which entry has led nowhere, or which nearly matches.
func (c *Catalog) Explain(publicID, systemID string) (notes []string, hint string) {
	id := normalise(publicID, systemID)
	var last *file
	var lastID identifier
	var reached []string
	target := c.lookup(id, func(uri string, f *file, id identifier) {
		if last, lastID = f, id; f == nil && len(notes) < mostSkipped {
			notes = append(notes, c.whySkipped(uri)...)
		}
		reached = append(reached, uri)
	})
	if target.URI != "" {
		return last.explainTarget(lastID, target.URI)
	}
	x := explanation{id: id, loose: identifier{resolve.FuzzyKey(id.public), resolve.FuzzyKey(id.system)}}
	// A delegating entry ends the lookup, so more files may be listed than it has reached.
	uris, seen := slices.Concat(reached, c.uris), map[string]bool{}
	for i := 0; i < len(uris) && len(seen) < mostSearched; i++ {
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

// whySkipped returns a note on a catalog that cannot be read, or none if Files has said as much.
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
				f.loose[k] = append(f.loose[k], resolve.FuzzyKey(e.key))
			}
		}
	})
	for k := range kinds {
		for i := range f.entries[k] {
			if e := &f.entries[k][i]; e.key != "" {
				x.consider(k, e, f.loose[k][i])
			}
		}
	}
	for _, e := range f.faulty {
		if slices.ContainsFunc(e.values, x.isIdentifier) {
			x.offer(ignored, "the entry at "+e.place.String()+" has the identifier, but is ignored: "+e.fault, "write it as "+x.model())
		}
	}
}

func (x *explanation) isIdentifier(value string) bool {
	return value != "" && (normalPublic(value) == x.id.public || normalSystem(value) == x.id.system)
}

// model returns an entry that would match.
func (x *explanation) model() string {
	if x.id.system == "" {
		return `<public publicId=` + resolve.Quote(x.id.public) + ` uri="..."/>`
	}
	return `<system systemId=` + resolve.Quote(x.id.system) + ` uri="..."/>`
}

// consider offers e, an entry of kind k whose key has the given loose form, if it nearly matches.
func (x *explanation) consider(k kind, e *entry, looseKey string) {
	id, loose := x.id.system, x.loose.system
	if k.isPublic() {
		id, loose = x.id.public, x.loose.public
	}
	matches := id != "" && forms[k].matches(id, e.key)
	switch {
	case matches && k > nextCatalog:
		twin := forms[system+k-uriEntry]
		x.offer(ignored, e.describe(k)+" matches, but a DTD or entity needs a <"+twin.element+"> entry",
			"add <"+twin.element+" "+twin.key+"="+resolve.Quote(e.key)+" "+twin.target+`="..."/> beside it, with the same `+twin.target)
	case matches && k.isPublic() && e.preferSystem && x.id.system != "":
		x.offer(ignored, e.describe(k)+` matches, but prefer="system" hides it, as there is a system identifier too`,
			`set prefer="public" on its catalog or group, or add `+x.model())
	case matches && (k == delegateSystem || k == delegatePublic):
		// The catalogs to which it leads are searched in their turn.
	case matches:
		x.offer(ignored, e.describe(k)+" matches, but a delegating entry sends the lookup to other catalogs first",
			"add the entry to the catalog that is delegated to, or give its own catalog first with --catalog")
	case k == public && e.key == x.id.system:
		x.offer(ignored, e.describe(k)+" has the system identifier as its publicId", "write it as "+x.model())
	case k == system && looseKey == x.loose.public && e.key == normalSystem(x.id.public):
		x.offer(ignored, e.describe(k)+" has the public identifier as its systemId", `write it as <public publicId="..." uri="..."/>`)
	case id != "" && looseKey != "" && forms[k].matches(loose, looseKey):
		x.considerSpelling(k, e, id, looseKey)
	case k == system && strings.Contains(lastPart(id), ".") && lastPart(id) == lastPart(e.key):
		x.offer(otherFolder, e.describe(k)+" is for "+resolve.Quote(e.key)+", which ends in the same name", "if that is the same file, add "+x.model())
	}
}

// considerSpelling offers an entry whose key is loosely id, or loosely its start or end.
func (x *explanation) considerSpelling(k kind, e *entry, id, looseKey string) {
	part := id
	if k != system && k != public && k != uriEntry {
		if part = loosePart(id, looseKey, k == systemSuffix || k == uriSuffix, strings.Count(e.key, "/")); part == "" {
			return
		}
	}
	d := resolve.Compare(strings.TrimPrefix(part, "/"), strings.TrimPrefix(e.key, "/"))
	note := e.describe(k) + " is for " + resolve.Quote(e.key) + ", which differs only in " + d.Words
	if k > nextCatalog {
		note += "; besides, a DTD or entity needs a <" + forms[system+k-uriEntry].element + "> entry"
	}
	if d.Version {
		x.offer(otherVersion, note, "get the version that is asked for and add "+x.model()+", or change the identifier")
	} else {
		x.offer(respelt, note, "identifiers must match exactly: correct one of the two, or add "+x.model())
	}
}

// loosePart returns the start of id, or its end, that has the given number of slashes and the given
// loose form, or "". A start takes in the name that follows its last slash, if need be.
func loosePart(id, loose string, atEnd bool, slashes int) string {
	parts := strings.SplitAfter(id, "/")
	for _, n := range [...]int{slashes, slashes + 1} {
		n = min(n, len(parts))
		part := strings.Join(parts[:n], "")
		if atEnd {
			part = strings.Join(parts[len(parts)-n:], "")
		}
		if resolve.FuzzyKey(part) == loose {
			return part
		}
	}
	return ""
}

func lastPart(id string) string { return id[strings.LastIndexByte(id, '/')+1:] }

// faultyEntry is an element that stands where an entry can, but is none.
type faultyEntry struct {
	values []string // of its attributes
	fault  string
	place  diag.Place
}

// addFaulty records an element that is no entry. It is ours if it is in the namespace of catalogs.
func (f *file) addFaulty(element string, ours bool, attrs attributes, at diag.Place) {
	const most = 1000
	if len(f.faulty) == most {
		return
	}
	var fault string
	for _, form := range &forms {
		if ours && form.element == element[strings.IndexByte(element, ':')+1:] {
			_, hasTarget := attrs[form.target]
			if fault = "it lacks the attribute " + form.target; hasTarget {
				fault = "it lacks the attribute " + form.key
			}
		}
	}
	if !ours {
		fault = diag.Tag(element) + " is not in the namespace of OASIS catalogs"
	}
	fault = cmp.Or(fault, diag.Tag(element)+" is no kind of entry")
	f.faulty = append(f.faulty, faultyEntry{slices.Collect(maps.Values(attrs)), fault, at})
}
