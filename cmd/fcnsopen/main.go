// Command fcnsopen turns a token tape into an opening tape. See fcnsopen(1).
package main

import (
	"github.com/fcnstools/fcnstools/cmd/internal/cli"
	"github.com/fcnstools/fcnstools/cmd/internal/commands"
)

func main() { cli.Main(commands.FCNSOpen()) }
