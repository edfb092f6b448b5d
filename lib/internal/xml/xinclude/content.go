package xinclude

// This file opens an included file.

import (
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
)

// withContent calls use with the bytes of a file, decompressed.
func (r *reader) withContent(file resolve.File, use func(io.Reader) error) error {
	if file.Path == "" {
		return use(r.input.again())
	}
	placed := func(err error) error { return diag.From(err).At(diag.Place{File: file.Shown, Via: r.via()}) }
	opened, err := file.Open()
	if err != nil {
		return err
	}
	defer opened.Close()
	content, err := unpack.Open(r.job.Context, opened, unpack.Options{Window: r.job.Limits[limit.Window]})
	if err != nil {
		return placed(err)
	}
	in := &unpacked{rest: content}
	defer in.close()
	if content.Compressed {
		// A decompressor may hold megabytes, so that of an enclosing file must finish first.
		if err := r.unpacking.finish(r.processor); err != nil {
			return err
		}
		r.unpacking = in
	}
	err = use(r.bounded(in))
	if d, ok := err.(*diag.Diagnostic); ok && d.Status == diag.Malformed && d.Place.File == file.Shown {
		// The fault may be garbage that only a checksum further on reveals.
		if damage := cmp.Or(file.Verify(), in.verify(r.processor)); damage != nil {
			return placed(damage)
		}
	}
	return err
}

// unpacked is the content of a file. It comes from the decompressor until finish is called, and then from a spool.
type unpacked struct {
	rest   *unpack.Reader // nil after finish or close
	spool  *spill.File
	offset int64 // of the next byte in spool
	damage error // what follows the spool, unless that is the end
}

// finish moves what has not been read to a spool, and drops the decompressor. u may be nil.
func (u *unpacked) finish(p *processor) error {
	if u == nil || u.rest == nil {
		return nil
	}
	u.spool = spill.NewBufferedFile(p.job, p.job.Memory.Buffer(4<<10))
	in, buffer := p.bounded(u.rest), make([]byte, textPiece)
	for u.damage == nil {
		var n int
		n, u.damage = in.Read(buffer)
		if _, err := u.spool.Write(buffer[:n]); err != nil {
			return err
		}
		u.damage = cmp.Or(u.damage, p.job.Context.Err())
	}
	if u.damage == io.EOF {
		u.damage = nil
	}
	_, u.rest = u.rest.Close(), nil
	return nil
}

func (u *unpacked) Read(p []byte) (int, error) {
	if u.rest != nil {
		return u.rest.Read(p)
	}
	n, err := u.spool.ReadAt(p, u.offset)
	if u.offset += int64(n); err == io.EOF {
		err = cmp.Or(u.damage, err)
	}
	return n, err
}

// verify returns any damage in what has not been read.
func (u *unpacked) verify(p *processor) error {
	if u.rest != nil {
		return u.rest.Verify(p.job.Context)
	}
	if u.damage != nil && diag.From(u.damage).Code == "limit" {
		return nil
	}
	return u.damage
}

func (u *unpacked) close() {
	if u.rest != nil {
		_, u.rest = u.rest.Close(), nil
	}
	if u.spool != nil {
		_ = u.spool.Close()
	}
}

// bounded holds an included file to the limit on the size of a document.
func (p *processor) bounded(content io.Reader) io.Reader {
	return p.job.Limits.Reader(content, diag.IncludedFile, 0)
}
