package charset

import (
	"iter"

	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

var (
	sjisSpans = []span{{0x80, 0xDF}, {0x8140, 0x9FFC}, {0xE040, 0xECFC}, {0xFA40, 0xFCFC}, {0xED40, 0xF9FC}}
	big5Spans = []span{{0xA440, 0xC67E}, {0xA140, 0xA3FE}, {0xC940, 0xFEFE}, {0xC6A1, 0xC8FE}, {0x8140, 0xA0FE}}
	gbkSpans  = []span{{0x80, 0x80}, {0x8140, 0xFEFE}}
	uhcSpans  = []span{{0x8141, 0xFEFE}}
)

var (
	shiftJIS = &multiByte{
		web: japanese.ShiftJIS, spans: sjisSpans, wider: "windows-31j",
		lacks: []span{{0x80, 0x80}, {0x8740, 0x87FC}, {0xED40, 0xFCFC}},
		amend: jisSigns(0x8160, 0x8161, 0x817C, 0x8191, 0x8192, 0x81CA),
	}
	windows31J = &multiByte{
		web: japanese.ShiftJIS, spans: sjisSpans,
		lacks: []span{{0x80, 0x80}},
		amend: func(t *codeTable) { t.number(0xE000, span{0xF0, 0xF9}, span{0x40, 0xFC}) },
	}
	eucJP = &multiByte{
		web: japanese.EUCJP, spans: []span{{0x8EA1, 0x8EDF}, {0xA1A1, 0xFEFE}, {0x8FA1A1, 0x8FFEFE}},
		lacks: []span{{0xADA1, 0xADFE}, {0xF9A1, 0xFCFE}},
		amend: jisSigns(0xA1C1, 0xA1C2, 0xA1DD, 0xA1F1, 0xA1F2, 0xA2CC),
		long:  func(a, b byte) int { return sizeIf(a == 0x8F && b >= 0xA1, 3) },
	}
	// twoByteJP writes a character of JIS X 0212 in three bytes only if it has no code of two.
	twoByteJP = &multiByte{web: eucJP.web, spans: eucJP.spans[:2], amend: eucJP.amend}

	gb2312 = &multiByte{
		web: simplifiedchinese.GBK, spans: gbkSpans, wider: "GBK",
		lacks: []span{{0x80, 0x80}, {0xA2A1, 0xA2AA}, {0xA2E3, 0xA2E3}, {0xA6E0, 0xA6F5}, {0xA8BB, 0xA8C0}},
		amend: func(t *codeTable) {
			t.keepEUC()
			t[0xA1A4], t[0xA1AA] = '\u30FB', '\u2015'
		},
	}
	gbk = &multiByte{
		web: simplifiedchinese.GBK, spans: gbkSpans, wider: "GB18030",
		lacks: []span{{0xA2E3, 0xA2E3}, {0xA3A0, 0xA3A0}, {0xA8BF, 0xA8BF}, {0xA989, 0xA995}, {0xFE50, 0xFEA0}},
	}
	gb18030 = &multiByte{
		web: simplifiedchinese.GB18030, spans: gbkSpans[1:],
		amend: fillGB18030,
		long:  func(a, b byte) int { return sizeIf(a > 0x80 && a < 0xFF && b >= '0' && b <= '9', 4) },
	}
	big5 = &multiByte{
		web: traditionalchinese.Big5, spans: big5Spans, wider: "Big5-HKSCS",
		lacks: []span{{0x8140, 0xA0FE}, {0xA3C0, 0xA3E0}, {0xFA40, 0xFEFE}},
		amend: func(t *codeTable) { t[0xF9FE] = '\u2593' },
	}
	big5HKSCS = &multiByte{
		web: traditionalchinese.Big5, spans: big5Spans,
		long: func(a, b byte) int { return sizeIf(a == 0x88, 2) }, // the letters with an accent
	}
	eucKR = &multiByte{
		web: korean.EUCKR, spans: uhcSpans, wider: "CP949",
		amend: func(t *codeTable) {
			t.keepEUC()
			t[0xA2E8] = '\u327E'
		},
	}
	cp949 = &multiByte{web: korean.EUCKR, spans: uhcSpans}
)

func sizeIf(matches bool, size int) int {
	if matches {
		return size
	}
	return 0
}

// jisSigns restores the six signs of JIS X 0208 that Windows reads as others.
func jisSigns(codes ...uint16) func(*codeTable) {
	return func(t *codeTable) {
		for i, r := range []rune("\u301C\u2016\u2212\u00A2\u00A3\u00AC") {
			t[codes[i]] = r
		}
	}
}

// keepEUC drops the codes with a byte below 0xA1.
func (t *codeTable) keepEUC() {
	for code := range t {
		if code>>8 < 0xA1 || code&0xFF < 0xA1 {
			t[code] = 0
		}
	}
}

// number assigns consecutive characters, starting with first, to a block of codes.
func (t *codeTable) number(first rune, leads, trails span) {
	for code := range block(leads, trails) {
		t[code] = first
		first++
	}
}

// block yields the codes of two bytes in order. 0x7F is never a second byte.
func block(leads, trails span) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for a := leads.first; a <= leads.last; a++ {
			for b := trails.first; b <= trails.last; b++ {
				if b != 0x7F && !yield(a<<8|b) {
					return
				}
			}
		}
	}
}

// fillGB18030 adds the codes that GB18030-2000 maps to private use: three areas for the user, and
// then each gap, which takes the next character from U+E766 that has no code of four bytes.
func fillGB18030(t *codeTable) {
	t.number(0xE000, span{0xAA, 0xAF}, span{0xA1, 0xFE})
	t.number(0xE234, span{0xF8, 0xFE}, span{0xA1, 0xFE})
	t.number(0xE4C6, span{0xA1, 0xA7}, span{0x40, 0xA0})
	web, taken := webReader{lenient: simplifiedchinese.GB18030.NewDecoder()}, map[rune]bool{}
	for code := range block(span{0xC7, 0xD0}, span{'0', '9'}) {
		taken[web.glyph(0x8336<<16|code).char] = true
	}
	next := rune(0xE766)
	for code := range block(span{0x81, 0xFE}, span{0x40, 0xFE}) {
		for ; t[code] == 0; next++ {
			if !taken[next] {
				t[code] = next
			}
		}
	}
}
