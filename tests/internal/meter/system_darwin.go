package main

import (
	"os"
	"strconv"
)

const maxrssUnit = 1

// confine limits Go programs alone: macOS cannot pin a process.
func confine(cores int) error { return os.Setenv("GOMAXPROCS", strconv.Itoa(cores)) }
