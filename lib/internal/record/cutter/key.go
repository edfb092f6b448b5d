package cutter

import (
	"bytes"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/record/extent"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// maxKey is the length in bytes at which a key is cut.
const maxKey = 1 << 10

// Key returns the record's key, or "".
func (r *Record) Key() string {
	c := r.cutter
	if c.key != nil && !c.hasKey {
		c.keyText, c.hasKey = keyIn(c.key), true
	}
	return c.keyText
}

func keyIn(tree *xpath.Tree) string {
	value, found := tree.First(0)
	if !found {
		return ""
	}
	key := value.Prefix(maxKey).AppendTo(nil)
	if value.Len() > maxKey {
		return string(key[:charset.WholeChars(key)]) + "..."
	}
	return string(key)
}

// keyErr returns the failure, if there has been one, to find a key.
func (c *Cutter) keyErr() error {
	if !c.hasKey {
		return nil
	}
	return c.placed(c.key.Err())
}

func newKeyTree(j *job.Job, key *xpath.Query) *xpath.Tree {
	tree := xpath.NewTree(j, key)
	tree.SpellUnresolved = true // the checker reports such an entity, and the record still needs a name
	return tree
}

// keyAfterFault looks for the key of the open record, whose text has the given length, in a mended copy of it.
func (c parserView) keyAfterFault(length int64) string {
	if c.mendedKey == nil {
		c.mendedKey = newKeyTree(c.job, c.options.Key)
	}
	quiet := *c.job
	quiet.Report, quiet.Workers = diag.Reporter{}, 1
	mended := bytes.NewReader(c.finder.Mend(c.lenientText(), length))
	if parse.Run(&quiet, mended, parse.Options{}, keySink{tree: c.mendedKey, dtd: c.dtd()}) != nil || quiet.Report.Status() != diag.OK {
		return ""
	}
	if key := keyIn(c.mendedKey); c.mendedKey.Err() == nil && !strings.Contains(key, extent.Doubtful) {
		return key
	}
	return ""
}

// keySink gives a document to a tree, as one record.
type keySink struct {
	event.Discard
	tree *xpath.Tree
	dtd  attributes.DTD
}

func (s keySink) Begin(doc *event.Document) error {
	s.tree.Begin(doc)
	s.tree.SetDTD(s.dtd)
	s.tree.BeginRecord()
	return nil
}

func (s keySink) Batch(b *event.Batch) error {
	s.tree.Start(b)
	s.tree.Tokens(0, len(b.Tokens), b.Attrs)
	return nil
}
