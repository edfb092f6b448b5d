package charset

import (
	"strings"

	"golang.org/x/text/encoding/charmap"
)

// A decoder converts whole characters until dst is full or src runs out, or until the bytes at
// src[read:] are not a character, which it reports as bad.
type decoder func(dst, src []byte) (written, read int, bad bool)

// An encoder appends valid UTF-8 to dst, and stops early at a character that the encoding lacks.
// It may hold back the last character until more text comes, or empty text, which marks the end.
type encoder func(dst, text []byte) (out []byte, read int)

// codec makes decoders and encoders, each with a state of its own if the encoding has any.
type codec interface {
	newDecoder() decoder
	newEncoder() encoder
}

type encoding struct {
	name    string
	aliases string // folded, and separated by spaces
	codec          // nil for UTF-8
}

// unitSize returns how many bytes an ASCII character takes.
func (e *encoding) unitSize() int {
	if _, wide := e.codec.(byteOrder); wide {
		return 2
	}
	return 1
}

var (
	utf8Encoding = &encoding{"UTF-8", "csutf8 unicode11utf8 cp65001", nil}
	utf16BE      = &encoding{"UTF-16BE", "csutf16be unicodebig unicodefffe ucs2be", bigEndian}
	utf16LE      = &encoding{"UTF-16LE", "csutf16le unicodelittle ucs2le", littleEndian}
	usASCII      = &encoding{"US-ASCII", "ascii us csascii ansix341968 ansix341986 iso646us isoir6 ibm367 cp367", &singleByte{}}
)

// These names leave the byte order open.
const (
	eitherUTF16 = "utf16 csutf16 ucs2 iso10646ucs2 csunicode unicode"
	anyUTF32    = "utf32 utf32be utf32le ucs4 iso10646ucs4"
)

var encodings = [...]*encoding{
	utf8Encoding, utf16BE, utf16LE, usASCII,
	{"ISO-8859-1", "latin1 l1 isolatin1 csisolatin1 isoir100 ibm819 cp819 88591", iso(charmap.ISO8859_1)},
	{"ISO-8859-2", "latin2 l2 isolatin2 csisolatin2 isoir101", iso(charmap.ISO8859_2)},
	{"ISO-8859-3", "latin3 l3 csisolatin3 isoir109", iso(charmap.ISO8859_3)},
	{"ISO-8859-4", "latin4 l4 csisolatin4 isoir110", iso(charmap.ISO8859_4)},
	{"ISO-8859-5", "cyrillic csisolatincyrillic isoir144", iso(charmap.ISO8859_5)},
	{"ISO-8859-6", "arabic csisolatinarabic isoir127 ecma114 asmo708 iso88596e iso88596i csiso88596e csiso88596i", iso(charmap.ISO8859_6)},
	{"ISO-8859-7", "greek greek8 csisolatingreek isoir126 ecma118 elot928", iso(charmap.ISO8859_7)},
	{"ISO-8859-8", "hebrew csisolatinhebrew isoir138 iso88598e iso88598i csiso88598e csiso88598i", iso(charmap.ISO8859_8)},
	{"ISO-8859-9", "latin5 l5 csisolatin5 isoir148", iso(charmap.ISO8859_9)},
	{"ISO-8859-10", "latin6 l6 csisolatin6 isoir157", iso(charmap.ISO8859_10)},
	{"ISO-8859-11", "", iso(charmap.Windows874)},
	{"TIS-620", "cstis620", &singleByte{upper: charmap.Windows874, lowest: 0xA1}},
	{"ISO-8859-13", "latin7 l7 csiso885913", iso(charmap.ISO8859_13)},
	{"ISO-8859-14", "latin8 l8 isoceltic isoir199 csiso885914", iso(charmap.ISO8859_14)},
	{"ISO-8859-15", "latin9 l9 csiso885915", iso(charmap.ISO8859_15)},
	{"ISO-8859-16", "latin10 l10 isoir226 csiso885916", iso(charmap.ISO8859_16)},
	{"windows-874", "cp874 cswindows874", codePage(charmap.Windows874)},
	{"windows-1250", "cp1250 cswindows1250", codePage(charmap.Windows1250)},
	{"windows-1251", "cp1251 cswindows1251", codePage(charmap.Windows1251)},
	{"windows-1252", "cp1252 cswindows1252", codePage(charmap.Windows1252)},
	{"windows-1253", "cp1253 cswindows1253", codePage(charmap.Windows1253)},
	{"windows-1254", "cp1254 cswindows1254", codePage(charmap.Windows1254)},
	{"windows-1255", "cp1255 cswindows1255", codePage(charmap.Windows1255)},
	{"windows-1256", "cp1256 cswindows1256", codePage(charmap.Windows1256)},
	{"windows-1257", "cp1257 cswindows1257", codePage(charmap.Windows1257)},
	{"windows-1258", "cp1258 cswindows1258", codePage(charmap.Windows1258)},
	{"KOI8-R", "koi8 cskoi8r", codePage(charmap.KOI8R)},
	{"KOI8-U", "cskoi8u", &singleByte{upper: charmap.KOI8U, own: map[byte]rune{0xAE: '╝', 0xBE: '╬'}}},
	{"IBM437", "cp437 cspc8codepage437", codePage(charmap.CodePage437)},
	{"IBM850", "cp850 cspc850multilingual", codePage(charmap.CodePage850)},
	{"IBM852", "cp852 cspcp852", codePage(charmap.CodePage852)},
	{"IBM866", "cp866 csibm866", codePage(charmap.CodePage866)},
	{"macintosh", "mac macroman xmacroman csmacintosh", codePage(charmap.Macintosh)},
	{"EUC-JP", "xeucjp ujis cseucpkdfmtjapanese extendedunixcodepackedformatforjapanese", eucJP},
	{"Shift_JIS", "sjis xsjis mskanji csshiftjis", shiftJIS},
	{"windows-31j", "cswindows31j cp932 ms932", windows31J},
	{"ISO-2022-JP", "csiso2022jp", iso2022JP{}},
	{"ISO-2022-JP-1", "", iso2022JP{extra: true}},
	{"GB2312", "csgb2312 euccn gb231280 csiso58gb231280 isoir58 chinese", gb2312},
	{"GBK", "xgbk cp936 ms936 windows936 csgbk", gbk},
	{"GB18030", "csgb18030", gb18030},
	{"Big5", "csbig5 cnbig5 cp950", big5},
	{"Big5-HKSCS", "csbig5hkscs", big5HKSCS},
	{"EUC-KR", "cseuckr", eucKR},
	{"CP949", "windows949 uhc ksc5601 ksc56011987 korean ksc56011989 csksc56011987 isoir149", cp949},
}

// fold drops the case and punctuation of a name, in which spellings differ.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || r == '.' {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// lookup returns the encoding with a folded name, or nil.
func lookup(key string) *encoding {
	for _, e := range encodings {
		if fold(e.name) == key || isAlias(e.aliases, key) {
			return e
		}
	}
	return nil
}

func isAlias(aliases, key string) bool {
	for alias := range strings.SplitSeq(aliases, " ") {
		if alias == key {
			return true
		}
	}
	return false
}
