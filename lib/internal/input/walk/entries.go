package walk

// A folder may hold millions of files. Their names are sorted in runs that fit in memory, and if there is
// more than one run, they are merged from a temporary file. spill.Sorter sorts only by numbers.

import (
	"bufio"
	"cmp"
	"io"
	"io/fs"
	"iter"
	"os"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

const (
	// runLength is how many entries are sorted in memory. They take under 1 MiB with names of a usual length.
	runLength = 8192
	// runBuffer holds an entry of the longest name that file systems allow.
	runBuffer = 2 << 10
	readBatch = 256
)

type entryKind byte

const (
	fileEntry entryKind = iota + 1
	folderEntry
	linkEntry
)

type entry struct {
	name string
	kind entryKind
}

func newEntry(e fs.DirEntry) entry {
	switch {
	case e.IsDir():
		return entry{e.Name(), folderEntry}
	case e.Type()&fs.ModeSymlink != 0:
		return entry{e.Name(), linkEntry}
	}
	return entry{e.Name(), fileEntry}
}

func byName(a, b entry) int { return strings.Compare(a.name, b.name) }

// sortedEntries gives what a folder holds, in the order of the names' bytes. An error ends it.
func sortedEntries(j *job.Job, folder string) iter.Seq2[entry, error] {
	return func(yield func(entry, error) bool) {
		stored := runs{file: spill.NewFile(j)}
		defer stored.file.Close()
		only, err := stored.readFolder(folder)
		for _, e := range only {
			if !yield(e, nil) {
				return
			}
		}
		if err == nil {
			err = stored.merge(func(e entry) bool { return yield(e, nil) })
		}
		if err != nil {
			yield(entry{}, err)
		}
	}
}

// runs are sorted runs in a file. An entry is its kind, its name and a NUL, which no name holds.
type runs struct {
	file *spill.File
	ends []int64
}

// readFolder returns the sorted entries if they make one run, and otherwise stores them all.
func (r *runs) readFolder(folder string) ([]entry, error) {
	f, err := os.Open(folder + "/.") // the dot fails on anything but a folder, so that no FIFO is waited for
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var run []entry
	for {
		batch, err := f.ReadDir(readBatch)
		if err != nil && err != io.EOF {
			return nil, err
		}
		for _, e := range batch {
			run = append(run, newEntry(e))
		}
		if err == nil && len(run) < runLength {
			continue
		}
		if slices.SortFunc(run, byName); err == io.EOF && r.ends == nil {
			return run, nil
		}
		if failure := r.store(run); failure != nil || err == io.EOF {
			return nil, failure
		}
		run = run[:0]
	}
}

func (r *runs) store(run []entry) error {
	var record []byte
	for _, e := range run {
		record = append(append(append(record[:0], byte(e.kind)), e.name...), 0)
		if _, err := r.file.Write(record); err != nil {
			return err
		}
	}
	r.ends = append(r.ends, r.file.Size())
	return nil
}

// cursor is the next entry of a run, and the rest of that run.
type cursor struct {
	entry
	rest *bufio.Reader
}

func (r *runs) merge(yield func(entry) bool) error {
	var cursors []cursor // the least name last
	advance := func(rest *bufio.Reader) error {
		record, err := rest.ReadString(0)
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		next := cursor{entry{record[1 : len(record)-1], entryKind(record[0])}, rest}
		at, _ := slices.BinarySearchFunc(cursors, next, func(a, b cursor) int { return cmp.Compare(b.name, a.name) })
		cursors = slices.Insert(cursors, at, next)
		return nil
	}
	var start int64
	for _, end := range r.ends {
		if err := advance(bufio.NewReaderSize(io.NewSectionReader(r.file, start, end-start), runBuffer)); err != nil {
			return err
		}
		start = end
	}
	for len(cursors) > 0 {
		least := cursors[len(cursors)-1]
		if cursors = cursors[:len(cursors)-1]; !yield(least.entry) {
			return nil
		}
		if err := advance(least.rest); err != nil {
			return err
		}
	}
	return nil
}
