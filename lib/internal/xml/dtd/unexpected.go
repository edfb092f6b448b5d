package dtd

// This file words a fault of syntax, with the causes that any construct can have. The slips that
// belong to one construct are in slips.go. None of this runs before a fault has been found.

import (
	"bytes"
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
)

// longestWord is more bytes than a message shows of any word.
const longestWord = 256

// expected stops the parser at a token that does not fit.
func (p *parser) expected(what string) { p.reject(what, "") }

// reject is expected with a hint, which may be "".
func (p *parser) reject(what, hint string) { p.fail(p.pos, p.unexpected(what, hint)) }

func (p *parser) unexpected(what, hint string) *diag.Diagnostic {
	if d := p.conflict(); d != nil {
		return d
	}
	d := malformed("expected " + what + " in " + string(p.within) + ", found " + p.found())
	d.Hint = cmp.Or(p.misleadingCharacter(d), p.precedingReference(d), p.strayMarkupHint(), hint)
	return d
}

// diagnose looks for the cause behind a fault at an offset of the current frame, and returns the
// finding to report and its offset. The status and the code stay.
func (p *parser) diagnose(offset int, d *diag.Diagnostic) (int, *diag.Diagnostic) {
	// "<ELEMENT" is a slip in a DTD, although it looks like the root of a document.
	if p.fromFile && p.external && (p.within == inSubset || p.within == inPI) && !isKeyword(strings.Replace(p.word(), "<", "<!", 1)) {
		if other := otherFile(p.placeOf(offset).File, p.text, d); other != nil {
			return offset, other
		}
	}
	if open := p.openQuotation(offset, d); open != nil {
		offset, d = p.lastQuotation.start, open
	}
	if !p.fromFile && !isBlank(p.text[:offset]) {
		d.Note("in the entity's text, this comes after " + quoteEnd(p.text[:offset]))
	}
	if blank, ok := p.blanks[p.entity]; ok {
		d.Note(blank.note(p.entity))
	}
	if p.inDeclaration() {
		if here, start := p.placeOf(offset), p.declarationStart; here.File != start.File || here.Line != start.Line {
			d.Note(p.declarationName() + " starts at " + start.String())
		}
	}
	return offset, d
}

func (p *parser) inDeclaration() bool {
	return p.inRule() || p.within == inEntity || p.within == inNotation
}

func (p *parser) declarationName() string {
	if p.subject == "" {
		return string(p.within)
	}
	return string(p.within) + " of " + diag.Tag(p.subject)
}

// found describes the token at the cursor.
func (p *parser) found() string {
	switch c := p.peek(); {
	case p.pos == len(p.text):
		return "the end of " + p.source()
	case syntax.IsSpace(c):
		return "white space"
	case p.atQuote():
		return "a quotation mark"
	}
	r, size := utf8.DecodeRune(p.text[p.pos:])
	if word := p.word(); len(word) > size {
		return diag.Quote(word)
	}
	if r >= utf8.RuneSelf && size > 1 {
		return diag.Char(r)
	}
	return diag.Quote(p.text[p.pos : p.pos+size])
}

// word returns the name characters at the cursor, with a "#", "<", "<!" or "</" before them.
func (p *parser) word() string {
	start := p.pos
	for _, mark := range [...]string{"<!", "</", "<", "#"} {
		if p.at(mark) {
			start += len(mark)
			break
		}
	}
	text := p.text[:min(len(p.text), start+longestWord)]
	return string(text[p.pos:p.endOf(syntax.Nmtoken(text, start))])
}

// nextChar returns the character at the cursor, or "".
func (p *parser) nextChar() string {
	_, size := utf8.DecodeRune(p.text[p.endOf(p.pos):])
	return string(p.text[p.pos : p.pos+size])
}

// before returns the frame's text up to the cursor, without the white space at its end.
func (p *parser) before() []byte { return bytes.TrimRight(p.text[:p.pos], syntax.WhiteSpace) }

// after reports whether token stands before the cursor, with at most white space between.
func (p *parser) after(token string) bool { return bytes.HasSuffix(p.before(), []byte(token)) }

// atOneOf reports whether the byte at the cursor is in set.
func (p *parser) atOneOf(set string) bool { return strings.IndexByte(set, p.peek()) >= 0 }

// lastName returns the name characters with which text ends.
func lastName(text []byte) []byte {
	return text[len(bytes.TrimRightFunc(text, syntax.IsNameChar)):]
}

func isBlank(text []byte) bool { return syntax.SkipSpace(text, 0) == len(text) }

// quoteEnd quotes the last words of text.
func quoteEnd(text []byte) string {
	const shown = 40
	tail := text[max(len(text)-4*shown, 0):]
	words := strings.Join(strings.Fields(string(tail)), " ")
	if len(words) > shown || len(tail) < len(text) {
		words = "..." + words[max(len(words)-shown, 0):]
	}
	return diag.Quote(strings.ToValidUTF8(words, ""))
}

// conflict words the marker of a merge conflict at the cursor, or returns nil.
func (p *parser) conflict() *diag.Diagnostic {
	if p.pos > 0 && p.text[p.pos-1] != '\n' && p.text[p.pos-1] != '\r' {
		return nil
	}
	p.sawEnd = p.sawEnd || filetype.MayBeConflict(p.text[p.pos:])
	return filetype.Conflict(p.text[p.pos:], "dtd-syntax")
}

