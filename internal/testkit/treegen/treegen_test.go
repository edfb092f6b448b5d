package treegen

import (
	"errors"
	"os/exec"
	"strings"
	"testing"
)

func TestAllYieldsEachShapeOnce(t *testing.T) {
	const catalanSum = 1 + 1 + 2 + 5 + 14 + 42 + 132 + 429 + 1430
	count, seen := 0, map[string]bool{}
	for tree := range All(9) {
		count++
		seen[tree.XML()] = true
	}
	if count != catalanSum || len(seen) != catalanSum {
		t.Errorf("got %d trees, %d of them distinct; want %d", count, len(seen), catalanSum)
	}
}

func TestEncodingOfThePapersExample(t *testing.T) {
	const (
		sides   = "r_L b_L a_L a_R c_R /c_R /a_R /a_L b_R b_R a_L a_R /a_R /a_L c_R /c_R /b_R /b_R /b_L /r_L"
		dummies = "r b a ⊥ /⊥ a ⊥ /⊥ c /c /a /a b ⊥ /⊥ b a ⊥ /⊥ a /a /a c /c /b /b /b ⊥ /⊥ /r"
	)
	if got := Example().Paper(); got != sides {
		t.Errorf("got %s", got)
	}
	if got := Example().PaperWithDummies(); got != dummies {
		t.Errorf("got %s", got)
	}
}

func TestGeneratedTreesAreValid(t *testing.T) {
	for seed := range uint64(300) {
		r := Seed(seed)
		s := r.Schema()
		if tree := r.Instance(s, 40); !s.Valid(tree) {
			t.Fatalf("seed %d: the instance is invalid:\n%s", seed, tree.Document(s))
		}
		if tree := r.Tree(40, 2); !Fit(tree).Valid(tree) || !tree.Binary() || len(tree.Nodes()) != 40 {
			t.Fatalf("seed %d: want a valid binary tree of 40 nodes:\n%s", seed, tree.Document(Fit(tree)))
		}
	}
}

// RXP refuses models that are not deterministic, so it cannot check every case.
func TestNaiveValidatorAgreesWithRXP(t *testing.T) {
	if _, err := exec.LookPath("rxp"); err != nil {
		t.Skip("rxp is not installed")
	}
	verdicts := map[bool]int{}
	for seed := range uint64(400) {
		r := Seed(seed)
		s := r.Schema()
		tree := r.Instance(s, 15)
		r.Damage(pick(r, tree.Nodes()))
		rxp := exec.Command("rxp", "-V", "-s")
		rxp.Stdin = strings.NewReader(tree.Document(s))
		said, err := rxp.CombinedOutput()
		if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
			t.Fatal(err)
		}
		if strings.Contains(string(said), "not deterministic") {
			continue
		}
		if verdicts[err == nil]++; s.Valid(tree) != (err == nil) {
			t.Errorf("seed %d: valid is %t, but RXP says %q for\n%s", seed, s.Valid(tree), said, tree.Document(s))
		}
	}
	if verdicts[true] < 10 || verdicts[false] < 10 {
		t.Errorf("too few cases were compared: %v", verdicts)
	}
}
