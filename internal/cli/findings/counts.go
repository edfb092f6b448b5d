package findings

import "fmt"

// Counts say what became of the records that were sifted.
type Counts struct {
	Records  int64 `json:"records"`
	Passed   int64 `json:"passed"`
	Rejected int64 `json:"rejected"`
}

// Text returns them as one line for a person.
func (c Counts) Text(command, rejects string) string {
	line := fmt.Sprintf("%s: %s: %d passed, %d set aside", command, counted(c.Records, "record"), c.Passed, c.Rejected)
	if c.Rejected > 0 {
		line += " in " + oneLine(rejects)
	}
	return line + "\n"
}

// JSON returns them as one line of JSON.
func (c Counts) JSON() string { return marshal(c) + "\n" }
