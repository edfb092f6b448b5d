package fcns_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"sync"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// Validate a file against the DTD that its DOCTYPE names, and print every finding.
func Example() {
	ctx := context.Background()
	p, err := fcns.New(ctx, fcns.Options{})
	if err != nil {
		log.Fatal(err)
	}
	f, err := os.Open("../../examples/library/bad.xml")
	if err != nil {
		log.Fatal(err)
	}
	defer f.Close()

	in := fcns.File(f)
	in.Report = func(f *fcns.Finding) { fmt.Println(f.Line, f.Code, f.Path) }
	result, _ := p.Validate(ctx, in) // the error is one of the findings
	fmt.Println(result.Status)
	// Output:
	// 4 attribute-value /library/book
	// 6 element-too-early /library/book/year
	// invalid
}

// Compile a DTD once and share it between goroutines.
func ExampleNew() {
	ctx := context.Background()
	p, err := fcns.New(ctx, fcns.Options{DTD: "../../examples/library/library.dtd", Root: "library", NoExternal: true})
	if err != nil {
		log.Fatal(err)
	}
	documents := []string{"<library/>", "<library><shelf/></library>", "<library>"}
	results := make([]fcns.Result, len(documents))
	var all sync.WaitGroup
	for i, document := range documents {
		all.Go(func() { results[i], _ = p.Validate(ctx, fcns.Input{Reader: strings.NewReader(document)}) })
	}
	all.Wait()
	for _, r := range results {
		fmt.Println(r.Status)
	}
	// Output:
	// ok
	// invalid
	// not well-formed
}

func ExampleFinding() {
	ctx := context.Background()
	p, err := fcns.New(ctx, fcns.Options{})
	if err != nil {
		log.Fatal(err)
	}
	_, err = p.CheckWellFormed(ctx, fcns.Input{Reader: strings.NewReader("<a><b></a>"), Name: "upload.xml"})
	if f, ok := errors.AsType[*fcns.Finding](err); ok {
		fmt.Println(f.Where(), f.Code, f.Status)
	}
	// Output: upload.xml:1:7 tag-mismatch not well-formed
}

// Load the good records of a dump into structs, and name the bad ones.
func ExampleProcessor_Records() {
	const dump = `<library>
  <book id="a"><title>Caf&eacute;s</title><author>Anonymous</author></book>
  <book id="b"><title>Salt & Pepper</title><author>Anonymous</author></book>
  <book id="c"><title>Untold</title></book>
  <book id="d" format="hardback"><title>Tapes</title><author>Various</author></book>
</library>`
	ctx := context.Background()
	p, err := fcns.New(ctx, fcns.Options{DTD: "../../examples/library/library.dtd", Record: "book", Key: "@id"})
	if err != nil {
		log.Fatal(err)
	}
	for record, err := range p.Records(ctx, fcns.Input{Reader: strings.NewReader(dump)}, fcns.RecordsOptions{}) {
		if err != nil {
			log.Fatal(err) // a fault outside or between the records
		}
		if record.Status != fcns.OK {
			fmt.Printf("%s, at line %d, is %s\n", record.Key, record.Line, record.Status)
			continue
		}
		var book struct {
			Format  string   `xml:"format,attr"` // the DTD has a default
			Title   string   `xml:"title"`
			Authors []string `xml:"author"`
		}
		if err := record.Decode(&book); err != nil {
			log.Fatal(err)
		}
		fmt.Println(record.Key, book.Title, book.Authors, book.Format)
	}
	// Output:
	// a Cafés [Anonymous] paperback
	// b, at line 3, is not well-formed
	// c, at line 4, is invalid
	// d Tapes [Various] hardback
}

// Encode a document, print its stream as the paper does, and decode it.
func ExampleProcessor_Encode() {
	ctx := context.Background()
	p, err := fcns.New(ctx, fcns.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var stream bytes.Buffer
	if _, err := p.Encode(ctx, &stream, fcns.Input{Reader: strings.NewReader("<r><a x='1'/>text<b/></r>")}, fcns.Stack); err != nil {
		log.Fatal(err)
	}
	if _, err := p.Convert(ctx, os.Stdout, fcns.Input{Reader: bytes.NewReader(stream.Bytes())}, fcns.Paper); err != nil {
		log.Fatal(err)
	}
	if _, err := p.Decode(ctx, os.Stdout, fcns.Input{Reader: &stream}, fcns.Stack); err != nil {
		log.Fatal(err)
	}
	// Output:
	// r_L a_L b_R /b_R /a_L /r_L
	// <r><a x='1'/>text<b/></r>
}
