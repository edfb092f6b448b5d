package ids

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/spilltest"
)

type use struct {
	id      string
	defines bool
	at      Site
}

type fault struct {
	id        string
	at, first Site
	duplicate bool
}

// randomUses draws IDs on both sides of longestInline, and long ones that differ only at the end.
func randomUses(r *rand.Rand, n int) []use {
	prefixes := []string{"", "", "n", strings.Repeat("x", longestInline-1), strings.Repeat("x", 300)}
	ofBits := func(most int) int64 { return r.Int64N(1 << r.IntN(most+1)) }
	uses := make([]use, n)
	for i := range uses {
		at := Site{diag.Position{Line: ofBits(34), Column: ofBits(34)}, ofBits(10), uint32(ofBits(18)), uint32(ofBits(10))}
		uses[i] = use{prefixes[r.IntN(len(prefixes))] + strconv.Itoa(r.IntN(n/8+1)), r.IntN(2) == 0, at}
	}
	return uses
}

func byMap(uses []use) (faults []fault) {
	first := map[string]int{}
	for i, u := range slices.Backward(uses) {
		if u.defines {
			first[u.id] = i
		}
	}
	for i, u := range uses {
		if k, defined := first[u.id]; !defined {
			faults = append(faults, fault{id: u.id, at: u.at})
		} else if u.defines && k != i {
			faults = append(faults, fault{u.id, u.at, uses[k].at, true})
		}
	}
	return faults
}

func byTable(ids *table, uses []use, most int) (faults []fault, err error) {
	for _, u := range uses {
		kind := references
		if u.defines {
			kind = definitions
		}
		if err := ids.add([]byte(u.id), &u.at, kind); err != nil {
			return nil, err
		}
	}
	err = ids.finish(func(id []byte, again, first loggedSite) bool {
		faults = append(faults, fault{string(id), again.Site, first.Site, true})
		return len(faults) < most
	}, func(id []byte, at loggedSite) bool {
		faults = append(faults, fault{id: string(id), at: at.Site})
		return len(faults) < most
	})
	return faults, err
}

func TestTableEqualsAMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, memory := range []int{0, 4 << 10, 128 << 10, job.DefaultMemory} {
		for _, mask := range []uint64{math.MaxUint64, 0xc0000000_c0000003, 0} {
			var disk spilltest.Disk
			table := newTable(disk.Job(memory))
			table.hashMask = mask
			for _, n := range []int{0, 1, 1500, 2, 40} {
				for _, most := range []int{3, math.MaxInt} {
					uses := randomUses(r, n)
					want := byMap(uses)
					got, err := byTable(table, uses, most)
					if err != nil || !slices.Equal(got, want[:min(most, len(want))]) || disk.Open != 0 {
						t.Errorf("%d uses, memory %d, mask %x: %d faults of %d, %d files open, %v", n, memory, mask, len(got), len(want), disk.Open, err)
					}
				}
			}
		}
	}
}

func TestHugeIDsThatDifferInTheirLastByte(t *testing.T) {
	stem := strings.Repeat("x", 3*comparedPiece)
	far := Site{diag.Position{Line: -1, Column: -1}, -1, math.MaxUint32, math.MaxUint32}
	fullest := stem[:longestInline]
	uses := []use{{id: stem + "a"}, {stem + "a", true, far}, {id: stem + "b"}, {id: stem}, {id: stem + "a", defines: true}, {fullest, true, far}, {fullest, true, far}}
	table := newTable(new(spilltest.Disk).Job(job.DefaultMemory))
	table.hashMask = 0
	if got, err := byTable(table, uses, math.MaxInt); err != nil || !slices.Equal(got, byMap(uses)) {
		t.Errorf("got %d faults, %v", len(got), err)
	}
}

// crossReferences defines n IDs, one to a line, and refers to each.
func crossReferences(ids *table, n int) error {
	id := append(make([]byte, 0, 16), 'n')
	for k := range n {
		at := Site{Position: diag.Position{Line: int64(k), Column: int64(k % 80)}}
		if err := cmp.Or(ids.add(strconv.AppendInt(id[:1], int64(k), 10), &at, definitions),
			ids.add(strconv.AppendInt(id[:1], int64((k*7919+13)%n), 10), &at, references)); err != nil {
			return err
		}
	}
	return ids.finish(nil, nil)
}

func TestTheIDsOfALargeBookStayInMemory(t *testing.T) {
	var disk spilltest.Disk
	if err := crossReferences(newTable(disk.Job(job.DefaultMemory)), 80_000); err != nil || disk.Steps != 0 {
		t.Errorf("%d disk operations, %v", disk.Steps, err)
	}
}

// What one level can match grows with the square of the memory. So a sixty-fourth of the default
// stands here for 60 million IDs, and then for four times as many, which take a second level.
func TestTemporaryBytesGrowWithTheIDs(t *testing.T) {
	const fitting = 60_000_000 / 64 / 64
	for n, most := range map[int]int{fitting: 30, 4 * fitting: 50} {
		j := new(spilltest.Disk).Job(job.DefaultMemory / 64)
		if err := crossReferences(newTable(j), n); err != nil || j.Stats.TempBytes > int64(n*most) {
			t.Errorf("%d IDs take %d temporary bytes each, want at most %d; %v", n, j.Stats.TempBytes/int64(n), most, err)
		}
	}
}

func TestEveryDiskFailureIsReported(t *testing.T) {
	uses := randomUses(rand.New(rand.NewPCG(3, 3)), 60)
	spilltest.FailEachStep(t, 2<<10, func(j *job.Job) error {
		table := newTable(j)
		_, err := byTable(table, uses, math.MaxInt)
		return cmp.Or(err, table.close())
	})
}

func BenchmarkTable(b *testing.B) {
	for _, n := range []int{10, 400_000, 4_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if err := crossReferences(newTable(job.New()), n); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
