package adapt

import (
	"fmt"
	"strings"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/internal/evidence"
	"github.com/accentkit/accentkit/tools/internal/expansion"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// variantsPerWord could be three times as high to save half a point more, but decoding would take several times as long.
const variantsPerWord = 8

var tablesMethod = method{
	name: "tables", help: "learns pronunciation variants with subword parse tables",
	needs: needSpeech | needPhones, serves: gaussians | networks | scores, stage: learningVariants,
	// On the test bed, a few minutes of a few speakers taught nothing that held for others.
	candidates: func(s situation, from recipe) []recipe {
		perWord := variantsPerWord
		if s.TakesTriphones && !s.scarce() && s.allows(contextsMethod) {
			perWord = 2 // triphones hold most of the variation, so more only slow the search
		}
		starts := []recipe{
			{variants{pronounce.TableMethod, pronounce.FromRecognition, perWord}},
			{variants{pronounce.TableMethod, pronounce.FromNeighbours, perWord}},
		}
		if from.uses("finetune") && !s.scarce() && !s.named("tables") {
			starts = starts[:1] // a trained network leaves variants too little to gain for two tries
		}
		return when(!s.fewSpeakers() || s.Seconds >= 10*60 || s.named("tables"), starts...)
	},
}

var treesMethod = method{
	name: "trees", help: "learns pronunciation variants with a decision tree for each phone",
	needs: needSpeech | needPhones, serves: gaussians | networks | scores, stage: learningVariants,
	// With ample speech the tables did better in every run on the test bed.
	candidates: func(s situation, _ recipe) []recipe {
		return when(s.scarce() && !s.fewSpeakers() || s.named("trees"), recipe{variants{pronounce.TreeMethod, pronounce.FromRecognition, variantsPerWord}})
	},
}

type variants struct {
	Method  pronounce.Method
	Start   pronounce.Start
	PerWord int
}

func (v variants) method() string { return string(v.Method) }
func (v variants) String() string {
	return fmt.Sprintf("%s(%d, from %s)", v.Method, v.PerWord, v.Start)
}
func (v variants) describe() string {
	start := "freely recognised phones"
	if v.Start == pronounce.FromNeighbours {
		start = "each phone's neighbours in the IPA chart"
	}
	return fmt.Sprintf("Up to %d pronunciation variants a word, from %s that start from %s.", v.PerWord, v.Method, start)
}

func (v variants) build(b *builder) (system, error) {
	s, in := b.From, b.inputs
	if b.network(s) != nil {
		// Listening to the native speech too took several times as long as the training.
		in.Speech = in.Speech.where(func(e excerpt) bool { return !strings.HasPrefix(e.Speaker, nativePrefix) })
	}
	learnt, _, err := b.learnAccent(s, in, v.Method, v.Start)
	if err == nil {
		s.Accent, err = keep(b, "accent", learnt)
	}
	if err != nil {
		return s, err
	}
	return b.withVariants(s, func(original *lexicon.Lexicon, usable func([]string) bool) (*lexicon.Lexicon, error) {
		opts := pronounce.DefaultExpandOptions()
		opts.PerWord, opts.Usable = v.PerWord, usable
		expanded, err := pronounce.Expand(original, opts, learnt)
		if err != nil {
			return nil, err
		}
		return expanded.Lexicon, nil
	})
}

var simplifyMethod = method{
	name: "simplify", help: "adds variants that drop, devoice or release a consonant at the end of a syllable",
	needs: needPhones, serves: gaussians | networks | scores, stage: guessingVariants,
	// Variants learnt from ample speech have these already.
	candidates: func(s situation, from recipe) []recipe {
		return when(s.scarce() || !from.uses("tables") && !from.uses("trees"), recipe{simplify{0.3}})
	},
}

type simplify struct{ Probability float64 }

func (simplify) method() string   { return "simplify" }
func (m simplify) String() string { return fmt.Sprintf("simplify(%g)", m.Probability) }
func (m simplify) describe() string {
	return fmt.Sprintf("Variants, each with probability %g, in which a consonant that ends a syllable is dropped, devoiced or followed by a schwa.", m.Probability)
}

func (m simplify) build(b *builder) (system, error) {
	table, err := b.Phones.Get(b.store)
	if err != nil {
		return system{}, err
	}
	return b.withVariants(b.From, func(original *lexicon.Lexicon, usable func([]string) bool) (*lexicon.Lexicon, error) {
		return bilingual.Simplify(original, table, bilingual.SimplifyOptions{Probability: m.Probability, Usable: usable})
	})
}

// withVariants expands the original lexicon, and joins that with a system's own variants.
// usable tests a pronunciation, since a tied list lacks most triphones.
func (b *builder) withVariants(s system, expand func(original *lexicon.Lexicon, usable func([]string) bool) (*lexicon.Lexicon, error)) (system, error) {
	original, compiler, err := b.open(b.Original)
	if err != nil {
		return s, err
	}
	lex, err := original.Lexicon()
	if err != nil {
		return s, err
	}
	lex, err = suitable(expand(lex, func(phones []string) bool {
		_, err := compiler.Sequence([][]string{phones})
		return err == nil
	}))
	if err != nil {
		return s, err
	}
	if !s.Lexicon.IsZero() {
		earlier, err := b.lexicon(s)
		if err != nil {
			return s, err
		}
		expansion.Join(lex, earlier)
	}
	s.Lexicon, err = keep(b, "lexicon", lex)
	return s, err
}

// listenTask finds how each word was said.
type listenTask struct {
	Phones cache.Ref[*phonetics.Table]
	// Proposed, if set, offers the changes. Otherwise this is a first pass from Start.
	Proposed cache.Ref[*pronounce.Accent]
	Start    pronounce.Start
}

func (t listenTask) run(w *worker, s system, all excerpts) (found result, err error) {
	r, compiler, err := w.open(s)
	if err != nil {
		return found, err
	}
	l := &pronounce.Listener{Models: r.Models, Compiler: compiler, Jobs: r.Options().Jobs}
	if l.Language, err = w.language(s, t.Phones); err != nil {
		return found, err
	}
	var proposed *pronounce.Accent
	if !t.Proposed.IsZero() {
		if proposed, err = t.Proposed.Get(w.store); err != nil {
			return found, err
		}
	}
	opts := pronounce.DefaultLearnOptions(pronounce.TableMethod)
	opts.Start = t.Start
	pass, err := l.Pass(proposed, opts)
	if err != nil {
		return found, err
	}
	progress := progressOf(r, "listening")
	progress(0, len(all))
	l.Done = func(_ string, skipped error) {
		found.Findings = append(found.Findings, finding{Failed: skipped != nil})
		progress(len(found.Findings), len(all))
	}
	for spoken, err := range l.Listen(evidence.Transcribed(w.ctx, all.corpus(w.store)), pass) {
		if err != nil {
			return found, err
		}
		found.Findings[len(found.Findings)-1].Heard = spoken.Observations
	}
	return found, nil
}

// listeningSpeech bounds the speech that pronunciations are learnt from, and so their memory.
func listeningSpeech(all excerpts) excerpts { return all.thinned(4 * 3600) }

// learnAccent listens with a system's models and the original lexicon. It also returns what the last pass heard.
func (w *worker) learnAccent(s system, in inputs, how pronounce.Method, start pronounce.Start) (_ *pronounce.Accent, heard []finding, _ error) {
	language, err := w.language(s, in.Phones)
	if err != nil {
		return nil, nil, err
	}
	opts := pronounce.DefaultLearnOptions(how)
	opts.Start = start
	j := job{s.acoustic(), listeningSpeech(in.Speech), listenTask{Phones: in.Phones, Start: start}}
	var failure error
	learnt, err := language.Learn(func(proposed *pronounce.Accent) (*pronounce.Counts, error) {
		if proposed != nil {
			// It follows from the pass before and the method.
			ref := cache.Ref[*pronounce.Accent]{Key: cache.KeyOf(fmt.Sprint(cache.KeyOf(j), cache.KeyOf(opts))), Ext: "accent"}
			if j.Task, failure = (listenTask{Phones: in.Phones, Proposed: ref}), ref.Put(w.store, proposed); failure != nil {
				return nil, failure
			}
		}
		heard, failure = w.findings(j.System, j.Speech, j.Task)
		var counts pronounce.Counts
		for _, f := range heard {
			counts.Add(f.Heard...)
		}
		return &counts, failure
	}, opts)
	if err != nil && failure == nil {
		err = unsuitedError{err}
	}
	return learnt, heard, err
}
