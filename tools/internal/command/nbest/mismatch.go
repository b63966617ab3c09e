package nbest

import (
	"fmt"
	"slices"
	"sync"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/rescore"
)

// mismatches notices input that does not fit the rescorer, which would otherwise be
// scored as noise. It is safe for concurrent use.
type mismatches struct {
	env      *cli.Env
	rescorer *rescore.Rescorer

	mu                        sync.Mutex
	words, phones, utterances coverage
	warned                    map[string]bool
	unevenScores              bool
}

// coverage counts things, and those of them that are unknown.
type coverage struct {
	all, unknown int
	example      string
}

func (s *coverage) mostlyUnknown() bool { return 2*s.unknown > s.all }

func newMismatches(env *cli.Env, r *rescore.Rescorer) *mismatches {
	return &mismatches{env: env, rescorer: r, warned: map[string]bool{}}
}

func (w *mismatches) once(code, message string) {
	if !w.warned[message] {
		w.warned[message] = true
		w.env.Warn(formats.Problem{Code: code, Message: message})
	}
}

func (w *mismatches) count(s *coverage, name string, known bool, code, format string) {
	if s.all++; !known {
		s.unknown, s.example = s.unknown+1, name
		w.once(code, fmt.Sprintf(format, name))
	}
}

// add looks at one utterance.
func (w *mismatches) add(h hypotheses, phones []transcript.Label) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.utterances.all++; len(phones) == 0 {
		w.utterances.unknown++
		w.env.Warn(formats.Problem{Code: "no-phones", Message: h.name + " has no recognised phones, so it is not rescored"})
		return
	}
	for i := range phones {
		w.count(&w.phones, phones[i].Name, w.rescorer.KnowsPhone(phones[i].Name), "unknown-phone", "the rescorer does not know the recognised phone %q; it is passed over")
	}
	word := func(name string) {
		if name != "" {
			w.count(&w.words, name, w.rescorer.KnowsWord(name), "unknown-word", "the rescorer has no pronunciation of %q; add it with --lexicon")
		}
	}
	if h.lattice != nil {
		for i := range h.lattice.Arcs {
			name, _ := h.lattice.WordOf(&h.lattice.Arcs[i])
			word(name)
		}
		return
	}
	for _, hyp := range h.list.Hypotheses {
		for i := range hyp.Words {
			word(hyp.Words[i].Name)
		}
	}
}

// basis explains what a list's scores lack.
func (w *mismatches) basis(h hypotheses, b rescore.Basis) {
	w.mu.Lock()
	defer w.mu.Unlock()
	const remedy = "Lattices gain more: rerun HVite with -z lat -n 4 1"
	switch {
	case h.list != nil && len(h.list.Hypotheses) < 2:
		return
	case b == rescore.Separate:
	case rescore.BasisOf(h.list) == rescore.Merged:
		if !w.unevenScores { // a few lists of such a file are sound by luck
			w.once("merged-scores", "the lists merge acoustic and language scores, so the two cannot be weighed anew. "+remedy)
		}
	case slices.ContainsFunc(h.list.Hypotheses[0].Words, hasScore):
		w.unevenScores = true
		w.once("unsound-scores", "the sums of the lists' scores cover different frames, as when HVite leaves out words that print nothing (<s> []), "+
			"and they merge acoustic and language scores; ranks are used in their place. "+remedy)
	}
	if m := w.rescorer.Model; !w.rescorer.Weights(b).Tuned && (m.Separate.Tuned || m.Merged.Tuned || m.Ranked.Tuned) {
		w.once("untuned", fmt.Sprintf("the rescorer was not tuned on input with %s, so its default weights are used; tune it on such input", b))
	}
}

// err fails if most of the input could not be used.
func (w *mismatches) err() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case w.phones.mostlyUnknown():
		return fmt.Errorf("most recognised labels, such as %q, are not phones of the rescorer; give phones, not words, and --phone-table for Kaldi's numbers", w.phones.example)
	case w.words.mostlyUnknown():
		return fmt.Errorf("most words, such as %q, have no pronunciation; give --lexicon, and --words for Kaldi's numbers", w.words.example)
	case w.utterances.all > 1 && w.utterances.unknown == w.utterances.all:
		w.once("", "no utterance was rescored; do the hypotheses and the phones have the same names?")
	}
	return nil
}
