package fcns

import (
	"cmp"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// DefaultMemory is the working memory of one call when [Options.Memory] is zero.
const DefaultMemory = job.DefaultMemory

// Options configure a [Processor]. The zero value validates each document against its own DOCTYPE.
type Options struct {
	// DTD is the path of a DTD that alone supplies the rules for elements and attributes.
	// A document's DOCTYPE then gives only the root's name, general entities and notations.
	DTD string
	// Root, if set, is the name that the root element must have.
	Root string
	// TrustedDTD takes the rules only from a DTD that the DOCTYPE selects through Catalogs or Paths.
	// The document then gives no more than it does under DTD, which must not be set too.
	TrustedDTD bool

	// FS, if set, holds the files that DTD, Catalogs and Paths name, as an [embed.FS] can. Their modules
	// and relative catalog entries stay in it, and the catalogs of the environment are not used.
	// A document's own relative names still start at its Folder or at Base, on the disk; with neither, they
	// start at the root of FS first. Add NoExternal to let documents pull in files from FS alone.
	FS fs.FS

	// Catalogs are OASIS XML catalogs. They come before those in the environment variable
	// XML_CATALOG_FILES, or before /etc/xml/catalog if that is unset. XML_CATALOG_PREFER, "public"
	// or "system", is the default of their prefer attributes. Under TrustedDTD, /etc/xml/catalog is
	// used only if there are no Catalogs and no Paths.
	Catalogs []string
	// Paths are folders in which a DTD or entity that is not found otherwise is sought by its base name.
	Paths []string
	// Base is where relative names are resolved for XML with no [Input.Folder], by default the
	// working directory. For a tape it overrides the folder that the tape records.
	Base string
	// Allow adds folders from which a document may pull in files.
	Allow []string
	// NoExternal forbids a document to pull in any file but those of FS, and a DTD under TrustedDTD.
	NoExternal bool

	// Include, if not empty, chooses the documents of a folder or archive, in place of *.xml and *.nxml.
	// Exclude narrows that choice. A pattern may hold "**", and with no slash it matches the base name.
	Include, Exclude []string

	// Namespaces adds the constraints of Namespaces in XML 1.0 to those of well-formedness.
	Namespaces bool
	// XInclude carries out the inclusions of XInclude 1.0 in XML, before it is checked or encoded.
	XInclude bool

	// Multi reads each XML input as several documents, one after another. After a malformed one it
	// looks for the next, and warns if there is none.
	Multi bool

	// Record is the path of the elements that are records, such as "article|book" or "/dblp/*"; see
	// fcnstools-paths(7). With it, [Processor.Validate], [Processor.CheckWellFormed] and [Processor.ValidateStream]
	// give each record a verdict, and read on after XML in one is not well-formed. For the methods that always
	// work on records, the default is the children of the root, or under Multi each document.
	Record string
	// Key is the path, within a record, of the value by which findings and verdicts name it.
	Key string

	// MaxErrors stops the checks of a document after so many errors. With records it limits the errors that are
	// reported for each. Zero finds them all.
	MaxErrors int
	// Strict makes a document with warnings invalid.
	Strict bool
	// Ignore drops the warnings and validity errors that have these codes.
	Ignore []string

	// Memory is the working memory of each call, in bytes, which its stages share. What does not fit goes
	// to temporary files.
	Memory int
	// TempDir holds those files, which are unlinked as they are made. The default is [os.TempDir].
	TempDir string
	// Workers is the number of goroutines that each call may keep busy, by default GOMAXPROCS.
	// Output and findings never depend on it.
	Workers int
	// Sequential makes workers read stored XML in order. Side by side they are faster, but add to
	// [Stats.Turns] a number that varies from run to run.
	Sequential bool
	// Limits changes the bounds that [Limits] lists, by name.
	Limits map[string]int64
}

// Input is what one call reads.
type Input struct {
	// Reader supplies XML or a tape, plain or compressed with gzip, zstd, bzip2 or xz. If it is an
	// [io.ReaderAt] and [io.Seeker] too and is not compressed, workers may read it side by side, and
	// no algorithm needs a copy of it. Its position afterwards is then undefined.
	//
	// For a method that reads XML it may also be a zip or tar archive, or be nil to stand for Folder.
	// The method then takes each document in that; see [Options.Include].
	Reader io.Reader
	// Name is what findings call the input. The default is "<stdin>".
	Name string
	// Folder is where the input is stored, if it is a file. XML resolves its relative names there and
	// may pull in files from there. A tape tries it after the folder that it records.
	Folder string
	// Report, if set, receives each finding, on the goroutine that made the call.
	Report func(*Finding)
	// More says that another tape will be appended to the one written for this input,
	// so that a reader reports a failure if that tape is missing.
	More bool
	// Verdict, if set, receives the outcome of each document after its findings, on the same goroutine.
	// An input that cannot be read counts as one document. With records, each has a Verdict of its own, and that
	// of the document, which follows them, is on the rest.
	Verdict func(*Verdict)
}

// File returns the Input for an open file or folder.
func File(f *os.File) Input {
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return Input{Name: f.Name(), Folder: f.Name()}
	}
	folder, _ := filepath.Split(f.Name())
	return Input{Reader: f, Name: f.Name(), Folder: cmp.Or(folder, ".")}
}

// Algorithm selects how a method does its work. The empty string selects the method's default.
type Algorithm string

const (
	// Stack reads once and spills its stack to disk. It is the fastest.
	Stack Algorithm = "stack"
	// Sort goes through tapes and an external merge sort, in O(log N) passes. It merges many runs at
	// once and jumps between them; [Processor.EncodeBySort] and [Processor.DecodeBySort] need not.
	Sort Algorithm = "sort"
	// OnePass reads once and holds O(sqrt(N log N)) items.
	OnePass Algorithm = "one-pass"
	// TwoPass reads forwards and then backwards and holds O(log N) items.
	TwoPass Algorithm = "two-pass"
	// TwoWrite reads once, writes twice and holds O(sqrt(N log N)) items.
	TwoWrite Algorithm = "two-write"
)

// SortOptions configure [Processor.SortTape].
type SortOptions struct {
	// Run, if not zero, is the length of the initial runs, in records. They are then merged
	// two at a time, on three tapes.
	Run int
	// Pass stops after one merge pass.
	Pass bool
}

// Form is a format in which [Processor.Convert] writes a tape.
type Form string

const (
	Text         Form = "text"          // one tab-separated record a line; lossless
	Tape         Form = "tape"          // the binary form
	Paper        Form = "paper"         // one line of tags: r_L b_L /b_L /r_L
	PaperDummies Form = "paper-dummies" // the same with dummy leaves: r b /b ⊥ /⊥ /r
	Dot          Form = "dot"           // a Graphviz drawing
)

// Limit describes a bound on the memory or the work that an input may demand.
type Limit struct {
	Name    string // the key in [Options.Limits]
	Default int64
	Most    int64 // the highest value allowed
	Unit    string
	Reason  string
}

// Limits lists all limits.
func Limits() []Limit {
	var all []Limit
	for _, s := range limit.Specs {
		all = append(all, Limit{Name: s.Flag, Default: s.Default, Most: s.Most, Unit: s.Unit, Reason: s.Reason})
	}
	return all
}
