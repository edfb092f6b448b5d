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

var rejectsAreOutput = &misuse{"the rejects and the output are the same file", "give each its own"}

// checkOverwrite refuses an -o or --rejects that would destroy an input. Only a conversion may replace the file
// that it reads, since its output has the same content in another form. That is not so for an archive, which
// only the library can recognise; see hook.Settings.Replaced.
func (c *Command) checkOverwrite(flags *sharedFlags, operands *operands) error {
	isConversion := c.Writes() != Report && c.Filter == nil
	err := checkTarget("-o", flags.Output, isConversion, flags, operands)
	if c.Filter == nil || c.Filter.Rejects == nil || err != nil {
		return err
	}
	rejects := *c.Filter.Rejects
	if rejects == standardStream && !flags.toFile() || rejects != os.DevNull && flags.toFile() && isSamePath(rejects, flags.Output) {
		return rejectsAreOutput
	}
	return checkTarget("--rejects", rejects, false, flags, operands)
}

// isSamePath reports whether two names, of files that need not exist, lead to the same entry of a folder.
func isSamePath(a, b string) bool {
	folder, err := os.Stat(filepath.Dir(a))
	return err == nil && filepath.Base(a) == filepath.Base(b) && isSameFile(filepath.Dir(b), folder)
}

func checkTarget(flag, name string, isConversion bool, flags *sharedFlags, operands *operands) error {
	target, err := os.Stat(name)
	if err != nil || !target.Mode().IsRegular() || name == standardStream {
		return nil
	}
	isTarget := func(name string) bool { return isSameFile(name, target) }
	isInput := slices.ContainsFunc(append([]string{flags.DTD, flags.FilesFrom}, flags.Catalog...), isTarget)
	if isInput || !isConversion && operands.some(isTarget) || isUnderAny(name, operands) && holdsDocument(name) {
		return fmt.Errorf("%s would overwrite the input %s", flag, name)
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
