package sortcode

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// Options choose how Sort works. By default it forms runs within the job's memory and merges many
// at once, jumping between them. With either option, and on a tape that is partly sorted, it merges
// two at a time, and reads and writes each of its three tapes from start to end.
type Options struct {
	Run  int64 // the length of the initial runs, if not 0; a partly sorted tape has its own
	Pass bool  // stop after one merge pass
}

func (o Options) paired() bool { return o.Run > 0 || o.Pass }

// The run length that a tape of records states.
const (
	allSorted  = 0
	noneSorted = 1
)

// SortedKind returns the kind of tape that Sort makes of in.
func SortedKind(in *tapeio.Reader) (tapeio.Kind, error) {
	kind, err := in.Expect(tapeio.Opening, tapeio.Closing, tapeio.Decoding)
	if kind != tapeio.Decoding {
		kind = tapeio.Closing
	}
	return kind, err
}

// Sort sorts each document of in onto out, which must be of the SortedKind.
func Sort(j *job.Job, in *tapeio.Reader, out *tapeio.Writer, o Options) error {
	s := &sortStage{Writer: out, job: j, name: in.Name(), options: o, sorter: newSorter(j), byKey: spill.NewSorter(j, budget.Sort)}
	err := in.RunRecords(s)
	return cmp.Or(err, s.Close())
}

// sortStage is a Writer that sorts each document before it writes it.
type sortStage struct {
	*tapeio.Writer
	job     *job.Job
	name    string
	options Options

	sorter *sorter
	byKey  *spill.Sorter // a decoding tape has a key, and by default takes the ordinary sort
	finish func(failed bool) error
	order  order // of what has been written as sorted
}

func (s *sortStage) Begin(doc *event.Document) error {
	closing := s.Kind() == tapeio.Closing
	if closing || s.options.paired() { // otherwise byKey sorts, and needs the memory
		s.sorter.begin(closing, s.options)
	}
	s.order, s.finish = newOrder(closing), nil
	return s.Writer.Begin(doc)
}

func (s *sortStage) Batch(b *event.Batch) error {
	s.finish = s.mergeRuns
	return s.sorter.addTokens(b.Tokens)
}

func (s *sortStage) Records(records []record, run int64) error {
	switch closing := s.Kind() == tapeio.Closing; {
	case closing && run == allSorted:
		return s.writeSorted(records)
	case closing || run > noneSorted && s.options.paired():
		s.finish = s.mergeRuns
		return s.sorter.resume(records, run)
	case s.options.paired():
		s.finish = s.mergeRuns
		return s.sorter.add(records)
	}
	s.finish = s.mergeByKey
	for i := range records {
		if err := s.byKey.Add(uint64(records[i].Position), spill.Bytes(records[i:i+1])); err != nil {
			return err
		}
		s.job.Stats.Hold(s.byKey.Held())
	}
	return nil
}

// End sorts a document that was cut short too, so that later stages see all that came before its failure.
func (s *sortStage) End(failure *diag.Diagnostic) error {
	if s.finish != nil {
		if err := s.finish(failure != nil); err != nil {
			return err
		}
	}
	if failure == nil && s.finish == nil && !s.order.whole() {
		return s.falseRuns()
	}
	if err := s.Close(); err != nil {
		return err
	}
	return s.Writer.End(failure)
}

func (s *sortStage) mergeRuns(failed bool) error {
	s.sorter.endRun()
	if s.options.Pass && !s.sorter.onePassSorts() {
		run := 2 * s.sorter.run
		return s.sorter.merge(true, func(records []record) error { return s.Writer.Records(records, run) })
	}
	emit := s.writeSorted
	if failed && s.sorter.closing {
		emit = throughSeparators(s.sorter.tapes[0].at.separators, emit)
	}
	if err := s.sorter.merge(false, emit); err != nil || failed || s.order.whole() {
		return err
	}
	return s.falseRuns()
}

// throughSeparators passes on records up to the nth separator. In a document that was cut short,
// those that follow it belong to groups that never ended.
func throughSeparators(n int64, emit func([]record) error) func([]record) error {
	return func(records []record) error {
		end := 0
		for ; end < len(records) && n > 0; end++ {
			if records[end].Kind == tapeio.Separator {
				n--
			}
		}
		return emit(records[:end])
	}
}

func (s *sortStage) mergeByKey(bool) error {
	sorted, err := sortByKey(s.job, s.byKey, 0)
	if err != nil {
		return err
	}
	out := output{emit: s.writeSorted}
	for r := make([]record, 1); out.err == nil && sorted.Next(); out.put(r...) {
		copy(spill.Bytes(r), sorted.Payload())
	}
	return out.finish(sorted.Err())
}

// sortByKey runs the ordinary sort and counts its work. The caller has that many more tapes in use.
func sortByKey(j *job.Job, s *spill.Sorter, callerTapes int) (*spill.Sorted, error) {
	sorted, err := s.Sort()
	merges := max(s.Merges(), 1)
	j.Stats.Passes += 2 * int64(merges)
	j.Stats.UseTapes(callerTapes + min(merges, 2))
	return sorted, err
}

func (s *sortStage) writeSorted(records []record) error {
	if !s.order.add(records) {
		return s.falseRuns()
	}
	return s.Writer.Records(records, allSorted)
}

func (s *sortStage) falseRuns() error {
	return diag.New(diag.Failed, "tape-runs", "the records are not in the sorted runs that the tape claims").
		WithHint("sort again, starting from the tape that fcnsopen or fcns2xml made").At(diag.Place{File: s.name})
}

func (s *sortStage) Close() error { return cmp.Or(s.sorter.close(), s.byKey.Close()) }
