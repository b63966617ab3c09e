package adapt

import (
	"encoding/gob"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// This file keeps the text that is learnt from apart from the text that is measured on.
// Models trained on a sentence recognise that sentence far better, whoever reads it.

// phraseWords is long enough that two texts seldom share a phrase by chance, and
// short enough that two readings of one text do, despite slips.
const phraseWords = 3

// phrases returns each run of phraseWords words, or the whole of a shorter sentence.
func phrases(words []string) []string {
	var all []string
	for i := range max(len(words)-phraseWords+1, 1) {
		all = append(all, strings.Join(words[i:min(i+phraseWords, len(words))], " "))
	}
	return all
}

func (all excerpts) phraseCounts() map[string]int {
	counts := map[string]int{}
	for _, e := range all {
		for _, p := range phrases(e.Labels) {
			counts[p]++
		}
	}
	return counts
}

// withoutTextOf drops the excerpts most of whose phrases occur in other speech.
func (all excerpts) withoutTextOf(other excerpts) excerpts {
	theirs := other.phraseCounts()
	return all.where(func(e excerpt) bool {
		own := phrases(e.Labels)
		fresh := slices.DeleteFunc(slices.Clone(own), func(p string) bool { return theirs[p] > 0 })
		return 2*len(fresh) >= len(own) && len(fresh) > 0
	})
}

// distinctTexts returns each sentence once.
func (all excerpts) distinctTexts() (sentences [][]string) {
	seen := map[string]bool{}
	for _, e := range all {
		if text := strings.Join(e.Labels, " "); !seen[text] {
			seen[text], sentences = true, append(sentences, e.Labels)
		}
	}
	return sentences
}

// division puts the words of a sentence before Cut on one side, and the rest on the other.
type division struct{ Side, Cut int }

// divideTexts gives each sentence a side, the same for all its readers. A
// prompt that makes up much of the speech is cut in two.
func divideTexts(all excerpts) map[string]division {
	const largestShare = 0.25
	counts, divisions, sideOf := all.phraseCounts(), map[string]division{}, map[string]int{}
	var weight [2]float64
	for _, words := range all.distinctTexts() {
		own := phrases(words)
		d, known := agreeing(own, len(words), sideOf)
		if !known {
			readers := make([]int, len(own))
			for i, p := range own {
				readers[i] = counts[p]
			}
			slices.Sort(readers)
			share := float64(readers[len(own)/2]) / float64(len(all))
			if d = (division{Cut: len(words)}); share > largestShare && len(words) > 1 {
				d.Cut = len(words) / 2
			} else if weight[1] < weight[0] {
				d.Side = 1
			}
			if d.Cut == len(words) {
				weight[d.Side] += share * float64(len(words))
			}
		}
		for i, p := range own {
			if _, taken := sideOf[p]; taken {
				continue
			} else if i >= d.Cut {
				sideOf[p] = 1 - d.Side
			} else if min(i+phraseWords, len(words)) <= d.Cut {
				sideOf[p] = d.Side
			}
		}
		divisions[strings.Join(words, " ")] = d
	}
	return divisions
}

// agreeing returns the division that agrees best with the sides of a sentence's
// phrases, and whether enough of them have one.
func agreeing(own []string, words int, sideOf map[string]int) (best division, known bool) {
	votes, total, placed := make([]int, words), 0, 0 // for side 0
	for i, p := range own {
		if side, ok := sideOf[p]; ok {
			placed++
			for j := i; j < min(i+phraseWords, words); j++ {
				votes[j], total = votes[j]+1-2*side, total+1-2*side
			}
		}
	}
	most, after := -1, 0
	for cut := words; cut > 0; cut-- {
		for side, agreement := range []int{total - 2*after, 2*after - total} {
			if agreement > most {
				most, best = agreement, division{side, cut}
			}
		}
		after += votes[cut-1]
	}
	return best, 3*placed > len(own)
}

// bySide returns the speech on each side of its text, cut where the words end.
func (w *worker) bySide(s system, all excerpts, divisions map[string]division) (sides [2]excerpts, err error) {
	var toCut excerpts
	for _, e := range all {
		if d := divisions[strings.Join(e.Labels, " ")]; d.Cut == len(e.Labels) {
			sides[d.Side] = append(sides[d.Side], e)
		} else {
			toCut = append(toCut, e)
		}
	}
	var found []finding
	if len(toCut) > 0 {
		found, err = w.findings(s, toCut, timeTask{})
	}
	for i, f := range found {
		if f.Failed {
			continue
		}
		e := toCut[i]
		d := divisions[strings.Join(e.Labels, " ")]
		first, second := w.cut(s, e, 0, f.Boundaries[d.Cut]), w.cut(s, e, f.Boundaries[d.Cut], e.Frames)
		first.Labels, second.Labels = e.Labels[:d.Cut], e.Labels[d.Cut:]
		sides[d.Side], sides[1-d.Side] = append(sides[d.Side], first), append(sides[1-d.Side], second)
	}
	return sides, err
}

// cut returns a part of an excerpt, without labels, between two frames as a system's search counts them.
func (w *worker) cut(s system, e excerpt, start, end int) excerpt {
	if n := w.network(s); n != nil {
		start, end = start*n.Subsampling, min(end*n.Subsampling, e.Frames)
	}
	e.Labels, e.Frames, e.Offset = nil, end-start, e.Offset+int64(start*e.Dim)
	return e
}

// timeTask finds the frame at which each word follows the one before.
type timeTask struct{}

func init() { gob.Register(timeTask{}) }

func (timeTask) run(w *worker, s system, all excerpts) (result, error) {
	r, compiler, err := w.open(s)
	if err != nil {
		return result{}, err
	}
	return w.each(r, "aligning", all, func(d *decode.Decoder, u *speech.Utterance) (f finding, err error) {
		aligned, err := transcriptGraphs(compiler).search(r, d, u, recogniser.Alignment())
		if err != nil {
			return f, err
		}
		end := 0 // of the last phone before that is no pause
		for _, word := range aligned.Words {
			if word.Optional || word.Node < 0 {
				continue
			}
			f.Boundaries, end = append(f.Boundaries, (end+word.Start)/2), word.End
			if last := len(word.Phones) - 1; last > 0 && word.Phones[last].Model.IsTee() {
				end = word.Phones[last].Start
			}
		}
		return f, nil
	})
}
