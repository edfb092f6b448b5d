package lex

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// prefixLexer lexes texts as a slow stream delivers them.
type prefixLexer struct {
	Lexer
	names *event.Names
}

func newPrefixLexer() *prefixLexer {
	limits := limit.Defaults()
	l := &prefixLexer{names: event.NewNames(&limits)}
	l.Reset(&limits)
	return l
}

// decide lexes longer and longer prefixes of text. It returns the first result that is final, and the length of
// its prefix. The test fails if a longer prefix gives another result.
func (l *prefixLexer) decide(t *testing.T, text string) (verdict string, length int) {
	t.Helper()
	for end, r := range text {
		end += len(string(r))
		var c Chunk
		got := "well-formed"
		switch p := l.One(&c, []byte(text[:end]), l.names); {
		case p == nil:
		case p.Truncated || p.Tentative:
			got = ""
		default:
			got = fmt.Sprint(p.At, p.Finding.Code, p.Finding.Message, p.Finding.Notes, p.Finding.Hint)
		}
		if verdict == "" {
			verdict, length = got, end
		} else if got != verdict {
			t.Fatalf("%q gives %q, but %q gives %q", text[:length], verdict, text[:end], got)
		}
	}
	return verdict, length
}

func TestAProblemIsFinalAsSoonAsItCanBe(t *testing.T) {
	l := newPrefixLexer()
	for _, enough := range []string{
		"<<a", "<<<<<<<", "<a\n<<<<<<<", "<a <b", `<a b="1"c=`, "<a b=“", `<a b="1 c="2`, `<a b="1></`,
		"</a x", "<!x", "<!-–", "<? ", "<!-- <!-- ", "&#1;", "&#xDE00;", "&#xD83D;\n", "&#xD83D;&a", "&#xD83D;&#xDE00;",
	} {
		if verdict, length := l.decide(t, enough+` x="y">`); length != len(enough) || verdict == "well-formed" {
			t.Errorf("%q gives %q after %d bytes", enough, verdict, length)
		}
	}
}

func TestMoreTextNeverChangesAFinalProblem(t *testing.T) {
	starts := []string{"<", "<a", `<a b="1"`, `<a b="`, "</", "</a", "<!", "<!--", "<?", "<?xml", "&", "&#xD83D;"}
	pieces := strings.Fields(`a b = == "" ' " < <<<<<< > / \ , - -- ! ? & &# &#xD83D; xDE00 ; | “ ” ＞ ＝ ； — é`)
	pieces = append(pieces, " ", " ", "\n", "\u00a0", "\u200b", "\ufeff")
	l, random := newPrefixLexer(), rand.New(rand.NewPCG(4, 1))
	for range 5000 {
		text := starts[random.IntN(len(starts))]
		for range 8 {
			text += pieces[random.IntN(len(pieces))]
		}
		l.decide(t, text)
	}
}
