// Command fcnsvalid validates FCNS streams against a DTD. See fcnsvalid(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.FCNSValid()) }
