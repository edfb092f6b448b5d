package multi

// This file makes random documents, and damages them.

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
)

const rules = `<!ELEMENT doc (item*)><!ELEMENT item (#PCDATA|b)*><!ELEMENT b (#PCDATA)>
<!ATTLIST doc n CDATA #IMPLIED><!ATTLIST item id ID #REQUIRED>`

const declaration = `<?xml version="1.0"?>` + "\n"

// style is a way to write the documents of a stream.
type style struct {
	name string
	make func(r treegen.Random) string
	// The search cannot tell an element from a document if both have one name and nothing else
	// marks the document. It then reports more than one error for the damage.
	ambiguous bool
}

var styles = []style{
	{name: "declaration and DOCTYPE", make: func(r treegen.Random) string { return declaration + doctype(r) + records(r) }},
	{name: "declaration", make: func(r treegen.Random) string { return declaration + records(r) }},
	{name: "byte-order mark", make: func(r treegen.Random) string { return "\uFEFF" + declaration + records(r) }},
	{name: "DOCTYPE", make: func(r treegen.Random) string { return doctype(r) + records(r) }},
	{name: "root alone", make: records},
	{name: "root alone, on one line", make: func(r treegen.Random) string { return strings.ReplaceAll(records(r), "\n", "") }},
	{name: "root alone, a line each", make: func(r treegen.Random) string { return strings.ReplaceAll(records(r), "\n", "") + "\n" }},
	{name: "random trees", ambiguous: true, make: func(r treegen.Random) string {
		schema := r.Schema()
		root := r.Instance(schema, 12)
		if r.IntN(3) == 0 {
			r.Damage(root)
		}
		return declaration + root.Document(schema)
	}},
}

func pick[T string | damage](r treegen.Random, choices ...T) T { return choices[r.IntN(len(choices))] }

func doctype(r treegen.Random) string {
	return pick(r, "<!DOCTYPE doc>\n", "<!DOCTYPE doc [<!ENTITY e '<doc/>'><!-- <!DOCTYPE old> -->]>\n")
}

// records returns a root with a few items, of which some are invalid or quote other documents.
func records(r treegen.Random) string {
	text := pick(r, "<doc", `<doc n="1"`)
	if r.IntN(10) == 0 {
		return text + "/>\n"
	}
	text += ">\n"
	for i := range 1 + r.IntN(4) {
		id := fmt.Sprintf(` id="i%d"`, i)
		if r.IntN(8) == 0 {
			id = ""
		}
		text += "<item" + id + ">" + pick(r,
			"text", "naïve <b>文字</b>", "&amp;", "a --> b", "<undeclared/>", "<!-- note -->", "<?pi data?>", "<![CDATA[ x < y ]]>",
			`<![CDATA[<?xml version="1.0"?><doc>quoted</doc>]]>`, `<!-- <?xml version="1.0"?> starts a <doc> -->`,
		) + "</item>\n"
	}
	return text + "</doc>\n"
}

// damage makes a document malformed, unless it returns it as it is.
type damage struct {
	name  string
	apply func(r treegen.Random, doc string) string
}

var (
	tagStart = regexp.MustCompile(`(?m)^</?(item|doc|a)\b|</item>|</a>`)
	endTag   = regexp.MustCompile(`</(item|b|a|doc)>\n`)
	quote    = regexp.MustCompile(`"(>|/>)`)
)

// replace puts text in the place of a random match. "$0" in it stands for the match.
func replace(pattern *regexp.Regexp, text string) func(treegen.Random, string) string {
	return func(r treegen.Random, doc string) string {
		from := max(strings.Index(doc, "]>\n"), 0)
		if root := strings.Index(doc[from:], "<doc"); root >= 0 {
			from += root + 1
		}
		matches := pattern.FindAllStringIndex(doc[from:], -1)
		if len(matches) == 0 {
			return doc
		}
		m := matches[r.IntN(len(matches))]
		start, end := from+m[0], from+m[1]
		return doc[:start] + strings.ReplaceAll(text, "$0", doc[start:end]) + doc[end:]
	}
}

var damages = []damage{
	{"open comment", replace(tagStart, "<!-- $0")},
	{"open CDATA section", replace(tagStart, "<![CDATA[$0")},
	{"open instruction", replace(tagStart, "<?pi $0")},
	{"open quote", replace(quote, ">")},
	{"ampersand", replace(tagStart, "R&D $0")},
	{"forbidden character", replace(tagStart, "\x01$0")},
	{"missing end tag", replace(endTag, "\n")},
	{"misspelt end tag", replace(endTag, "</wrong>\n")},
	{"cut short", func(r treegen.Random, doc string) string {
		// With less than the name of its root, nothing would tell where the document is meant to end.
		least := max(strings.Index(doc, "]>\n"), 0)
		least += strings.Index(doc[least:], "<doc") + len("<doc ")
		if strings.Contains(doc, "<?xml") && strings.Index(doc, "<?xml") <= len("\uFEFF") {
			least = strings.Index(doc, "version")
		}
		return strings.ToValidUTF8(doc[:least+r.IntN(len(strings.TrimSpace(doc))-least)], "") + pick(r, "", "\n")
	}},
}

// quotes reports whether doc holds part of another. After damage, that may be taken for a document.
var quotes = regexp.MustCompile(`(CDATA\[|<!-- )<(\?x|!D)`).MatchString
