// Package fuzz feeds arbitrary documents to the whole product at once. Run it with "make fuzz".
package fuzz

import (
	"bytes"
	"regexp"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

var seeds = []string{
	`<a/>`,
	"\uFEFF<?xml version='1.0' standalone='yes'?>\r\n<!DOCTYPE a [<!ELEMENT a ANY>]>\r<a\n>x\r\n</a\t><?p q?>\n",
	"<?xml version='1.0' encoding='ISO-8859-1'?><!DOCTYPE \xe9 [<!ELEMENT \xe9 (#PCDATA)>]><\xe9>\xff&#x20AC;</\xe9>",
	"\xff\xfe<\x00a\x00>\x00=\xd8\x00\xde<\x00/\x00a\x00>\x00",
	`<!DOCTYPE a [<!ELEMENT a (b,(c|b)*,d?)+><!ELEMENT b EMPTY><!ELEMENT c (#PCDATA|b)*>]><a> <b/><c>x<b></b><![CDATA[<]]]></c><!-- <b> --></a>`,
	`<!DOCTYPE a [<!ELEMENT a ((b,c)|(b,b))><!ELEMENT b (a?)><!ELEMENT c EMPTY>]><a><b><a><b/><c/></a></b><b> </b></a>`,
	`<!DOCTYPE a [<!ELEMENT a (a*)><!ATTLIST a i ID #IMPLIED r IDREFS #IMPLIED k (x|y) "x" f NMTOKENS #FIXED "p q">]><a r=' u v'><a i="u" k="y"/><a i="v" f="p&#32;q"/></a>`,
	`<!DOCTYPE a [<!NOTATION n PUBLIC "n"><!ENTITY u SYSTEM "u" NDATA n><!ELEMENT a ANY><!ATTLIST a e ENTITY #REQUIRED t NOTATION (n) #IMPLIED>]><a e="u" t="n"/>`,
	`<!DOCTYPE a [<!ENTITY s " "><!ENTITY t "x&s;"><!ENTITY m "<b v='&t;'>&t;</b>&s;"><!ENTITY n "&m;&m;"><!ELEMENT a (b*)><!ELEMENT b (#PCDATA)><!ATTLIST b v CDATA #IMPLIED>]><a>&s;&n;<b>&lt;&t;</b>&s;</a>`,
	`<!DOCTYPE a [<!ENTITY % p "<!ELEMENT a EMPTY>">%p;<!ENTITY % q "&#37;p;"><?p?><!--c-->]><a>&undeclared;</a>`,
	`<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY x SYSTEM "x.ent"><!ENTITY r "&r;">]><a>&x;</a>`,
}

// twoSpellings finds the declarations of the multi-byte legacy encodings. Some have two spellings
// of a character, so a round trip promises the same characters but not the same bytes.
var twoSpellings = regexp.MustCompile(`(?i)^<\?xml[^>]*encoding\s*=\s*["'][^"']*(jis|932|31j|kanji|euc|2022|gb|936|big5|949|korean|chinese|ks_?c|iso-ir-)`)

// FuzzDocument checks that no input causes a panic, that all algorithms agree whatever the chunks
// and workers, and that whatever is encoded comes back.
func FuzzDocument(f *testing.F) {
	for i, seed := range seeds {
		f.Add([]byte(seed), uint8(3*i))
	}
	for seed := range uint64(20) {
		random := treegen.Seed(seed)
		schema := random.Schema()
		f.Add([]byte(random.Instance(schema, 12).Document(schema)), uint8(seed))
	}
	serial := route.Runner{Processor: route.NewProcessor(f, fcns.Options{NoExternal: true, Workers: 1})}
	parallel := route.Runner{Processor: route.NewProcessor(f, fcns.Options{NoExternal: true, Workers: 3}), Open: route.Pipe}
	f.Fuzz(func(t *testing.T, doc []byte, chunk uint8) {
		want := serial.CheckValidators(t, doc)
		parallel.Hooks.ChunkSize = 1 + int(chunk)
		route.SameMessages(t, "xmlvalid in chunks", parallel.Run(t, doc, route.Validate), want)
		route.SameMessages(t, "pipeline in chunks", parallel.Run(t, doc, route.Encode(fcns.Stack), route.ValidateStream(fcns.Stack)), want)

		stream := parallel.CheckEncoders(t, doc)
		if stream.Status != fcns.OK {
			return
		}
		if back := serial.Must(t, stream.Output, route.Decode(fcns.Stack)); twoSpellings.Match(doc) && !bytes.Equal(back, doc) {
			parallel.SameRecords(t, "respelled", parallel.Run(t, back, route.Encode(fcns.Stack)), stream)
			doc = back
		}
		serial.CheckDecoders(t, stream.Output, doc)
	})
}
