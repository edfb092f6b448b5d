// Command xmlsplit splits XML into whole documents, between its records. See xmlsplit(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.XMLSplit()) }
