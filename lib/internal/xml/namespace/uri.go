package namespace

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// Namespace stands for a namespace name, which [Binder.URI] gives.
//
// The constants, what Register returns, and the first hundred names of a document that are of a usual
// length each have one number for the whole document. Any other name is negative: it says where the text
// of one declaration is stored, and lasts while that is in scope. [Binder.Key] compares any two.
type Namespace int64

const (
	None    Namespace = iota // no namespace
	Unbound                  // of a name whose prefix is not declared
	Unknown                  // declared with a value that refers to an undeclared entity
	XML
	XMLNS
)

// The names of the two reserved namespaces.
const (
	XMLURI   = "http://www.w3.org/XML/1998/namespace"
	XMLNSURI = "http://www.w3.org/2000/xmlns/"
)

// These bound the names that are numbered, and so stay in memory.
const (
	maxNumbered       = 128
	maxNumberedLength = 256
)

// headerSize is that of the digest and the length that stand before a stored name.
const headerSize = sha256.Size + 4

// uriTable holds the namespace names of a document.
type uriTable struct {
	texts     []string // by Namespace
	numbers   map[string]Namespace
	permanent int // how many of texts outlast a document

	top    []byte // of a stack of the names that are not numbered
	stored *spill.Stack[byte]
}

func newURITable(j *job.Job) uriTable {
	texts := []string{XML: XMLURI, XMLNS: XMLNSURI}
	return uriTable{
		texts: texts, permanent: len(texts), stored: spill.NewStack[byte](j),
		numbers: map[string]Namespace{"": None, XMLURI: XML, XMLNSURI: XMLNS},
	}
}

func (t *uriTable) reset() error {
	for _, text := range t.texts[t.permanent:] {
		delete(t.numbers, text)
	}
	t.texts, t.top = t.texts[:t.permanent], t.top[:0]
	return t.stored.Close()
}

func (t *uriTable) number(uri string) Namespace {
	n := Namespace(len(t.texts))
	t.texts, t.numbers[uri] = append(t.texts, uri), n
	return n
}

// Register returns the Namespace that uri has in every document. Call it before Begin, once for each.
func (b *Binder) Register(uri string) Namespace {
	b.uris.permanent++
	return b.uris.number(uri)
}

// add returns the Namespace for the value of a declaration.
func (b *Binder) add(uri []byte) Namespace {
	t := &b.uris
	if n, ok := t.numbers[string(uri)]; ok {
		return n
	}
	if len(t.texts) < maxNumbered && len(uri) <= maxNumberedLength {
		return t.number(string(uri))
	}
	n, digest := ^Namespace(t.stored.Len()+int64(len(t.top))), sha256.Sum256(uri)
	t.top = append(t.stored.Grow(t.top, headerSize+len(uri), headerSize+maxNumberedLength), digest[:]...)
	t.top = append(binary.LittleEndian.AppendUint32(t.top, uint32(len(uri))), uri...)
	var err error
	t.top, err = t.stored.Spill(t.top)
	b.fail(err)
	return n
}

// drop frees the text of n, whose declaration is the latest that is in scope.
func (t *uriTable) drop(n Namespace) (err error) {
	if n >= 0 {
		return nil
	}
	for int64(^n) < t.stored.Len() {
		if t.top, err = t.stored.Reload(t.top[:0]); err != nil {
			return err
		}
	}
	t.top = t.top[:int64(^n)-t.stored.Len()]
	return nil
}

// read fills dst from the stack of names.
func (b *Binder) read(dst []byte, offset int64) {
	t := &b.uris
	onDisk := min(max(t.stored.Len()-offset, 0), int64(len(dst)))
	if onDisk > 0 {
		b.fail(t.stored.Peek(dst[:onDisk], offset))
	}
	if onDisk < int64(len(dst)) && b.failure == nil {
		copy(dst[onDisk:], t.top[offset+onDisk-t.stored.Len():])
	}
}

// URI returns the name that n stands for. That is "" for None, Unbound and Unknown.
func (b *Binder) URI(n Namespace) string {
	if n >= 0 {
		return b.uris.texts[n]
	}
	var length [4]byte
	b.read(length[:], int64(^n)+sha256.Size)
	text := make([]byte, binary.LittleEndian.Uint32(length[:]))
	b.read(text, int64(^n)+headerSize)
	return string(text)
}

// Key is equal for two Namespaces of one document if and only if their names are.
type Key struct {
	number Namespace
	digest [sha256.Size]byte
}

// Key returns the Key of n, in a time that does not depend on the length of its name.
func (b *Binder) Key(n Namespace) Key {
	if n >= 0 {
		return Key{number: n}
	}
	digest := make([]byte, sha256.Size)
	b.read(digest, int64(^n))
	return Key{digest: [sha256.Size]byte(digest)}
}
