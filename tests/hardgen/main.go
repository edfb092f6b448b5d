// Hardgen writes one of the paper's hard instances to standard output.
//
//	go run ./tests/hardgen -n 1000000 comb | binvalid --stats
package main

import (
	"flag"
	"fmt"
	"os"
	"slices"

	"github.com/fcnstools/fcnstools/internal/testkit/hardtree"
)

func main() {
	var o hardtree.Options
	flag.IntVar(&o.Size, "n", 1000, "roughly the number of elements")
	flag.Uint64Var(&o.Seed, "seed", 1, "the seed of the random bits")
	flag.BoolVar(&o.Invalid, "invalid", false, "plant one element with the wrong children")
	onlyDTD := flag.Bool("dtd", false, "write the DTD alone")
	flag.Usage = usage
	flag.Parse()
	chosen := slices.IndexFunc(hardtree.Families, func(f hardtree.Family) bool { return f.Name == flag.Arg(0) })
	if flag.NArg() != 1 || chosen < 0 {
		usage()
		os.Exit(2)
	}
	var err error
	if family := hardtree.Families[chosen]; *onlyDTD {
		_, err = os.Stdout.WriteString(family.DTD)
	} else {
		err = family.Write(os.Stdout, o)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "hardgen:", err)
		os.Exit(2)
	}
}

func usage() {
	fmt.Fprintln(os.Stderr, "usage: hardgen [flags] FAMILY\n\nFamilies:")
	for _, f := range hardtree.Families {
		fmt.Fprintf(os.Stderr, "  %-15s %s\n", f.Name, f.About)
	}
	fmt.Fprintln(os.Stderr, "\nFlags:")
	flag.PrintDefaults()
}
