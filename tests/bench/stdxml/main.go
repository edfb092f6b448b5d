// Stdxml reads the tokens of a file with encoding/xml, to give the benchmark a familiar scale.
package main

import (
	"encoding/xml"
	"io"
	"log"
	"os"

	"golang.org/x/text/encoding/htmlindex"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: stdxml FILE")
	}
	f, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	decoder := xml.NewDecoder(f)
	decoder.Strict = false // it reads no DTD, so it knows no declared entity
	decoder.CharsetReader = transcode
	for err == nil {
		_, err = decoder.Token()
	}
	if err != io.EOF {
		log.Fatal(err)
	}
}

func transcode(charset string, r io.Reader) (io.Reader, error) {
	encoding, err := htmlindex.Get(charset)
	if err != nil {
		return nil, err
	}
	return encoding.NewDecoder().Reader(r), nil
}
