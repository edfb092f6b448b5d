package main

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf16"
)

// samplesFolder is where the samples are written, within the temporary folder.
const samplesFolder = "samples"

// A sampleFile is a file that is made here because the corpus has nothing like it, or has it only
// outside the part that -short takes.
type sampleFile struct {
	name, text string
	flags      []string
}

const sampleDoctype = `<!DOCTYPE a [<!ELEMENT a (#PCDATA|a)*><!ATTLIST a x CDATA #IMPLIED>]>` + "\n"

func sampleFiles() []sampleFile {
	valid := sampleDoctype + "<a>é<a x='1'/></a>\n"
	invalid, broken := sampleDoctype+"<a><b/><c/></a>\n", sampleDoctype+"<a><a></b>\n"
	long, siblings := strings.Repeat("n", 70_000), strings.Repeat("<a>some more text</a>\n", 7000)
	nested := strings.Repeat("<a>", 5000) + long + long + strings.Repeat("</a>", 5000)
	return []sampleFile{
		{name: "entities.dtd", text: `<!ELEMENT a ANY><!ENTITY outer SYSTEM "outer.ent">`},
		{name: "outer.ent", text: "<a>&inner;</a>text"},
		{name: "entities.xml", text: `<!DOCTYPE a SYSTEM "entities.dtd" [<!ENTITY inner "<a/>x">]>` +
			"\r\n<a>&outer;<!-- c --><?p i?><![CDATA[<]]>&#233;&inner;<a ></a ></a>"},
		{name: "bom.xml", text: "\ufeff<?xml version='1.0' standalone='yes'?>" + valid},
		{name: "latin1.xml", text: "<?xml version='1.0' encoding='ISO-8859-1'?>" + sampleDoctype + "<a>\xe9</a>"},
		{name: "sjis.xml", text: "<?xml version='1.0' encoding='Shift_JIS'?>" + sampleDoctype + "<a>\x93\xfa</a>"},
		{name: "utf16.xml", text: utf16BigEndian("\ufeff" + valid)},
		{name: "packed.xml.gz", text: gzipped(valid)},
		// These two take several blocks, and the first also takes the long form of a token.
		{name: "wide.xml", text: sampleDoctype + "<a x='" + long + "'>" + siblings + "</a>"},
		{name: "deep.xml", text: sampleDoctype + nested},

		{name: "multi.xml", text: valid + invalid + valid, flags: []string{"--multi"}},
		{name: "multi-aborted.xml", text: valid + broken + valid, flags: []string{"--multi"}},
		{name: "long-name.xml", text: "<" + long + "/>", flags: []string{"--limit=name-length=1M"}},
		// A flag that the others lack puts these two on a tape of their own.
		{name: "unresolved.xml", text: `<!DOCTYPE a SYSTEM "absent.dtd"><a>&e;<a/>&f;</a>`, flags: []string{"--strict"}},
		{name: "over-limit.xml", text: "<" + long + "/>", flags: []string{"--strict"}},
	}
}

// ownDocuments writes the documents that do not come from ../shared, and lists them.
func (c *comparison) ownDocuments() (documents []document, err error) {
	dir := c.path(samplesFolder)
	for _, s := range sampleFiles() {
		if err := writeFile(filepath.Join(dir, s.name), []byte(s.text)); err != nil {
			return nil, err
		}
		if strings.Contains(s.name, ".xml") {
			documents = append(documents, document{"samples/" + s.name, dir, s.name, s.flags, "tapes/samples"})
		}
	}
	if !c.exact {
		return documents, nil
	}
	fromTests, err := c.testdataDocuments()
	return append(documents, fromTests...), err
}

func writeFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}

func utf16BigEndian(text string) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = binary.BigEndian.AppendUint16(encoded, unit)
	}
	return string(encoded)
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write([]byte(text))
	w.Close()
	return packed.String()
}
