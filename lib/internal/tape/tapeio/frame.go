package tapeio

import (
	"hash/crc32"

	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// A tape is a header and then frames:
//
//	header  magic:8 version:2 kind:2 crc:4
//	frame   type:4 sequence:4 text size:4 body size:4 crc:4 | text | body | text crc:4 body crc:4 size:4
//
// The head has a checksum of its own, so that a damaged size is never acted on. The sequence number
// shows a lost, repeated or misplaced frame, and the size at the end leads back to the head.
const (
	magic   = "\x89FCNS\r\n\x1a"
	version = 1

	headerSize = 16
	headSize   = 20
	tailSize   = 12
)

type frameType uint32

const (
	frameDocument frameType = 1 + iota
	frameBlock
	frameRecords
	frameWhole // the document's end
	frameAbort
	frameEnd
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// sealed reports whether data ends in the checksum of the rest.
func sealed(data []byte) bool {
	end := len(data) - crc32.Size
	return checksum(data[:end]) == le.Uint32(data[end:])
}

func appendHeader(out []byte, kind Kind) []byte {
	start := len(out)
	out = le.AppendUint16(le.AppendUint16(append(out, magic...), version), uint16(kind))
	return le.AppendUint32(out, checksum(out[start:]))
}

// head is the start of a frame.
type head struct {
	typ        frameType
	sequence   uint32
	text, body uint32
}

func (h head) size() int64 { return headSize + int64(h.text) + int64(h.body) + tailSize }

func parseHead(data []byte) (h head, ok bool) {
	h = head{frameType(le.Uint32(data)), le.Uint32(data[4:]), le.Uint32(data[8:]), le.Uint32(data[12:])}
	return h, sealed(data[:headSize])
}

// seal completes the frame at out[start:], which has room for its head and holds its text and body.
// It returns the sum of the two checksums.
func seal(out []byte, start int, h head) ([]byte, uint32) {
	frame := out[start:]
	h.put(frame)
	text, body := checksum(frame[headSize:][:h.text]), checksum(frame[headSize:][h.text:])
	return h.appendTail(out, text, body), text + body
}

// put writes h, with its checksum, at the start of frame.
func (h head) put(frame []byte) {
	for i, field := range [...]uint32{uint32(h.typ), h.sequence, h.text, h.body} {
		le.PutUint32(frame[4*i:], field)
	}
	le.PutUint32(frame[16:], checksum(frame[:16]))
}

// appendTail ends the frame of h with the checksums of its text and body.
func (h head) appendTail(out []byte, text, body uint32) []byte {
	return le.AppendUint32(le.AppendUint32(le.AppendUint32(out, text), body), uint32(h.size()))
}

// frame is a frame that has passed its checksums.
type frame struct {
	head
	text, body []byte
	sum        uint32 // as seal returns it
}

// unseal checks the tail of data, a whole frame that starts with h.
func unseal(data []byte, h head) (f frame, ok bool) {
	rest := data[headSize:]
	f = frame{head: h, text: rest[:h.text], body: rest[h.text:][:h.body]}
	tail := data[len(data)-tailSize:]
	text, body := le.Uint32(tail), le.Uint32(tail[4:])
	f.sum = text + body
	return f, checksum(f.text) == text && checksum(f.body) == body && int64(le.Uint32(tail[8:])) == h.size()
}

// checkFrameSize refuses a frame that no writer could have made under the same limits.
func checkFrameSize(h head, limits *limit.Set) error {
	const (
		slack     = 4 << 20
		attrBytes = longAttrWords * wordSize
	)
	if int64(h.text) > max(limits[limit.StartTag], limits[limit.DTDSize])+slack {
		return limits.Refuse(limit.StartTag, "a block of the tape")
	}
	names := limits[limit.Names]*(limit.NameBytes+wordSize) + limits[limit.NameLength]
	if int64(h.body) > names+limits[limit.Attributes]*attrBytes+MaxBlock*(longWords*wordSize+attrBytes)+slack {
		return limits.Refuse(limit.Attributes, "a block of the tape")
	}
	return nil
}
