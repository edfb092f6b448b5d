package resolve

import (
	"path/filepath"
	"strings"
	"syscall"
)

// Absolute returns the clean, absolute form of a path that the user gave, naming what the system
// would open. filepath.Abs may not: it starts at $PWD, which can hold links, and lets ".." drop the
// name of a link. Links after the last ".." stay.
func Absolute(path string) string {
	if !filepath.IsAbs(path) {
		working, _ := syscall.Getwd() // New reports its failure
		path = working + "/" + path
	}
	if last := strings.LastIndex(path+"/", "/../"); last >= 0 {
		end := last + len("/..")
		if actual, err := filepath.EvalSymlinks(path[:end]); err == nil {
			return filepath.Join(actual, path[end:])
		}
	}
	return filepath.Clean(path)
}

// FolderAt returns the folder with an absolute path. Messages call it name if that leads there.
func FolderAt(path, name string) Folder {
	if name = filepath.Clean(name); Absolute(name) != path {
		name = path
	}
	return Folder{Path: path, Shown: name}
}

// Named describes a file that the user gave, which may be a pipe.
func Named(name string) File {
	path := Absolute(name)
	file := File{Path: path, Shown: name, Folder: FolderAt(filepath.Dir(path), filepath.Dir(name))}
	if actual, err := filepath.EvalSymlinks(path); err == nil {
		file.Path = actual
	}
	return file
}
