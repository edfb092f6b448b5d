// Command xmlsift passes on the good records of XML, and sets the bad ones aside. See xmlsift(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.XMLSift()) }
