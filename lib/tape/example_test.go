package tape_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/fcnstools/fcnstools/lib/fcns"
	"github.com/fcnstools/fcnstools/lib/tape"
)

func ExampleRecords() {
	ctx := context.Background()
	p, err := fcns.New(ctx, fcns.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var stream bytes.Buffer
	xml := strings.NewReader(`<shelf><book year="1851">Moby-Dick</book><book year="1871">Middlemarch</book></shelf>`)
	if _, err := p.Encode(ctx, &stream, fcns.Input{Reader: xml}, fcns.Stack); err != nil {
		log.Fatal(err)
	}

	for record, err := range tape.Records(ctx, &stream) {
		if err != nil {
			log.Fatal(err)
		}
		switch record.Type {
		case tape.Leaf:
			fmt.Printf("%s %d: %s, %s\n", record.Name, record.Position, record.Inner, record.Attributes[0].Value)
		case tape.Close:
			fmt.Printf("close %s at depth %d, right child: %t\n", record.Name, record.Depth, record.Right)
		}
	}
	// Output:
	// book 2: Moby-Dick, 1851
	// book 3: Middlemarch, 1871
	// close book at depth 2, right child: true
	// close book at depth 2, right child: false
	// close shelf at depth 1, right child: false
}
