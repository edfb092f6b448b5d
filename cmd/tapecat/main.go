// Command tapecat prints tapes, and turns their text form back into tapes. See tapecat(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.TapeCat()) }
