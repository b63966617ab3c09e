package score_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/transforms/score"
)

func Example() {
	c := score.Count(strings.Fields("the cat sat down"), strings.Fields("a cat sat"))
	fmt.Println(c.Hits, c.Substitutions, c.Deletions, c.Insertions, c.WER())
	// Output: 2 1 1 0 50
}

// leastCost is the edit distance, by exhaustive search.
func leastCost(ref, hyp []string, sub, gap int) int {
	if len(ref) == 0 || len(hyp) == 0 {
		return gap * (len(ref) + len(hyp))
	}
	diagonal := leastCost(ref[1:], hyp[1:], sub, gap)
	if ref[0] != hyp[0] {
		diagonal += sub
	}
	return min(diagonal, gap+leastCost(ref[1:], hyp, sub, gap), gap+leastCost(ref, hyp[1:], sub, gap))
}

func TestAlignmentIsCheapestAndAgreesWithCount(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		labels := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "c"}), 0, 6)
		ref, hyp := labels.Draw(t, "ref"), labels.Draw(t, "hyp")
		for w, cost := range map[score.Weights][2]int{score.HTK: {10, 7}, score.NIST: {4, 3}, score.Unit: {1, 1}} {
			var edits [4]int
			var said, heard []string
			for _, p := range w.Align(ref, hyp) {
				edits[p.Edit]++
				said, heard = append(said, strings.Fields(p.Ref)...), append(heard, strings.Fields(p.Hyp)...)
			}
			c := w.Count(ref, hyp)
			if edits != [4]int{c.Hits, c.Substitutions, c.Deletions, c.Insertions} || !slices.Equal(said, ref) || !slices.Equal(heard, hyp) {
				t.Fatalf("weights %d: the alignment %v does not fit the counts %+v", w, w.Align(ref, hyp), c)
			}
			if got, want := cost[0]*c.Substitutions+cost[1]*(c.Deletions+c.Insertions), leastCost(ref, hyp, cost[0], cost[1]); got != want {
				t.Fatalf("weights %d: cost %d, want %d", w, got, want)
			}
		}
	})
}

func TestCompare(t *testing.T) {
	// Speakers differ by +10 and -4 points in turn: a mean of 3, with a standard error of 0.7.
	var a, b []score.Result
	for i := range 100 {
		wrong := 20 + []int{10, -4}[i%2]
		a = append(a, score.Result{Name: fmt.Sprint(i), Counts: score.Counts{Hits: 100 - wrong, Substitutions: wrong}})
		b = append(b, score.Result{Name: fmt.Sprint(i), Counts: score.Counts{Hits: 80, Substitutions: 20}})
	}
	d, err := score.Compare(a, b)
	if err != nil || !d.Significant() || math.Abs(d.WER-3) > 1e-9 || math.Abs(d.Low-1.63) > 0.15 || math.Abs(d.High-4.37) > 0.15 {
		t.Errorf("got %+v, %v", d, err)
	}
	slices.Reverse(b)
	if again, _ := score.Compare(a, b); again != d {
		t.Errorf("the order changed the result: %+v", again)
	}
	if same, _ := score.Compare(a, a); same.Significant() {
		t.Error("a system differs from itself")
	}
	if _, err := score.Compare(a[1:], b[1:]); err == nil {
		t.Error("different speakers were compared")
	}
}

func TestFoldingKeepsOtherEncodingsApart(t *testing.T) {
	got := score.Normaliser{FoldCase: true}.Apply([]string{"caf\xe9", "caf\xe8", "été"})
	if want := []string{"CAF\xe9", "CAF\xe8", "ÉTÉ"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func BenchmarkCount(b *testing.B) {
	ref, hyp := strings.Fields("we have climbed one step up the ladder"), strings.Fields("we have climb one step of the the latter")
	b.ReportAllocs()
	for b.Loop() {
		score.Count(ref, hyp)
	}
}
