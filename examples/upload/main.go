// Upload is a web service that validates what is posted to it: one XML document, or a zip or tar of them,
// plain or compressed. It answers with the number of documents, and the first faults, as JSON.
// Its DTDs are compiled into it. docs/recipes.md explains the options.
//
//	go run ./examples/upload localhost:8080
//	curl --data-binary @delivery.zip localhost:8080
package main

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"log"
	"net/http"
	"os"
	"time"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

const (
	maxUpload = 32 << 20 // bytes, as they are sent
	maxFaults = 100      // in one answer
	timeout   = time.Minute
)

//go:embed dtd
var grammars embed.FS

func newProcessor(ctx context.Context) (*fcns.Processor, error) {
	return fcns.New(ctx, fcns.Options{
		FS:         grammars,
		Catalogs:   []string{"dtd/catalog.xml"},
		TrustedDTD: true,
		NoExternal: true,
		Root:       "note",
		MaxErrors:  10,
		Limits:     map[string]int64{"document": 8 << 20, "window": 8 << 20},
	})
}

type answer struct {
	Documents int      `json:"documents"`
	Rejected  int      `json:"rejected"`
	Faults    []string `json:"faults,omitempty"`
}

func handler(p *fcns.Processor) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), timeout)
		defer cancel()
		var a answer
		_, err := p.Validate(ctx, fcns.Input{
			Name:   "upload",
			Reader: http.MaxBytesReader(w, r.Body, maxUpload),
			Report: func(f *fcns.Finding) {
				if len(a.Faults) < maxFaults {
					a.Faults = append(a.Faults, f.Error())
				}
			},
			Verdict: func(v *fcns.Verdict) {
				a.Documents++
				if v.Status != fcns.OK {
					a.Rejected++
				}
			},
		})
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(httpStatus(ctx, err))
		_ = json.NewEncoder(w).Encode(a) // it fails only if the client has gone
	}
}

// httpStatus tells the faults of an upload from those of the server. Both can have the status fcns.Failed.
func httpStatus(ctx context.Context, err error) int {
	_, tooLarge := errors.AsType[*http.MaxBytesError](err)
	switch f := fcns.AsFinding(err); {
	case f == nil:
		return http.StatusOK
	case tooLarge || f.Code == "limit":
		return http.StatusRequestEntityTooLarge
	case ctx.Err() != nil || f.Code == "temp-file":
		return http.StatusServiceUnavailable
	}
	return http.StatusUnprocessableEntity
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: upload HOST:PORT")
	}
	p, err := newProcessor(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	// A context does not interrupt a Read that waits for a slow client. ReadTimeout does.
	server := &http.Server{Addr: os.Args[1], Handler: handler(p), ReadTimeout: timeout}
	log.Fatal(server.ListenAndServe())
}
