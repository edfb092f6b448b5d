package cli

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// standardStream is the operand that stands for standard input or output.
const standardStream = "-"

// Model returns all flags of c, in the order of its help.
func (c *Command) Model() []*kong.Flag { return c.parser(&sharedFlags{}).Model.Flags }

func (c *Command) parser(flags *sharedFlags) *kong.Kong {
	options := []kong.Option{
		kong.Name(c.Name), kong.NoDefaultHelp(), kong.WithHyphenPrefixedParameters(true),
		kong.KindMapper(reflect.String, kong.MapperFunc(decodeString)),
	}
	if c.Flags != nil {
		options = append(options, c.Flags)
	}
	return kong.Must(&struct{}{}, append(options, flags.embed(c.Shares)...)...)
}

// decodeString keeps file names that are not UTF-8 intact. It refuses the empty string, which is
// what an unset shell variable gives and which would otherwise mean that the flag is absent.
func decodeString(ctx *kong.DecodeContext, target reflect.Value) error {
	token := ctx.Scan.Pop()
	text, _ := token.Value.(string)
	if text == "" {
		return errors.New("expected a value")
	}
	target.SetString(text)
	return nil
}

// parseArguments sets the flags and returns the operands. After an error it still sets the flags
// that are valid, because they say where the failure has to be recorded.
func parseArguments(parser *kong.Kong, args []string) (operands []string, err error) {
	flags, operands := splitArguments(parser.Model.Flags, args)
	if err = parseFlags(parser, flags); err == nil {
		return operands, nil
	}
	var valid [][]string
	for _, flag := range flags {
		if tried := append(valid, flag); parseFlags(parser, tried) == nil {
			valid = tried
		}
	}
	return operands, errors.Join(err, parseFlags(parser, valid))
}

func parseFlags(parser *kong.Kong, flags [][]string) error {
	for _, flag := range flags {
		if err := checkSpelling(parser.Model.Flags, flag[0]); err != nil {
			return err
		}
	}
	for _, f := range parser.Model.Flags {
		f.Set = false // kong remembers this from the last attempt
	}
	parsed, err := parser.Parse(slices.Concat(flags...))
	if err != nil {
		return withoutLetters(err)
	}
	return checkOneDTD(parsed)
}

// splitArguments separates the flags, each with its value, from the operands. Left to itself,
// kong accepts no flag between two operands.
func splitArguments(model []*kong.Flag, args []string) (flags [][]string, operands []string) {
	for len(args) > 0 {
		word, taken := args[0], 1
		switch {
		case word == "--":
			return flags, append(operands, args[1:]...)
		case word == standardStream || !strings.HasPrefix(word, "-"):
			operands = append(operands, word)
		default:
			if len(args) > 1 && valueFollows(model, word) {
				taken = 2
			}
			flags = append(flags, args[:taken])
		}
		args = args[taken:]
	}
	return flags, operands
}

// valueFollows reports whether word, such as --dtd or -qd, takes the next argument as its value.
func valueFollows(model []*kong.Flag, word string) bool {
	if name, long := strings.CutPrefix(word, "--"); long {
		return slices.ContainsFunc(model, func(f *kong.Flag) bool { return f.Name == name && !f.IsBool() })
	}
	first := strings.IndexFunc(word, func(letter rune) bool {
		return slices.ContainsFunc(model, func(f *kong.Flag) bool { return f.Short == letter && !f.IsBool() })
	})
	return first == len(word)-1
}

func (c *Command) checkUsage(flags *sharedFlags, operands []string) error {
	if c.Operands != nil && len(operands) != len(c.Operands) {
		return fmt.Errorf("expected the operands %s, found %d", strings.Join(c.Operands, " and "), len(operands))
	}
	if i := slices.Index(operands, standardStream); i >= 0 && (slices.Contains(operands[i+1:], standardStream) || flags.FilesFrom == standardStream) {
		return errors.New("standard input (-) is named twice, but can be read only once")
	}
	if slices.Contains(operands, "") {
		return errors.New("a file name is empty")
	}
	if flags.Key != "" && flags.Record == "" && c.Filter == nil {
		return &misuse{"--key needs -r", "name the records, as in -r article, or -r '/*/*' for the children of the root"}
	}
	if c.Check != nil {
		return c.Check()
	}
	return nil
}
