package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A feature is a statement that a script may rely on, such as "xmlvalid -d is --dtd". Every feature
// of the old version must also be one of the new.

// compareFeatures returns the features that were lost, and fills c.flags.
func (c *comparison) compareFeatures(ctx context.Context) (differences []difference, err error) {
	c.flags = map[string][]string{}
	old, err := c.features(ctx, c.old)
	if err != nil {
		return nil, err
	}
	new, err := c.features(ctx, c.new)
	if err != nil {
		return nil, err
	}
	for _, feature := range old {
		if !slices.Contains(new, feature) {
			differences = append(differences, difference{subject: "features", change: "lost: " + feature})
		}
	}
	return differences, nil
}

func (c *comparison) features(ctx context.Context, v *version) ([]string, error) {
	commands, err := os.ReadDir(v.bin)
	if err != nil {
		return nil, err
	}
	var features []string
	for _, entry := range commands {
		command := entry.Name()
		help, err := tool(ctx, c.temp, filepath.Join(v.bin, command), "--help")
		if err != nil {
			return nil, err
		}
		found, flags := helpFeatures(command, help)
		if len(flags) == 0 {
			return nil, fmt.Errorf("found no flags in the help of the %s %s", v.name, command)
		}
		if v == c.old {
			c.flags[command] = flags
		}
		features = append(features, found...)
	}

	manual, err := os.ReadFile(filepath.Join(v.source, "man", "fcnstools.7"))
	if err != nil {
		return nil, err
	}
	codes, limits := manualItems(string(manual))
	if len(codes) == 0 || len(limits) == 0 {
		return nil, errors.New("found no message codes or no limits in the " + v.name + " man/fcnstools.7")
	}

	// The manual may be out of date, so its items count only if the program has them too.
	source, err := productSource(v.source)
	if err != nil {
		return nil, err
	}
	for _, code := range codes {
		if strings.Contains(source, strconv.Quote(code.name)) {
			features = append(features, "message code "+code.name+" has exit status "+code.value)
		}
	}
	for _, limit := range limits {
		args := []string{"xmlvalid", "--well-formed", "--limit", limit.name + "=" + limit.value}
		if o, err := v.run(ctx, c.temp, args, []byte("<a/>")); err != nil {
			return nil, err
		} else if o.exit == 0 {
			features = append(features, "limit "+limit.name+" defaults to "+limit.value)
		}
	}
	return features, nil
}

var (
	// A flag's entry in the help: short name, long name, placeholder, and a description that may wrap.
	flagEntry   = regexp.MustCompile(`(?m)^ {2,6}(?:(-\w), )?(--[\w-]+)(?: (\S+))?(.*(?:\n {8,}.*)*)`)
	flagDefault = regexp.MustCompile(`Default:\s+(\S+)\.`)
)

// helpFeatures returns the features that a command's --help describes, and its long flags.
func helpFeatures(command, help string) (features, flags []string) {
	features = append(features, "command "+command)
	add := func(words ...string) { features = append(features, command+" "+strings.Join(words, " ")) }
	for _, match := range flagEntry.FindAllStringSubmatch(help, -1) {
		short, long, placeholder, description := match[1], match[2], match[3], match[4]
		flags = append(flags, long)
		if placeholder == "" {
			add(long, "takes no value")
		} else {
			add(long, "takes a value")
		}
		if short != "" {
			add(short, "is", long)
		}
		if strings.Contains(placeholder, "|") {
			for value := range strings.SplitSeq(placeholder, "|") {
				add(long, "accepts", value)
			}
		}
		if value := flagDefault.FindStringSubmatch(description); value != nil {
			add(long, "defaults to", value[1])
		}
		if strings.Contains(description, "Repeatable.") {
			add(long, "is repeatable")
		}
	}
	return features, flags
}

// An item is a message code with its exit status, or a limit with its default.
type item struct{ name, value string }

var (
	codeHeading = regexp.MustCompile(`^\.Ss (?:Warnings|.*exit status (\d))$`)
	codeItem    = regexp.MustCompile(`^\.It Li ([\w-]+)$`)
	limitItem   = regexp.MustCompile(`^\.It Cm ([\w-]+) Ns = Ns (\w+)$`)
)

// manualItems returns the message codes and the limits that the source of fcnstools(7) lists.
func manualItems(manual string) (codes, limits []item) {
	status := "" // of the codes in the current section; empty if the section is about something else
	for line := range strings.SplitSeq(manual, "\n") {
		if match := codeHeading.FindStringSubmatch(line); match != nil {
			if status = match[1]; status == "" {
				status = "0"
			}
		} else if strings.HasPrefix(line, ".Sh ") || strings.HasPrefix(line, ".Ss ") {
			status = ""
		} else if match := codeItem.FindStringSubmatch(line); match != nil && status != "" {
			codes = append(codes, item{match[1], status})
		} else if match := limitItem.FindStringSubmatch(line); match != nil {
			limits = append(limits, item{match[1], match[2]})
		}
	}
	return codes, limits
}

// productSource returns all Go source under root, joined, apart from that of tests.
func productSource(root string) (string, error) {
	var source strings.Builder
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if path == filepath.Join(root, "tests") {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		text, err := os.ReadFile(path)
		source.Write(text)
		return err
	})
	return source.String(), err
}
