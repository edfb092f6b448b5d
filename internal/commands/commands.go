// Package commands defines each command: its own flags, its help and the one call that it makes. It gives
// these as values for package cli to run, and does no input or output itself.
package commands

import "github.com/fcnstools/fcnstools/internal/cli"

// All returns every command.
func All() []*cli.Command {
	return []*cli.Command{
		XMLValid(), XMLSift(), XMLSelect(), XMLCut(), XMLSplit(),
		FCNSValid(), BinValid(), XML2FCNS(), FCNS2XML(),
		XMLTok(), FCNSOpen(), TapeSort(), FCNSMerge(), FCNSAnn(), TapeCat(),
	}
}
