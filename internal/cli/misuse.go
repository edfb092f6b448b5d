package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// misuse is a usage error with a better hint than the help.
type misuse struct{ message, hint string }

func (m *misuse) Error() string { return m.message }

// misplacedFlags are flags of another stage or of xmllint that users may try here.
var misplacedFlags = []struct{ names, hint string }{
	{"xinclude include exclude", "give it to the command that reads the XML, such as xml2fcns"},
	{"multi", "give it to the command that reads the XML; a tape knows where its documents end"},
	{"dtd catalog path base allow no-external", "this command reads no DTD and no entity"},
	{"root trusted-dtd strict max-errors ignore summary list verdicts", "give it to the validator: xmlvalid, fcnsvalid or binvalid"},
	{"record key", "xmlvalid, fcnsvalid and xmlsift have -r and --key; xmlselect, xmlcut and xmlsplit have -r"},
	{"well-formed", "only xmlvalid and xmlsift have it; the other commands that read XML always check that much"},
	{"check-schema", "only xmlvalid has it"},
	{"algorithm", "xml2fcns, fcnsvalid, fcns2xml and binvalid have a choice of algorithms"},
	{"dtdvalid", "that is an option of xmllint; name the DTD with -d FILE"},
	{"noout valid postvalid nonet stream sax push noent loaddtd dtdattr huge", "that is an option of xmllint, and is not needed here"},
}

// checkSpelling refuses a flag that kong would misread, or answer with a wrong guess.
func checkSpelling(model []*kong.Flag, word string) error {
	word, _, _ = strings.Cut(word, "=")
	name := strings.TrimLeft(word, "-")
	known := slices.ContainsFunc(model, func(f *kong.Flag) bool { return f.Name == name })
	if known && word == "-"+name {
		// Otherwise -output would write to the file "utput".
		return &misuse{"unknown flag " + word, "write -" + word + ", with two hyphens"}
	}
	for _, s := range misplacedFlags {
		if !known && word == "--"+name && slices.Contains(strings.Fields(s.names), name) {
			return &misuse{"unknown flag " + word, s.hint}
		}
	}
	return nil
}

// withoutLetters drops kong's guess for an unknown one-letter flag, which lists all the others.
func withoutLetters(err error) error {
	message, letters, found := strings.Cut(err.Error(), `, did you mean one of "-`)
	if found && !strings.HasPrefix(letters, "-") {
		return errors.New(message)
	}
	return err
}

// checkOneDTD keeps a user from believing that a document was checked against two.
func checkOneDTD(parsed *kong.Context) error {
	count := 0
	for _, step := range parsed.Path {
		if step.Flag != nil && step.Flag.Name == "dtd" {
			count++
		}
	}
	if count > 1 {
		return &misuse{"-d is given more than once", "run the command once for each DTD"}
	}
	return nil
}
