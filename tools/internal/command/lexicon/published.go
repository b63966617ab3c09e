package lexicon

import (
	"iter"
	"maps"
	"slices"

	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// checkPublished refuses the evidence and passes that a method's paper does not have.
// What the paper leaves open stays free.
func (e *evidenceFlags) checkPublished(method pronounce.Method) error {
	p := e.Pass
	switch trees := method == pronounce.TreeMethod; {
	case trees && !e.fromSpeech():
		return cli.Usagef("--as-published aligns the speech again through a temporary lexicon, so it needs --model and --speech")
	case trees && p != passFlags{Scale: p.Scale}:
		return cli.Usagef("--as-published sets the passes of the trees, so it does not go with --start, --passes, --radius, --change-penalty or --source-lexicon")
	case !trees && p != passFlags{Radius: p.Radius, SourceLexicon: p.SourceLexicon, SourcePhoneSet: p.SourcePhoneSet}:
		return cli.Usagef("--as-published aligns once among each phone's neighbours, so it does not go with --start, --passes, --pron-scale or --change-penalty")
	}
	return nil
}

// publishedOptions returns the expansion of the paper by which the accents were learnt.
func (f variantFlags) publishedOptions(accents []*pronounce.Accent) (pronounce.ExpandOptions, error) {
	method := accents[0].Method
	opts, free := pronounce.PublishedExpandOptions(method), variantFlags{}
	if method == pronounce.TableMethod {
		free.Threshold = f.Threshold // the paper tunes it for each accent
	}
	switch {
	case slices.ContainsFunc(accents, func(a *pronounce.Accent) bool { return !a.Published || a.Method != method }):
		return opts, cli.Usagef("an accent learnt --as-published joins only others that were, by the same method")
	case f != free:
		return opts, cli.Usagef("the accent was learnt --as-published, so its paper chooses the variants; of their flags only --threshold applies, and only to tables")
	}
	override(&opts.Threshold, f.Threshold)
	if err := opts.Validate(); err != nil {
		return opts, cli.Usagef("%w", err)
	}
	return opts, nil
}

// spokenByEach is [observer.spoken] with separate passes for each speaker, so that
// each is aligned through a temporary lexicon of their own.
func (w *observer) spokenByEach(opts pronounce.LearnOptions) (iter.Seq2[pronounce.Spoken, error], error) {
	opts, err := w.Pass.apply(w.env, opts)
	if err != nil {
		return nil, err
	}
	utterances := map[string][]pronounce.Utterance{}
	for u, err := range w.speech {
		if err != nil {
			return nil, err
		}
		utterances[u.Speaker] = append(utterances[u.Speaker], u)
	}
	w.progress = w.env.Progress("aligning", opts.Passes*w.total)
	return func(yield func(pronounce.Spoken, error) bool) {
		for _, speaker := range slices.Sorted(maps.Keys(utterances)) {
			speech := parallel.Each(utterances[speaker])
			pass, err := w.listener.LastPass(speech, opts)
			if err != nil {
				if slices.ContainsFunc(utterances[speaker], func(u pronounce.Utterance) bool { return !w.skipped[u.Name] }) {
					yield(pronounce.Spoken{}, err)
					return
				}
				continue // all that this speaker said was left out, with warnings
			}
			for s, err := range w.listener.Listen(speech, pass) {
				if !yield(s, err) {
					return
				}
			}
		}
	}, nil
}
