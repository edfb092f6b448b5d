// Command fcns2xml decodes FCNS streams back into XML. See fcns2xml(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.FCNS2XML()) }
