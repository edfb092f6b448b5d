package charset

import "io"

// Fill reads until buffer is full or there is an error. Unlike io.ReadFull it returns the reader's own error,
// even io.EOF, so that a short file can be told from a member that is cut off.
func Fill(r io.Reader, buffer []byte) (n int, err error) {
	const maxEmptyReads = 100
	for empty := 0; n < len(buffer) && err == nil; {
		var got int
		got, err = r.Read(buffer[n:])
		if n += got; got > 0 {
			empty = 0
		} else if empty++; empty == maxEmptyReads && err == nil {
			err = io.ErrNoProgress
		}
	}
	return n, err
}
