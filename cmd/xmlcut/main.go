// Command xmlcut extracts fields from the records of XML. See xmlcut(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.XMLCut()) }
