package archive

import (
	"fmt"
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// zipFormat reads a zip by its directory, as unzip does.
type zipFormat struct {
	options Options
	file    io.ReaderAt
	spool   *Spool // the file, if it had to be made here
	end     zipEnd
	// starts holds the offsets of all local headers, in order. A member must end where the next starts,
	// or a small archive could have the same data decompressed for each of a million names.
	starts    []int64
	directory *directoryReader // for next
	count     int64            // of the entries that next has returned
}

func openZip(s Source, o Options) (format, error) {
	z := &zipFormat{options: o, file: s.Raw}
	if s.Raw == nil || s.Compressed {
		z.spool = NewSpool(s.Content, o)
		z.file = z.spool
	}
	if err := z.readDirectory(); err != nil {
		z.close()
		return nil, err
	}
	return z, nil
}

func (z *zipFormat) readDirectory() error {
	size, err := sizeOf(z.file)
	if err != nil {
		return err
	}
	if z.end, err = findEnd(z.file, size); err != nil {
		return err
	}
	if z.end.size > z.options.Limits[limit.ZipDirectory] {
		return z.options.Limits.Refuse(limit.ZipDirectory, fmt.Sprintf("the zip's directory of %d bytes", z.end.size))
	}
	z.starts = make([]int64, 0, min(z.end.count, z.end.size/centralSize))
	for directory := z.fromStart(); ; {
		h, err := directory.next()
		if err == io.EOF || isDamage(err) { // next reports the damage, after the members before it
			break
		} else if err != nil {
			return err
		}
		z.starts = append(z.starts, h.offset)
	}
	slices.Sort(z.starts)
	z.directory = z.fromStart()
	return nil
}

func (z *zipFormat) fromStart() *directoryReader {
	return newDirectoryReader(z.file, z.end, z.end.offset, int(min(z.end.size+centralSize, bufferSize)))
}

func (z *zipFormat) next() (*entry, error) {
	e, err := z.nextEntry(z.directory)
	switch {
	case err != io.EOF:
		z.count++
	case uint16(z.count) != uint16(z.end.count) && z.end.count != 0xFFFF || z.count < z.end.count:
		// Tools that lack zip64 let the count wrap around, or stop at its highest value.
		err = damaged(fmt.Sprintf("the directory of the zip archive has %d entries, but should have %d", z.count, z.end.count))
	case z.end.trailing:
		err = damaged("another zip archive follows the end of this one").WithHint("zip archives cannot be joined with cat; give each by itself")
	}
	return e, err
}

func (z *zipFormat) nextEntry(directory *directoryReader) (*entry, error) {
	position := directory.position
	h, err := directory.next()
	if err != nil {
		return nil, err
	}
	e := &entry{kind: h.kind, name: h.name, size: h.size, position: position}
	e.open = func() (io.ReadCloser, error) { return z.openMember(h) }
	if h.kind == symlink {
		e.target = func() (string, error) { return readTarget(e) }
	}
	return e, nil
}

// readTarget returns the target of a symbolic link, which a zip stores as its content.
func readTarget(e *entry) (string, error) {
	content, err := e.open()
	if err != nil {
		return "", err
	}
	defer content.Close()
	target, err := io.ReadAll(io.LimitReader(content, maxPath+1))
	return decodeZipName(target), err
}

func (z *zipFormat) scan(visit func(*entry) error) error {
	directory := z.fromStart()
	return visitAll(func() (*entry, error) { return z.nextEntry(directory) }, visit)
}

func (z *zipFormat) at(position int64) (*entry, error) {
	return z.nextEntry(newDirectoryReader(z.file, z.end, position, blockSize))
}

// room returns how many bytes belong to the member whose local header is at offset.
func (z *zipFormat) room(offset int64) int64 {
	end := z.end.offset
	if i, _ := slices.BinarySearch(z.starts, offset); i+1 < len(z.starts) {
		end = min(end, z.starts[i+1])
	}
	return max(end-offset, 0)
}

func (z *zipFormat) close() error {
	if z.spool != nil {
		return z.spool.Close()
	}
	return nil
}
