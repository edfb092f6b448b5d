package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/internal/cli/spool"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

const (
	// maxListInMemory is the size past which the list of --files-from waits in a temporary file.
	maxListInMemory = 256 << 10
	// longestName is far more than any system allows in a path.
	longestName = 64 << 10
)

// operands are the inputs that the arguments name, and then those that --files-from does.
// They can be gone through any number of times.
type operands struct {
	arguments []string
	list      *spool.Spool // the text of --files-from, or nil; it lasts as long as the process
	separator byte
	count     int
	err       error // of reading list again
}

func newOperands(arguments []string) *operands {
	return &operands{arguments: arguments, count: len(arguments)}
}

// readList adds the names in a file. It reads all of the file first, since one NUL anywhere in it
// means that a newline is part of a name.
func (o *operands) readList(name, tempDir string) *fcns.Finding {
	f, failure := openInput(name)
	if failure != nil {
		return failure
	}
	defer closeInput(f)
	shown, sawNUL := describe(name, f).Name, nulDetector(false)
	list := &spool.Spool{TempDir: tempDir, InMemory: maxListInMemory}
	if _, err := io.Copy(list, io.TeeReader(f, &sawNUL)); err != nil {
		return fileFailure(shown, "cannot read the list of files", err)
	}
	if o.list, o.separator = list, '\n'; sawNUL {
		o.separator = 0
	}
	for range o.listed() {
		o.count++
	}
	switch {
	case o.err != nil:
		return o.failure(shown)
	case o.count == 0:
		return &fcns.Finding{
			Status: fcns.Failed, Code: "no-documents", File: shown, Message: "the list of files is empty",
			Hint: "check the command that makes the list, or run this one only if there is a name in it",
		}
	}
	return nil
}

// failure returns what kept the list, which messages call name, from being gone through, or nil.
func (o *operands) failure(name string) *fcns.Finding {
	if o.err == nil {
		return nil
	}
	failure := fileFailure(name, "cannot read the list of files", o.err)
	if o.err == bufio.ErrTooLong {
		failure.Message, failure.Hint = "a name in the list of files is too long to be a path", "give one name on each line, or part them by NUL"
	}
	return failure
}

type nulDetector bool

func (d *nulDetector) Write(p []byte) (int, error) {
	*d = *d || bytes.IndexByte(p, 0) >= 0
	return len(p), nil
}

func (o *operands) all() iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, part := range []iter.Seq[string]{slices.Values(o.arguments), o.listed()} {
			for name := range part {
				if !yield(name) {
					return
				}
			}
		}
	}
}

func (o *operands) listed() iter.Seq[string] {
	return func(yield func(string) bool) {
		if o.list == nil {
			return
		}
		names := bufio.NewScanner(o.list.Reader())
		names.Buffer(nil, longestName)
		if o.separator == 0 {
			names.Split(splitAtNUL)
		}
		for first := true; names.Scan(); first = false {
			name := names.Text()
			if first {
				name = strings.TrimPrefix(name, "\uFEFF") // as editors on Windows write it
			}
			if name == standardStream {
				name = "./-" // a list holds the names of files only
			}
			if name != "" && !yield(name) {
				return
			}
		}
		o.err = cmp.Or(o.err, names.Err())
	}
}

func splitAtNUL(data []byte, atEOF bool) (advance int, name []byte, err error) {
	if name, _, found := bytes.Cut(data, []byte{0}); found {
		return len(name) + 1, name, nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// some reports whether test holds for any operand.
func (o *operands) some(test func(name string) bool) bool {
	for name := range o.all() {
		if test(name) {
			return true
		}
	}
	return false
}
