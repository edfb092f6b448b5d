package main

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/rogpeppe/go-internal/txtar"
)

// testdataDocuments unpacks the archives in the old version's testdata folders, and lists their
// documents. Most are broken on purpose, so they reach messages that the corpus does not.
func (c *comparison) testdataDocuments() (documents []document, err error) {
	err = fs.WalkDir(os.DirFS(c.old.source), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.Contains(name, "testdata/") || path.Ext(name) != ".txtar" {
			return err
		}
		archive, err := txtar.ParseFile(filepath.Join(c.old.source, name))
		if err != nil {
			return err
		}
		dir := c.path("unpacked", name)
		for _, file := range archive.Files {
			text, flags := applyTestSettings(file.Data)
			if err := writeFile(filepath.Join(dir, file.Name), text); err != nil {
				return err
			}
			if path.Ext(file.Name) == ".xml" {
				documents = append(documents, document{name + "/" + file.Name, dir, file.Name, flags, ""})
			}
		}
		return nil
	})
	if err == nil && len(documents) == 0 {
		err = errors.New("the old version has no documents in testdata/*.txtar")
	}
	return documents, err
}

var (
	testSettings = regexp.MustCompile(`<\?test (.*?)\?>`)
	testFlag     = regexp.MustCompile(`--well-formed|(?:-d|--root|--limit|--max-errors) \S+`)
	byteEscape   = regexp.MustCompile(`\\x[[:xdigit:]]{2}`)
)

// applyTestSettings follows the instruction, such as <?test -d a.dtd --escapes?>, by which a test
// document gives its flags or asks for \xFF to be read as a byte.
func applyTestSettings(text []byte) (_ []byte, flags []string) {
	match := testSettings.FindSubmatch(text)
	if match == nil {
		return text, nil
	}
	for _, flag := range testFlag.FindAllString(string(match[1]), -1) {
		flags = append(flags, strings.NewReplacer("-d ", "--dtd=", " ", "=").Replace(flag))
	}
	if bytes.Contains(match[1], []byte("--escapes")) {
		text = byteEscape.ReplaceAllFunc(text, func(escape []byte) []byte {
			decoded, _ := hex.DecodeString(string(escape[2:]))
			return decoded
		})
	}
	return text, flags
}
