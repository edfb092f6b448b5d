package cli

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// checkOverwrite refuses an -o that would destroy an input. Only a conversion may replace the file
// that it reads, since its output has the same content in another form. That is not so for an archive, which
// only the library can recognise; see hook.Settings.Replaced.
func (c *Command) checkOverwrite(flags *sharedFlags, operands *operands) error {
	target, err := os.Stat(flags.Output)
	if err != nil || !target.Mode().IsRegular() || flags.Output == standardStream {
		return nil
	}
	isTarget := func(name string) bool { return isSameFile(name, target) }
	isInput := slices.ContainsFunc(append([]string{flags.DTD, flags.FilesFrom}, flags.Catalog...), isTarget)
	if isInput || c.Writes() == Report && operands.some(isTarget) || isUnderAny(flags.Output, operands) && holdsDocument(flags.Output) {
		return fmt.Errorf("-o would overwrite the input %s", flags.Output)
	}
	return nil
}

func isSameFile(name string, file fs.FileInfo) bool {
	info, err := statInput(name)
	return err == nil && os.SameFile(info, file)
}

// holdsDocument reports whether a file that a folder may hold is XML or an archive, and not an earlier output.
func holdsDocument(name string) bool {
	f, err := os.Open(name)
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, 256))
	if len(head) == 0 || bytes.Contains(head, []byte("<testsuites")) || bytes.HasPrefix(head, []byte("\x89FCNS")) {
		return false
	}
	namedAsXML := regexp.MustCompile(`(?i)\.n?xml(\.\w+)?$`).MatchString(name)
	return namedAsXML && !bytes.HasPrefix(head, []byte("{")) || isNamedAsArchive(name) || bytes.HasPrefix(head, []byte("<?xml"))
}

// isUnderAny reports whether a file lies in one of the operands that are folders.
func isUnderAny(name string, operands *operands) bool {
	actual := func(name string) string {
		name, _ = filepath.EvalSymlinks(name)
		absolute, _ := filepath.Abs(name)
		absolute, _ = filepath.EvalSymlinks(absolute)
		return strings.TrimSuffix(absolute, string(filepath.Separator)) + string(filepath.Separator)
	}
	file := actual(name)
	return operands.some(func(folder string) bool { return isFolder(folder) && strings.HasPrefix(file, actual(folder)) })
}

// outputFile returns the regular file that the output goes to or will replace, which a folder's walk must pass
// over, or nil.
func (inv *invocation) outputFile() fs.FileInfo {
	var info fs.FileInfo
	if inv.out.atomic == nil {
		info, _ = inv.out.file.Stat()
	} else {
		info, _ = os.Stat(inv.flags.Output)
	}
	if info == nil || !info.Mode().IsRegular() {
		return nil
	}
	return info
}
