package budget

import (
	"math/rand/v2"
	"testing"
)

const mebibyte = 1 << 20

func TestLaterStagesGetWhatIsLeft(t *testing.T) {
	b := New(16 * mebibyte)
	blocks, first, second, stack := b.Share(Blocks), b.Share(Sort), b.Share(Sort), b.Share(Stack)
	expect := func(s *Share, want int, short bool) {
		t.Helper()
		if available, got := s.Available(), s.Take(); available != want || got != want || b.RanShort() != short {
			t.Errorf("%d bytes available and %d taken, want %d; ran short: %t", available, got, want, b.RanShort())
		}
	}
	expect(&blocks, 4*mebibyte, false)
	expect(&first, 8*mebibyte, false)
	expect(&second, 4*mebibyte, true)
	expect(&stack, Minimum, true)
	first.Release()
	expect(&second, 8*mebibyte, true)
	expect(&stack, mebibyte, true)
}

func TestAStageWithinTheMinimumTakesNothing(t *testing.T) {
	b := New(16 * mebibyte)
	s, buffer := b.Share(Stack), b.Buffer(Minimum)
	if !s.Fits(Minimum) || buffer.Fits(Minimum+1) || b.Peak() != 0 {
		t.Errorf("%d bytes were taken", b.Peak())
	}
	if !s.Fits(Minimum+1) || s.Fits(mebibyte+1) || b.Taken() != mebibyte {
		t.Errorf("%d bytes are taken, want the whole fraction", b.Taken())
	}
}

func TestOnlyAtLeastGivesMoreThanTheFraction(t *testing.T) {
	b := New(1600)
	plain, raised := b.Share(Stack), b.Share(Stack).AtLeast(mebibyte)
	if raised.Take() != mebibyte || plain.Take() != 100 {
		t.Errorf("the sizes are %d and %d", raised.Size(), plain.Size())
	}
}

func TestSharesAddUpToTheBudgetAndTheirMinimums(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{0, 1000, mebibyte, 16 * mebibyte} {
		b, shares := New(size), make([]Share, 8)
		for i := range shares {
			shares[i] = b.Share(Fraction(r.Float64()))
		}
		for range 1000 {
			s := &shares[r.IntN(len(shares))]
			if before := s.Size(); r.IntN(3) == 0 {
				s.Release()
			} else if s.Take() < before {
				t.Fatalf("a share shrank from %d to %d", before, s.Size())
			}
			aboveMinimum := 0
			for i := range shares {
				if shares[i].Size() > Minimum {
					aboveMinimum += shares[i].Size()
				}
			}
			if aboveMinimum > size {
				t.Fatalf("%d bytes are taken out of %d", aboveMinimum, size)
			}
		}
		for i := range shares {
			shares[i].Release()
		}
		if b.Taken() != 0 {
			t.Errorf("%d bytes of %d are still taken", b.Taken(), size)
		}
	}
}
