package xinclude

// This file lets a survey, which is a run with Options.Whole, go on after its document has failed. Otherwise one
// slip would hide all later inclusions, and their files would be taken for documents of their own.
//
// From the failure on, nothing is added to the result, and each file is read at most once more. The survey may then
// name too many files, which does no harm: the document that it blames them on has failed.

import (
	"bufio"
	"bytes"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// survives reports whether err is a failure after which the survey goes on, and notes it if so.
func (p *processor) survives(err error) bool {
	d, isFault := err.(*diag.Diagnostic)
	if p.options.Whole == nil || !isFault || d == nil || d.Code == "limit" || d.Code == "temp-file" || p.job.Context.Err() != nil {
		return false
	}
	p.pastFailure = true
	return true
}

// surveyFile is includeXML after a failure.
func (r *reader) surveyFile(file resolve.File, q request, source *event.Source) error {
	if file.Path == "" {
		return nil
	}
	if !q.hasPointer {
		r.options.Whole(file)
	}
	if first, err := r.noteFile(asSurveyed, file.Path); !first {
		return err
	}
	child, err := r.newChild(file, "", source)
	if err == nil {
		err = r.withContent(file, child.parse)
	}
	if r.survives(err) {
		return r.withContent(file, child.searchText)
	}
	return err
}

// searchText surveys a file that cannot be parsed to its end, by looking for what resembles an include element.
func (r *reader) searchText(in io.Reader) error {
	text := charset.NewReader(in)
	if text.StartText("", true) != nil {
		return nil
	}
	r.includes, r.bases.current = []include{{place: diag.Place{File: r.file.Shown}}}, ""
	if r.nesting >= r.job.Limits[limit.IncludeNesting] {
		return nil
	}
	for tags := bufio.NewReader(text); r.job.Context.Err() == nil; {
		tag, readErr := tags.ReadSlice('<')
		if q := guessRequest(tag); q.href != "" && !q.isText {
			err := r.carryOut(q, event.Source{Parent: r.source})
			if _, missing := err.(*resourceError); err != nil && !missing && !r.survives(err) {
				return err
			}
		}
		if readErr != nil && readErr != bufio.ErrBufferFull {
			break
		}
	}
	return nil
}

// guessRequest reads the text after a "<". The href is "" unless that starts an element whose local name is "include".
func guessRequest(tag []byte) (q request) {
	end := syntax.Name(tag, 0)
	if name := tag[:end]; string(name[bytes.IndexByte(name, ':')+1:]) != "include" {
		return q
	}
	for rest := tag[end:]; ; {
		quote := bytes.IndexAny(rest, `"'>`)
		if quote < 0 || rest[quote] == '>' {
			return q
		}
		value, after, _ := bytes.Cut(rest[quote+1:], rest[quote:quote+1])
		switch string(bytes.Trim(rest[:quote], syntax.WhiteSpace+"=")) {
		case "href":
			q.href = string(value)
		case "xpointer":
			q.hasPointer = true
		case "parse":
			q.isText = string(value) == "text"
		}
		rest = after
	}
}
