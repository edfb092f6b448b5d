// Command tapesort sorts tapes. See tapesort(1).
package main

import (
	"github.com/fcnstools/fcnstools/cmd/internal/cli"
	"github.com/fcnstools/fcnstools/cmd/internal/commands"
)

func main() { cli.Main(commands.TapeSort()) }
