package event

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/spilltest"
)

const (
	manyNames   = 3 * maxFirstNames
	smallMemory = 64 << 10
)

// nameOf makes names of many lengths, a few of them longer than a read and than the tail.
func nameOf(label uint32) string {
	length := int(label % 20)
	if label%1000 == 999 {
		length = 5000
	}
	return fmt.Sprint(strings.Repeat("é", length), "n", label)
}

func filledNames(t *testing.T, j *job.Job) *Names {
	t.Helper()
	names := NewSpillingNames(j)
	for want := range uint32(manyNames) {
		if label, refusal := names.Intern([]byte(nameOf(want))); label != want || refusal != nil {
			t.Fatalf("name %d gets label %d and refusal %v", want, label, refusal)
		}
	}
	return names
}

func TestNamesKeepTheirLabels(t *testing.T) {
	for where, disk := range map[string]*spilltest.Disk{"on disk": {}, "with no disk": {FailAt: 1}, "with a full disk": {FailAt: 2}} {
		j := disk.Job(smallMemory)
		names := filledNames(t, j)
		for i, n := range rand.New(rand.NewPCG(1, 2)).Perm(manyNames) {
			if i == manyNames/2 {
				names.Shrink()
			}
			want, name := uint32(n), nameOf(uint32(n))
			label, _ := names.Intern([]byte(name))
			if label != want || names.Text(want) != name || int(names.Width(want)) != utf8.RuneCountInString(name) {
				t.Fatalf("%s: name %d has label %d, text %.50q and width %d", where, want, label, names.Text(want), names.Width(want))
			}
		}
		if names.Len() != manyNames || names.Err() != nil || disk.FailAt == 0 && j.Stats.TempBytes == 0 {
			t.Errorf("%s: %d names, %d bytes written, error %v", where, names.Len(), j.Stats.TempBytes, names.Err())
		}
	}
}

func TestAFailedReadOfANameIsKept(t *testing.T) {
	disk := &spilltest.Disk{}
	names := filledNames(t, disk.Job(smallMemory))
	disk.FailAt = disk.Steps + 1
	if _, refusal := names.Intern([]byte(nameOf(maxFirstNames))); refusal == nil || refusal.Code != "temp-file" {
		t.Errorf("a name that could not be compared gets the refusal %v", refusal)
	}
	if names.Text(maxFirstNames); names.Err() == nil {
		t.Error("a later read has wiped out the error")
	}
}

func TestANameDefinedTwiceIsFound(t *testing.T) {
	const count = 300_000 // enough for Repeats to take them in two shares
	for _, again := range []uint32{0, maxFirstNames, count - 1, count} {
		names := NewSpillingNames(new(spilltest.Disk).Job(job.DefaultMemory))
		for label := range uint32(count) {
			names.Define(fmt.Append(nil, "n", label))
		}
		repeated, _ := names.Define(fmt.Append(nil, "n", again))
		if got := repeated || names.Repeats(); got != (again < count) {
			t.Errorf("name %d after %d others: repeated is %v", again, count, got)
		}
	}
}

func TestAttributeSetForgetsEarlierTags(t *testing.T) {
	var set AttributeSet
	for i, count := range []uint32{4, 200, 4, 4} {
		for _, want := range []bool{false, true} {
			for label := DenseLabels - count/2; label < DenseLabels+count/2; label++ {
				if got := set.Add(uint64(i+1), label); got != want {
					t.Fatalf("tag %d, label %d: repeated is %v", i+1, label, got)
				}
			}
		}
	}
}
