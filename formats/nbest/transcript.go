package nbest

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Transcript returns the list as alternative label sequences. Words for which
// silent, if not nil, is true are left out. Their scores go to a neighbour, so
// that the sums of different hypotheses still cover the same frames.
func (l *List) Transcript(silent func(word string) bool) *transcript.Utterance {
	// Under the pattern of a reference, *.lab, HResults would score that against itself.
	u := &transcript.Utterance{Name: l.Name, Pattern: "*/" + l.Name + ".rec", Alternatives: make([][]transcript.Label, max(len(l.Hypotheses), 1))}
	for rank, h := range l.Hypotheses {
		scored := slices.ContainsFunc(h.Words, func(w Word) bool { return w.Acoustic != 0 || w.Language != 0 })
		labels, carried := []transcript.Label{}, 0.0
		for i := range h.Words {
			w := &h.Words[i]
			if scored {
				carried += l.WordScore(w)
			}
			if w.Name != "" && (silent == nil || !silent(w.Name)) {
				labels = append(labels, transcript.Label{Name: w.Name, Start: ticks(w.Start), End: ticks(w.End), Score: carried, HasScore: scored})
				carried = 0
			}
		}
		if len(labels) > 0 {
			labels[len(labels)-1].Score += carried
		}
		u.Alternatives[rank] = labels
	}
	return u
}

func ticks(seconds float64) transcript.Time {
	if seconds < 0 {
		return transcript.NoTime
	}
	return transcript.Time(math.Round(seconds * float64(transcript.Second)))
}

func seconds(t transcript.Time) float64 {
	if t < 0 {
		return -1
	}
	return float64(t) / float64(transcript.Second)
}

// FromTranscript makes a list of an utterance's alternatives. Where labels have
// several levels the highest gives the words and the lowest their segments.
func FromTranscript(u *transcript.Utterance) *List {
	list := New(u.Name)
	list.Merged = true
	for _, labels := range u.Alternatives {
		levels := 0
		for i := range labels {
			levels = max(levels, len(labels[i].Aux))
		}
		words := make([]Word, 0, len(labels))
		for _, label := range labels {
			w := Word{Name: label.Name, Start: seconds(label.Start), End: seconds(label.End), Acoustic: label.Score}
			if levels == 0 {
				words = append(words, w)
				continue
			}
			if len(label.Aux) == levels && label.Aux[levels-1].Name != "" {
				// HVite gives a word its language score, and its models their acoustic ones.
				top := label.Aux[levels-1]
				words = append(words, Word{Name: top.Name, Start: w.Start, Acoustic: top.Score})
			} else if len(words) == 0 {
				words = append(words, Word{Start: w.Start})
			}
			last := &words[len(words)-1]
			last.End, last.Acoustic = w.End, last.Acoustic+w.Acoustic
			last.Segments = append(last.Segments, lattice.Segment{Name: w.Name, Duration: max(w.End-w.Start, 0), Score: w.Acoustic})
		}
		list.Hypotheses = append(list.Hypotheses, Hypothesis{words})
	}
	return list
}

// Lattice returns a lattice with a separate path for each hypothesis. Wordless
// arcs fill the gaps between timed words.
func (l *List) Lattice() *lattice.Lattice {
	g := lattice.New(l.Name)
	g.AcousticScale, g.LanguageScale, g.PronunciationScale, g.WordPenalty = l.AcousticScale, l.LanguageScale, l.PronunciationScale, l.WordPenalty
	g.LooseTimes, g.KaldiText = l.LooseTimes, l.KaldiText
	if len(l.Hypotheses) == 0 {
		return g
	}
	end := l.Duration()
	g.Nodes = []lattice.Node{{Time: min(end, 0)}}
	extend := func(from int, a lattice.Arc, time float64) int {
		a.From, a.To = from, len(g.Nodes)
		g.Arcs, g.Nodes = append(g.Arcs, a), append(g.Nodes, lattice.Node{Time: time})
		return a.To
	}
	lasts := make([]int, len(l.Hypotheses))
	for rank, h := range l.Hypotheses {
		at := 0
		for i := range h.Words {
			w := &h.Words[i]
			if now := g.Nodes[at].Time; now >= 0 && w.Start > now {
				at = extend(at, lattice.Arc{}, w.Start)
			}
			at = extend(at, lattice.Arc{
				Word: w.Name, Variant: w.Variant, Segments: w.Segments, Transitions: w.Transitions,
				Acoustic: w.Acoustic, Language: w.Language, Pronunciation: w.Pronunciation,
			}, w.End)
		}
		lasts[rank] = at
	}
	if g.End = lasts[0]; len(lasts) > 1 {
		g.End = len(g.Nodes)
		g.Nodes = append(g.Nodes, lattice.Node{Time: end})
		for _, last := range lasts {
			g.Arcs = append(g.Arcs, lattice.Arc{From: last, To: g.End})
		}
	}
	return g
}

// Duration returns the latest end of any word, or -1 if there are no times.
func (l *List) Duration() float64 {
	end := -1.0
	for _, h := range l.Hypotheses {
		for i := range h.Words {
			end = max(end, h.Words[i].End)
		}
	}
	return end
}
