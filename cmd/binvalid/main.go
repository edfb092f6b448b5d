// Command binvalid validates binary trees against a DTD. See binvalid(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.BinValid()) }
