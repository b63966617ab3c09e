package adapt

import (
	"fmt"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/phoneset"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// listenWork finds how each word was said.
type listenWork struct {
	// Accent, if set, proposes the changes. Otherwise phones are recognised freely.
	Accent key
	Scale  float64
}

func (w *world) phoneTable() (*phonetics.Table, error) {
	return phoneset.Resolve("--phone-set", w.inputs.PhoneSet, pronounce.PhoneNames(w.lexicon), formats.Options{Encoding: w.env.Encoding})
}

func (w *world) language() (*pronounce.Language, error) {
	if w.ownLanguage != nil {
		return w.ownLanguage, nil
	}
	table, err := w.phoneTable()
	if err == nil {
		w.ownLanguage, err = pronounce.NewLanguage(w.lexicon, table, w.base.Models.Phones()...)
	}
	return w.ownLanguage, err
}

func (w *world) listen(t task, data *recogniser.Data) (r result, err error) {
	progress := w.env.Progress("listening", len(t.Indexes))
	defer progress.Done()
	l := &pronounce.Listener{Jobs: w.env.Jobs, Done: func(string, error) { progress.Step() }}
	if l.Language, err = w.language(); err != nil {
		return r, err
	}
	prepared, compiler, err := w.prepare(t.System)
	if err != nil {
		return r, err
	}
	l.Models, l.Compiler = prepared.Models, compiler
	pass, err := w.pass(l, t.Listen)
	if err != nil {
		return r, err
	}
	for spoken, err := range l.Listen(indexed(data, t.Indexes), pass) {
		if err != nil {
			return r, err
		}
		index, err := strconv.Atoi(spoken.Name)
		if err != nil {
			return r, err
		}
		r.Utterances = append(r.Utterances, finding{Index: index, Heard: spoken.Observations})
	}
	return r, nil
}

func (w *world) pass(l *pronounce.Listener, work *listenWork) (pronounce.Pass, error) {
	if work.Accent == "" {
		return l.Recognised(work.Scale)
	}
	accent, err := get[*pronounce.Accent](w.store, work.Accent, "accent")
	if err != nil {
		return pronounce.Pass{}, err
	}
	accent.RuleThreshold = 0
	return l.Predicted(accent, work.Scale), nil
}

// indexed names utterances by their places, since names need not be distinct.
func indexed(data *recogniser.Data, indexes []int) pronounce.Speech {
	return func(yield func(pronounce.Utterance, error) bool) {
		n := 0
		for u, err := range selected(data.Speech, indexes) {
			var spoken pronounce.Utterance
			if err == nil {
				spoken = pronounce.Utterance{Name: strconv.Itoa(indexes[n]), Load: u.Load}
				spoken.Words, err = data.Words(u)
			}
			if n++; !yield(spoken, err) {
				return
			}
		}
	}
}

// listenSeconds bounds the speech that pronunciations are learnt from, and so their memory.
const listenSeconds = 4 * 3600

// hear runs one pass of listening, with a system's models and the original lexicon.
func (p *pipeline) hear(s system, speech part, work listenWork) ([]finding, error) {
	s.Lexicon, s.Expanded = p.original.Lexicon, false
	speech = speech.thinned(listenSeconds)
	t := newTask(s, speech)
	t.Listen = &work
	return p.findings(keyOf("listen", string(s.Model), string(s.Lexicon), speech.key(), p.inputs.PhoneSet, fmt.Sprint(work)), t)
}

// learnAccent stores an accent, and returns its key with what its last pass heard.
func (p *pipeline) learnAccent(s system, speech part, how pronounce.Method) (k key, heard []finding, err error) {
	language, err := p.language()
	if err != nil {
		return "", nil, inapplicable{err}
	}
	opts := pronounce.DefaultLearnOptions(how)
	for pass := range opts.Passes {
		if heard, err = p.hear(s, speech, listenWork{Accent: k, Scale: opts.Scale}); err != nil {
			return "", nil, err
		}
		k = keyOf("accent", string(s.Model), string(p.original.Lexicon), speech.key(), p.inputs.PhoneSet, string(how), strconv.Itoa(pass))
		_, err = cached(p.store, k, "accent", func() (*pronounce.Accent, error) {
			var counts pronounce.Counts
			for _, f := range heard {
				counts.Add(f.Heard...)
			}
			if how == pronounce.TreeMethod && pass == 0 && opts.Passes > 1 {
				return applicable(language.Confusions(&counts, opts.Confusion))
			}
			return applicable(language.Estimate(&counts, opts))
		})
		if err != nil {
			return "", nil, err
		}
	}
	return k, heard, nil
}

// variants adds pronunciations, at most perWord to a word.
func (p *pipeline) variants(how pronounce.Method, perWord int) method {
	return method{
		name: string(how), label: fmt.Sprintf("%s(%d)", how, perWord),
		description: fmt.Sprintf("Pronunciation variants from %s, as by 'lexicon expand --max-variants %d'.", how, perWord),
		apply: func(k key, s system, speech part) (_ system, err error) {
			if s.Accent, _, err = p.learnAccent(s, speech, how); err != nil {
				return s, err
			}
			accent, err := get[*pronounce.Accent](p.store, s.Accent, "accent")
			if err != nil {
				return s, err
			}
			opts := pronounce.DefaultExpandOptions()
			opts.PerWord = perWord
			if opts.Usable, err = p.hasModels(); err != nil {
				return s, err
			}
			expansion, err := applicable(pronounce.Expand(p.lexicon, opts, accent))
			if err != nil {
				return s, err
			}
			return p.withVariants(s, k, expansion.Lexicon)
		},
	}
}

// hasModels returns a test for pronunciations, since a tied list lacks most triphones.
func (p *pipeline) hasModels() (func([]string) bool, error) {
	_, compiler, err := p.prepare(p.original)
	return func(phones []string) bool {
		_, err := compiler.Sequence([][]string{phones})
		return err == nil
	}, err
}
