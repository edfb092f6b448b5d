package archive

import (
	"errors"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

func damaged(message string) *diag.Diagnostic {
	return diag.New(diag.Failed, "archive-damaged", message).WithHint("fetch or make the archive again")
}

// cutShort returns the error that what, such as "the tar archive", ends too early.
func cutShort(what string) *diag.Diagnostic {
	d := damaged(what + " is cut short").WithHint("the archive is incomplete; fetch or make it again")
	d.Cause = io.ErrUnexpectedEOF
	return d
}

func unsupported(message, hint string) *diag.Diagnostic {
	return diag.New(diag.Failed, "archive-unsupported", message).WithHint(hint)
}

// isDamage tells a fault of the archive from a failure to read it.
func isDamage(err error) bool {
	d, ok := errors.AsType[*diag.Diagnostic](err)
	return ok && (d.Code == "archive-damaged" || d.Code == "compression-damaged")
}

// isEnd reports whether a read has failed only because the data has ended.
func isEnd(err error) bool { return err == io.EOF || err == io.ErrUnexpectedEOF }

// memberError words the failure of a read that had to give more of a member.
func memberError(err error) error {
	if isEnd(err) {
		return cutShort("this member")
	}
	return diag.From(err)
}
