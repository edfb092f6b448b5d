// Package sortcode makes and undoes the FCNS encoding as Konrad and Magniez do: in few sequential
// passes over few tapes, with no stack as deep as the document. docs/encoding.md explains each
// algorithm and where it departs from the paper.
//
// The encoder takes tokens in document order and gives the same FCNS stream as package stackcode.
// It has three stages: NewOpener marks the opening tags, Sort brings them into the order of the
// closing tags, and Merge interleaves the two. NewEncoder runs all three in one process.
//
// NewTwoWriteDecoder and NewSortDecoder take an FCNS stream and give the original bytes. The latter
// too comes in stages: NewParentLister, Sort and MergeParents.
//
// A stage believes nothing that a tape of records claims: it checks the order, and that two tapes
// belong together. A decoder writes only documents that are whole.
package sortcode
