// Command xmlvalid validates XML documents against a DTD. See xmlvalid(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.XMLValid()) }
