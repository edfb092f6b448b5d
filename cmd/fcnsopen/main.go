// Command fcnsopen turns a token tape into an opening tape. See fcnsopen(1).
package main

import (
	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
)

func main() { cli.Main(commands.FCNSOpen()) }