// misleadingCharacter looks for a character that passes for another, in the token at the cursor
// and in the name before it. It names it in d, and returns the cure or "".
func (p *parser) misleadingCharacter(d *diag.Diagnostic) (hint string) {
	r, size := utf8.DecodeRune(p.text[p.pos:])
	word := p.word()
	if len(word) <= size && size > 1 {
		if plain, misleads := diag.LookAlike(r); misleads && (word == "" || !isLetter(plain)) {
			return diag.CharHint(r)
		}
	}
	for i, name := range [...]string{word, string(lastName(p.before()))} {
		for _, r := range name {
			if _, misleads := diag.LookAlike(r); strayInName(r) || misleads && i == 0 && isKeyword(diag.Appearance(name)) {
				d.Note(diag.Quote(name) + " holds " + diag.Char(r))
				return diag.CharHint(r)
			}
		}
	}
	return ""
}

// strayInName reports whether r is allowed in a name, but hardly meant as part of one, as are
// full-width punctuation and the byte-order mark.
func strayInName(r rune) bool {
	plain, misleads := diag.LookAlike(r)
	return misleads && !isLetter(plain) && !unicode.IsDigit(r) && !unicode.Is(unicode.Join_Control, r)
}

func isLetter(plain string) bool { return strings.ToUpper(plain) != strings.ToLower(plain) }

// strayMarkupHint explains a comment inside a declaration, and what follows one that was not ended.
func (p *parser) strayMarkupHint() string {
	if !p.inDeclaration() {
		return ""
	}
	switch inGroup := p.within == inElement && bytes.Count(p.scratch, []byte("(")) > bytes.Count(p.scratch, []byte(")")); {
	case p.at("--"):
		return "XML, unlike SGML, allows no comment inside a declaration: move it out, as <!-- ... -->"
	case p.at("<!--"):
		return `XML allows no comment inside a declaration: move it out, or end the declaration with ">" before it`
	case p.at("/>"):
		return `end a declaration with ">" alone`
	case inGroup && !p.after("(") && !p.after(",") && !p.after("|") && (p.atOneOf("<>]") || p.pos == len(p.text)):
		return `a "(" of this content model lacks its ")"`
	case p.pos == len(p.text) && p.fromFile:
		return `the declaration lacks its ">", or the file is cut short`
	case p.at("<!") || p.at("<?") || p.at("]") && !inGroup:
		return `end the declaration before this with ">"`
	}
	return ""
}

// blankReference is a reference, in an entity's value, to a parameter entity that added nothing to it.
type blankReference struct {
	name     string
	declared bool
}

func (b blankReference) note(user *Entity) string {
	reason := "is empty"
	if !b.declared {
		reason = "is not declared before it"
	}
	return "the value of %" + diag.Bare(user.Name) + "; uses %" + diag.Bare(b.name) + ";, which " + reason
}

// precedingReference says in d what the parameter entity just before the cursor stands for, since
// the reader of the DTD cannot see that. It returns the cure or "".
func (p *parser) precedingReference(d *diag.Diagnostic) (hint string) {
	text, ok := bytes.CutSuffix(p.before(), []byte(";"))
	name := string(lastName(text))
	if !ok || p.within == inSubset || !bytes.HasSuffix(text, []byte("%"+name)) {
		if p.lastUndeclared != "" {
			p.noteUndeclared(d, p.lastUndeclared)
		}
		return ""
	}
	en, reference := p.parameter([]byte(name)), "%"+diag.Bare(name)+";"
	if en == nil {
		return p.noteUndeclared(d, name)
	}
	p.out.personal = p.out.personal || p.out.referred[name] != nil
	value := en.Text
	if en.IsFile {
		m := p.files[p.located[en].Path]
		value = m.text[m.start:]
	}
	if isBlank(value) {
		d.Note(reference + " is empty, so it stands for nothing here")
		hint = "give " + reference + " a value, or remove it with the marks that need it"
	} else {
		d.Note(reference + " stands for " + quoteEnd(value))
		if p.within == inElement && p.atOneOf("?*+") {
			hint = "white space follows the text of a parameter entity, so write (" + reference + ")" + string(p.peek())
		}
	}
	if declaredAt(d, en); p.blanks[en].name != "" {
		d.Note(p.blanks[en].note(en))
	}
	return hint
}

// noteUndeclared says in d that a parameter entity is not declared, and returns the cure.
func (p *parser) noteUndeclared(d *diag.Diagnostic, name string) (hint string) {
	d.Note("parameter entity " + diag.Quote(name) + " is not declared, so it stands for nothing here")
	if at, ok := p.laterDeclaration(name); ok {
		d.Note("its declaration comes only later, at " + at.String())
		return "move the declaration before its first use"
	}
	if earlier := p.findings.undeclared[name]; earlier != nil {
		d.Notes = append(d.Notes, earlier.Notes...)
		return earlier.Hint
	}
	return "declare it before its first use"
}

// laterDeclaration searches the rest of the open files for the declaration of a parameter entity.
// It leaves out the document, of which more or less may have arrived.
func (p *parser) laterDeclaration(name string) (diag.Place, bool) {
	const keyword = "<!ENTITY"
	for depth := len(p.frames) - 1; depth >= 0; depth-- {
		f := &p.frames[depth]
		for i := f.pos; f.fromFile && f.external; i += len(keyword) {
			length := bytes.Index(f.text[i:], []byte(keyword))
			if length < 0 {
				break
			}
			i += length
			rest, percent := bytes.CutPrefix(f.text[syntax.SkipSpace(f.text, i+len(keyword)):], []byte("%"))
			if start := syntax.SkipSpace(rest, 0); percent && string(rest[start:syntax.Name(rest, start)]) == name {
				return p.placeIn(depth, i), true
			}
		}
	}
	return diag.Place{}, false
}
