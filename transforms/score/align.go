// Package score counts recognition errors, and says whether two systems differ
// by more than chance. Its alignments are those of HTK's HResults, ties included.
package score

// Weights chooses the cost of each sort of error, and with it how ties fall.
type Weights int

// The weights, as the costs of a substitution, an insertion and a deletion.
const (
	HTK  Weights = iota // 10, 7, 7: HResults
	NIST                // 4, 3, 3: HResults -n
	Unit                // 1, 1, 1: the fewest errors, as Kaldi's compute-wer counts
)

// Edit says what became of one label.
type Edit uint8

// The edits.
const (
	Hit Edit = iota
	Substitution
	Deletion
	Insertion
)

// Pair is one column of an alignment. Ref is empty for an insertion, Hyp for a deletion.
type Pair struct {
	Edit     Edit
	Ref, Hyp string
}

// Count aligns a hypothesis with its reference under [HTK] weights.
func Count(ref, hyp []string) Counts { return HTK.Count(ref, hyp) }

// Align returns the alignment that [Count] counts.
func Align(ref, hyp []string) []Pair { return HTK.Align(ref, hyp) }

// Count returns the counts of the best alignment. Its memory is linear in the
// hypothesis, and a short one needs no allocation.
func (w Weights) Count(ref, hyp []string) Counts {
	last := w.search(ref, hyp, nil)
	sub, gap := w.costs()
	c := Counts{Sentences: 1, Insertions: int(last.insertions)}
	c.Deletions = c.Insertions + len(ref) - len(hyp)
	c.Substitutions = (int(last.cost) - int(gap)*(c.Insertions+c.Deletions)) / int(sub)
	c.Hits = len(ref) - c.Deletions - c.Substitutions
	if c.Errors() > 0 {
		c.WrongSentences = 1
	}
	return c
}

// Align returns the best alignment. It needs len(ref)·len(hyp) bytes.
func (w Weights) Align(ref, hyp []string) []Pair {
	edits := make([]Edit, len(ref)*len(hyp))
	n := len(ref) + int(w.search(ref, hyp, edits).insertions)
	pairs := make([]Pair, n)
	for i, j := len(ref), len(hyp); n > 0; n-- {
		p := &pairs[n-1]
		switch {
		case i == 0:
			p.Edit = Insertion
		case j == 0:
			p.Edit = Deletion
		default:
			p.Edit = edits[(i-1)*len(hyp)+j-1]
		}
		if p.Edit != Insertion {
			i--
			p.Ref = ref[i]
		}
		if p.Edit != Deletion {
			j--
			p.Hyp = hyp[j]
		}
	}
	return pairs
}

// Best returns the index and counts of the first hypothesis with the fewest
// errors: the oracle of an n-best list. An empty list gives -1, and counts
// every word as deleted.
func (w Weights) Best(ref []string, hyps [][]string) (int, Counts) {
	best, counts := -1, w.Count(ref, nil)
	for i, hyp := range hyps {
		if c := w.Count(ref, hyp); best < 0 || c.Errors() < counts.Errors() {
			best, counts = i, c
		}
	}
	return best, counts
}

func (w Weights) costs() (substitution, gap int32) {
	switch w {
	case NIST:
		return 4, 3
	case Unit:
		return 1, 1
	default:
		return 10, 7
	}
}

// cell is the best path to one point. The other counts follow from these two.
type cell struct{ cost, insertions int32 }

// search fills the grid row by row, noting each cell's last edit if edits is
// not nil. On a tie an insertion comes last; a deletion comes first only under
// NIST weights.
func (w Weights) search(ref, hyp []string, edits []Edit) cell {
	sub, gap := w.costs()
	var deletionBias int32
	if w == NIST {
		deletionBias = 1
	}
	var small [128]cell
	row := small[:0]
	for j := range int32(len(hyp) + 1) {
		row = append(row, cell{j * gap, j})
	}
	for i, r := range ref {
		diagonal := row[0]
		row[0].cost += gap
		for j, h := range hyp {
			best, edit := diagonal, Hit
			if r != h {
				best.cost, edit = best.cost+sub, Substitution
			}
			above, left := row[j+1], row[j]
			if above.cost+gap < best.cost+deletionBias {
				best, edit = cell{above.cost + gap, above.insertions}, Deletion
			}
			if left.cost+gap < best.cost {
				best, edit = cell{left.cost + gap, left.insertions + 1}, Insertion
			}
			diagonal, row[j+1] = above, best
			if edits != nil {
				edits[i*len(hyp)+j] = edit
			}
		}
	}
	return row[len(hyp)]
}
