package charset

import (
	"bytes"
	"io"
	"io/fs"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
)

// TooLong is the value that ReadEntity returns for an entity that is too long. The caller knows which
// limit applies, and replaces it with an error that names that limit.
var TooLong = diag.New(diag.Failed, "limit", "the entity is too long")

// ReadEntity returns a whole external entity of at most the given length in UTF-8, with every
// character checked. Line ends are as written, and text[:p.Length] is the text declaration.
// A failure has a position but no file.
func ReadEntity(r io.Reader, most int64) (text []byte, p Prolog, failure *diag.Diagnostic) {
	decoded := NewReader(r)
	if p, failure = decoded.Start(true); failure != nil {
		return nil, p, failure
	}
	buffer := bytes.NewBuffer(make([]byte, 0, min(sizeOf(r), most)+bytes.MinRead))
	_, err := buffer.ReadFrom(io.LimitReader(decoded, most+1))
	if text = buffer.Bytes(); int64(len(text)) > most {
		return nil, p, TooLong
	}
	if good := scan.Clean(text); good < len(text) && (err == nil || utf8.FullRune(text[good:])) {
		return nil, p, placeAfter(text[:good], Explain(text[good:], p))
	}
	if err != nil {
		return nil, p, placeAfter(text, diag.From(err))
	}
	return text, p, nil
}

// sizeOf returns the size of r if it is a file, and otherwise 0.
func sizeOf(r io.Reader) int64 {
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			return info.Size()
		}
	}
	return 0
}
