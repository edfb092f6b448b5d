// Command xmlselect keeps the records of XML for which a condition holds. See xmlselect(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.XMLSelect()) }
