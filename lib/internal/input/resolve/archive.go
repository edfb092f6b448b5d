package resolve

import (
	"io/fs"
	"path"
)

// Archive is an archive whose members are found as if it were a folder, named like the archive with a "!"
// added. Two Archives are different, whatever their paths.
type Archive struct {
	// Members holds the regular files, and the folders that their names imply. Its first use may be slow.
	Members fs.FS
	Path    string   // absolute; inside Parent for a nested one, and made up for a stream
	Shown   string   // as messages show it, without the "!"
	Parent  *Archive // the archive that holds this one, or nil
}

// PathOf returns the absolute path of a member or folder whose name is valid in a.Members.
func (a *Archive) PathOf(name string) string { return path.Join(a.Path+"!", name) }
