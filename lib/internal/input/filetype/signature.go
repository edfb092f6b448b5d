package filetype

import (
	"bytes"
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// SignatureSize is how many bytes BySignature needs at most.
const SignatureSize = 96

const unpackIt = "unpack it first, and give the XML files inside"

// signature recognises a binary format by its first bytes, in which "?" stands for any byte.
type signature struct{ start, name, hint string }

const (
	zipHeader  = "PK\x03\x04??????????????????????????" // the name of the first member follows
	officeFile = "a Microsoft Office file, which is a zip archive"
)

// zippedDocuments are the formats that are zip archives of XML files.
var zippedDocuments = []signature{
	{zipHeader + "[Content_Types].xml", officeFile, unpackIt},
	{zipHeader + "_rels/", officeFile, unpackIt},
	{zipHeader + "docProps/", officeFile, unpackIt},
	{zipHeader + "mimetypeapplication/vnd.oasis", "an OpenDocument file, which is a zip archive", unpackIt},
	{zipHeader + "mimetypeapplication/epub", "an EPUB book, which is a zip archive", unpackIt},
}

// signatures lists the other formats. The first match counts.
var signatures = []signature{
	{"%PDF-", "a PDF document", "if the XML is attached to it, as in an electronic invoice, extract it first, as with pdfdetach -saveall FILE"},
	{"\xFF\xD8\xFF", "a JPEG image", ""},
	{"\x89PNG", "a PNG image", ""},
	{"GIF87a", "a GIF image", ""},
	{"GIF89a", "a GIF image", ""},
	{"II*\x00", "a TIFF image", ""},
	{"MM\x00*", "a TIFF image", ""},
	{"II+\x00", "a TIFF image", ""},
	{"MM\x00+", "a TIFF image", ""},
	{"\x00\x00\x00\x0CjP  ", "a JPEG 2000 image", ""},
	{"BM????\x00\x00\x00\x00", "a BMP image", ""},
	{"RIFF????WEBP", "a WebP image", ""},
	{"????ftypavif", "an AVIF image", ""},
	{"????ftyphei", "a HEIF image", ""},
	{"8BPS\x00", "a Photoshop image", ""},
	{"\x00\x00\x01\x00?\x00", "a Windows icon", ""},
	{"\x00\x00??ftyp", "an MP4 or QuickTime file", ""},
	{"RIFF????WAVE", "a WAV sound file", ""},
	{"RIFF????AVI ", "an AVI video", ""},
	{"\x1A\x45\xDF\xA3", "a Matroska or WebM video", ""},
	{"OggS\x00", "an Ogg media file", ""},
	{"fLaC", "a FLAC sound file", ""},
	{"ID3?\x00", "an MP3 sound file", ""},
	{"wOFF", "a web font", ""},
	{"wOF2", "a web font", ""},
	{"OTTO\x00", "an OpenType font", ""},
	{"\x00\x01\x00\x00\x00", "a TrueType font", ""},
	{"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "a binary Microsoft Office file, such as .doc or .xls", "export it as XML from the program that wrote it"},
	{"PK\x03\x04", "a zip archive", unpackIt},
	{"PK\x05\x06", "an empty zip archive", ""},
	{"7z\xBC\xAF\x27\x1C", "a 7-Zip archive", unpackIt},
	{"Rar!\x1A\x07", "a RAR archive", unpackIt},
	{"MSCF\x00", "a Windows cabinet archive", unpackIt},
	{"\x1F\x8B", "gzip data", "unpack it first, as with gzip -dc FILE"},
	{"\x1F\x9D", "data packed by compress", "unpack it first, as with gzip -dc FILE"},
	{"BZh?1AY&SY", "bzip2 data", "unpack it first, as with bzip2 -dc FILE"},
	{"\x28\xB5\x2F\xFD", "zstd data", "unpack it first, as with zstd -dc FILE"},
	{"\xFD7zXZ\x00", "xz data", "unpack it first, as with xz -dc FILE"},
	{"\x04\x22\x4D\x18", "LZ4 data", "unpack it first, as with lz4 -dc FILE"},
	{"bplist0", "a binary property list", "convert it first, as with plutil -convert xml1 FILE"},
	{"\x03\x00\x08\x00", "Android's compiled form of XML", "decode it first, as with apktool"},
	{"ABX\x00", "Android's binary form of XML", "decode it first, as with abx2xml"},
	{"\xE0\x00\x00\x01", "a Fast Infoset file, which is a binary form of XML", ""},
	{"$EXI", "an EXI file, which is a binary form of XML", ""},
	{"ElfFile\x00", "a Windows event log", "export it as XML first, as with wevtutil"},
	{"\x00\x00\x00?\x0A\x09OSMHeader", "OpenStreetMap data in PBF", "convert it first, as with osmium cat -f osm FILE"},
	{"SQLite format 3\x00", "an SQLite database", ""},
	{"PAR1\x15", "a Parquet file", ""},
	{"\x89HDF", "an HDF5 file", ""},
	{"\x00\x05\x16\x07", `an AppleDouble file, in which macOS keeps another file's metadata`, `leave out the files whose names start with "._"`},
	{"\x00\x00\x00\x01Bud1", "a .DS_Store file of macOS", ""},
	{"b0VIM ", "a swap file of Vim", ""},
	{"\x7FELF", "a compiled program", ""},
	{"MZ?\x00", "a Windows program", ""},
	{"\xCF\xFA\xED\xFE", "a compiled program", ""},
	{"\xCA\xFE\xBA\xBE", "a compiled program or Java class", ""},
	{"\x00asm", "a WebAssembly module", ""},
}

// BySignature is the part of Of that recognises binary formats.
func BySignature(head []byte) Type { return cmp.Or(ZippedDocument(head), firstMatch(head, signatures)) }

// ZippedDocument is the part of BySignature that recognises office files and e-books.
func ZippedDocument(head []byte) Type { return firstMatch(head, zippedDocuments) }

func firstMatch(head []byte, table []signature) Type {
	for _, s := range table {
		if matches(head, s.start) {
			return Type{Binary, s.name, s.hint}
		}
	}
	return Type{}
}

// OfBinary is BySignature, and also recognises binary data of no known format by its control bytes.
// A few of those before an XML declaration, or the zeros of UTF-16, do not make a file binary.
func OfBinary(head []byte) Type {
	const minControls, minZeros = 3, 16
	if t := BySignature(head); t.Class != Unknown || contains(head, "<?xml") {
		return t
	}
	zeros, controls := bytes.Count(head, []byte{0}), 0
	for _, c := range head {
		if c > 0 && c < ' ' && c != '\x1B' && !syntax.IsSpace(c) {
			controls++
		}
	}
	switch {
	case zeros == len(head) && zeros >= minZeros:
		return Type{Binary, "a run of zero bytes", "a crash or an unfinished copy leaves such a file; restore it"}
	case controls >= minControls && !contains(head, "</"):
		return Type{Binary, "binary data", "check that this is the file you meant, and that it is not compressed or encrypted"}
	}
	return Type{}
}

func matches(head []byte, start string) bool {
	if len(head) < len(start) {
		return false
	}
	for i := range len(start) {
		if start[i] != '?' && start[i] != head[i] {
			return false
		}
	}
	return true
}
