package walk

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

const (
	maxExtensions   = 1000 // that a census tells apart
	shownExtensions = 10
	// longestExtension tells an extension from the end of a name that merely holds a dot.
	longestExtension = 16
)

// census counts the files that were passed over, for the message that none was a document.
type census struct {
	byExtension map[string]int64 // "" for none
	uncounted   int64            // files whose extension did not fit
	excluded    int64
	folderLinks int64
}

func (c *census) add(name string, kind class) {
	extension := path.Ext(name)
	if inner := path.Ext(strings.TrimSuffix(name, extension)); slices.Contains(compressionSuffixes, strings.ToLower(extension)) {
		extension = inner + extension
	}
	if len(extension) > longestExtension {
		extension = ""
	}
	if c.byExtension == nil {
		c.byExtension = map[string]int64{}
	}
	if _, known := c.byExtension[extension]; known || len(c.byExtension) < maxExtensions {
		c.byExtension[strings.Clone(extension)]++
	} else {
		c.uncounted++
	}
	if kind == excluded {
		c.excluded++
	}
}

// noDocuments is the failure of a walk through a "folder" or an "archive".
func (c *census) noDocuments(kind string, s Selection) *diag.Diagnostic {
	wanted := "is named *" + strings.Join(s.Extensions, " or *")
	if s.HasInclude() {
		wanted = "matches --include"
	}
	message, hint := "no file in the "+kind+" "+wanted, "name the documents with --include GLOB"
	switch {
	case c.excluded > 0:
		message, hint = "--exclude leaves no document in the "+kind, "narrow its pattern"
	case len(c.byExtension) == 0:
		message, hint = "the "+kind+" holds no files", "check that this is the "+kind+" you meant"
	case s.HasInclude():
		hint = `a pattern with no slash matches the base name, in its exact case; one with a slash matches the path, where "**" stands for any folders`
	}
	if len(c.byExtension) > 0 {
		message += "; it holds " + c.describe()
	}
	d := diag.New(diag.Failed, "no-documents", message).WithHint(hint)
	if c.folderLinks > 0 {
		d.Note("links to folders are not followed")
	}
	return d
}

// describe lists the commonest extensions, as in `3 ".dita" and 1 with no extension`.
func (c *census) describe() string {
	extensions := slices.SortedFunc(maps.Keys(c.byExtension), func(a, b string) int {
		return cmp.Or(cmp.Compare(c.byExtension[b], c.byExtension[a]), strings.Compare(a, b))
	})
	var parts []string
	rest := c.uncounted
	for i, extension := range extensions {
		switch count := c.byExtension[extension]; {
		case i >= shownExtensions:
			rest += count
		case extension == "":
			parts = append(parts, fmt.Sprintf("%d with no extension", count))
		default:
			parts = append(parts, fmt.Sprintf("%d %s", count, diag.Quote(extension)))
		}
	}
	if rest > 0 {
		parts = append(parts, fmt.Sprintf("%d more", rest))
	}
	return diag.List(parts, "and")
}
