// Command fcnsmerge merges an opening and a closing tape into an FCNS stream. See fcnsmerge(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.FCNSMerge()) }
