// Package findings formats findings. It takes one finding at a time, and writes it as text for a person
// or as a line of JSON. Where the findings go is for package cli to decide.
//
// Each finding is one write. Control characters in it are escaped, so no input can disturb a terminal.
package findings

import "github.com/fcnstools/fcnstools/lib/fcns"

// StdinName is what findings call standard input.
const StdinName = "<stdin>"

func severity(f *fcns.Finding) string {
	if f.Status == fcns.OK {
		return "warning"
	}
	return "error"
}
