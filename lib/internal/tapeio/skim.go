package tapeio

func (w *Writer) skim(e *Encoder)       {}
func (c *checker) skim(skipCloses bool) {}
