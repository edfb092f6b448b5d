// Command fcnsann annotates FCNS streams by the automata of a DTD. See fcnsann(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.FCNSAnn()) }
