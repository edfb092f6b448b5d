package archive

import (
	"cmp"
	"encoding/binary"
	"path"
	"strconv"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

const (
	indexMemory = 1 << 20
	maxPath     = 4096 // as on Linux: a member with a longer name could not be unpacked, and is not found
	maxListed   = 4096 // entries of one folder
)

// index finds the entries of an archive by path. It belongs to one goroutine at a time.
type index struct {
	format format
	nodes  *spill.Table // by path; a hard link is also under hardLinkKey
	names  *spill.File  // for each folder, a linked list of the names in it
}

// node is what the index knows about a path.
type node struct {
	kind     entryKind
	position int64 // for format.at; of a folder, the head of its list in names
	listed   int   // the length of that list
}

// newIndex reads through the archive. If that is damaged, the index has what could be found.
func newIndex(f format, o Options) (*index, error) {
	j := o.newJob(indexMemory)
	x := &index{format: f, nodes: spill.NewTable(j, j.Memory.Share(7.0/8)), names: spill.NewBufferedFile(j, j.Memory.Share(1.0/8))}
	err := x.put(".", node{kind: folder})
	if err == nil {
		err = f.scan(x.add)
	}
	if err != nil && !isDamage(err) {
		x.close()
		return nil, diag.From(err)
	}
	return x, nil
}

func (x *index) get(key string) (n node, found bool, err error) {
	value, found, err := x.nodes.Get(key)
	return node{entryKind(value[1]), int64(value[0]), int(value[1] >> 8)}, found, err
}

func (x *index) put(key string, n node) error {
	return x.nodes.Put(key, [2]uint64{uint64(n.position), uint64(n.listed)<<8 | uint64(n.kind)})
}

// hardLinkKey names a hard link apart from its path, which a later member may take. No path starts with a slash.
func hardLinkKey(e *entry) string { return "/" + strconv.FormatInt(e.number, 10) }

// repeatedKey is in the index if several members have that path.
func repeatedKey(name string) string { return "//" + name }

func (x *index) add(e *entry) error {
	name, n := cleanPath(e.name), node{kind: e.kind, position: e.position}
	if e.kind == hardLink {
		// It stands for what its target is at this point of the archive.
		target, _ := e.target() // cannot fail in a tar
		earlier, found, err := x.get(cleanPath(target))
		if err != nil {
			return err
		}
		if found && earlier.kind != folder {
			n = earlier
		}
		if err := x.put(hardLinkKey(e), n); err != nil {
			return err
		}
	}
	if e.kind == folder {
		n.position = 0
	}
	if e.kind == special || len(name) > maxPath {
		return nil
	}
	old, found, err := x.get(name)
	switch {
	case err != nil || found && old.kind == folder: // nothing replaces a folder
		return err
	case found:
		err = x.put(repeatedKey(name), old)
	default:
		err = x.list(name)
	}
	return cmp.Or(err, x.put(name, n))
}

// list adds a new path to the list of its folder, which it makes if need be.
// An item of a list is the position of the one before, the length of a name, and the name.
func (x *index) list(name string) error {
	for found := false; !found; name = path.Dir(name) {
		var parent node
		var err error
		if parent, found, err = x.get(path.Dir(name)); err != nil {
			return err
		}
		if found && parent.kind != folder || parent.listed == maxListed {
			return nil
		}
		base := path.Base(name)
		item := binary.LittleEndian.AppendUint64(nil, uint64(parent.position))
		item = append(binary.LittleEndian.AppendUint16(item, uint16(len(base))), base...)
		if err := x.put(path.Dir(name), node{folder, x.names.Size(), parent.listed + 1}); err != nil {
			return err
		}
		if _, err := x.names.Write(item); err != nil {
			return err
		}
	}
	return nil
}

// namesIn returns the names in a folder, the latest first.
func (x *index) namesIn(n node) ([]string, error) {
	names := make([]string, n.listed)
	for i := range names {
		var fixed [10]byte
		if err := readFull(x.names, fixed[:], n.position); err != nil {
			return nil, err
		}
		name := make([]byte, le16(fixed[8:]))
		if err := readFull(x.names, name, n.position+int64(len(fixed))); err != nil {
			return nil, err
		}
		names[i], n.position = string(name), le64(fixed[:])
	}
	return names, nil
}

func (x *index) close() error {
	err := x.nodes.Close()
	if other := x.names.Close(); err == nil {
		err = other
	}
	return err
}
