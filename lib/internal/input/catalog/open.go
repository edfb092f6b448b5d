package catalog

// This file reaches catalog files, on the disk or in the fs.FS of NewInFS.

import (
	"io/fs"
	"os"
	"path/filepath"

	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// nameInFS returns the name that an absolute path has in c.fs, if it is there.
func (c *Catalog) nameInFS(path string) (string, bool) {
	name, ok := resolve.NameInFS(path)
	return name, ok && c.fs != nil
}

func (c *Catalog) open(path string) (fs.File, error) {
	if name, ok := c.nameInFS(path); ok {
		return c.fs.Open(name)
	}
	return os.Open(filepath.Clean(path))
}

// isRegular keeps a stray entry from opening a device or waiting on a pipe.
func (c *Catalog) isRegular(uri string) bool {
	path, local := resolve.FilePath(uri)
	if !local {
		return false
	}
	var info fs.FileInfo
	var err error
	if name, ok := c.nameInFS(path); ok {
		info, err = fs.Stat(c.fs, name)
	} else {
		info, err = os.Stat(filepath.Clean(path))
	}
	return err == nil && info.Mode().IsRegular()
}

// shown returns the path of a catalog that the user did not name.
func shown(uri string) string {
	path, local := resolve.FilePath(uri)
	if !local {
		return uri
	}
	if name, ok := resolve.NameInFS(path); ok {
		return name
	}
	return filepath.Clean(path)
}
