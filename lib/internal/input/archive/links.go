package archive

import (
	"io/fs"
	"path"
	"strings"
)

// maxLinks is how many links one lookup follows, as on Linux.
const maxLinks = 40

// resolve returns the file or folder to which a path leads. It fails with fs.ErrNotExist if there is
// none, also if links form a loop or lead out of the archive.
func (x *index) resolve(name string) (node, error) {
	if n, found, err := x.get(name); err != nil || found && (n.kind == regular || n.kind == folder) {
		return n, err
	}
	return x.walk(".", name)
}

// walk follows the steps of rest from the folder at, which is a path without links.
func (x *index) walk(at, rest string) (n node, err error) {
	for links := 0; ; {
		var step string
		step, rest, _ = strings.Cut(rest, "/")
		next := path.Join(at, step)
		var found bool
		if n, found, err = x.get(next); err != nil {
			return n, err
		}
		switch {
		case !found || n.kind == hardLink || n.kind == regular && rest != "" || links > maxLinks:
			return n, fs.ErrNotExist
		case n.kind == symlink:
			target, err := x.target(n)
			if err != nil {
				return n, err
			}
			if !isRelative(target) {
				return n, fs.ErrNotExist
			}
			links, rest = links+1, target+"/"+rest
		case rest == "":
			return n, nil
		default:
			at = next
		}
	}
}

func isRelative(target string) bool {
	return target != "" && target[0] != '/' && len(target) <= maxPath
}

func (x *index) target(link node) (string, error) {
	e, err := x.format.at(link.position)
	if err != nil {
		return "", err
	}
	return e.target()
}

// follow returns what a link leads to. The link need not be the last member of its name.
func (x *index) follow(link *entry, target string) (n node, err error) {
	if link.kind == hardLink {
		var found bool
		switch n, found, err = x.get(hardLinkKey(link)); {
		case err != nil || found && n.kind == regular:
			return n, err
		case n.kind != symlink:
			return n, fs.ErrNotExist
		}
		if target, err = x.target(n); err != nil {
			return n, err
		}
	}
	if !isRelative(target) {
		return n, fs.ErrNotExist
	}
	return x.walk(".", path.Dir(cleanPath(link.name))+"/"+target)
}
