// Command xml2fcns encodes XML as an FCNS stream. See xml2fcns(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.XML2FCNS()) }
