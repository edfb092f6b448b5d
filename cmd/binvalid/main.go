// Command binvalid validates binary trees against a DTD. See binvalid(1).
package main

import (
	"github.com/fcnstools/fcnstools/cmd/internal/cli"
	"github.com/fcnstools/fcnstools/cmd/internal/commands"
)

func main() { cli.Main(commands.BinValid()) }
