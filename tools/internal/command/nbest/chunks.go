package nbest

import (
	"errors"
	"fmt"
	"iter"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/network"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/rescore"
)

// chunkExamples cuts the speech into words by forced alignment, and recognises the
// phones of each word by itself, as Gruhn, Markov and Nakamura do for training.
func (c *learn) chunkExamples(env *cli.Env, corpus *speech.Corpus) (iter.Seq2[rescore.Example, error], error) {
	loop, err := c.chunkGraph(env)
	if err != nil {
		return nil, err
	}
	utterances := succeeding(env, recogniser.Each(env.Context, flags.Options(env), "recognising phones", corpus,
		func(d *decode.Decoder, u *speech.Utterance) ([]rescore.Example, error) { return c.chunks(d, u, loop) }))
	return func(yield func(rescore.Example, error) bool) {
		for examples, err := range utterances {
			if err != nil {
				yield(rescore.Example{}, err)
				return
			}
			for _, e := range examples {
				if !yield(e, nil) {
					return
				}
			}
		}
	}, nil
}

// chunkGraph is the phone recogniser without the silence at either end, which a word lacks.
func (c *learn) chunkGraph(env *cli.Env) (*decode.Graph, error) {
	grammar, err := c.Model.phoneGrammar(env, c.system, c.lex)
	if err != nil {
		return nil, err
	}
	if lm := grammar.LM; lm != nil {
		if len(lm.Orders) > 2 {
			return nil, cli.Usagef("--as-published recognises words' phones with a bigram, but --phone-lm has order %d", len(lm.Orders))
		}
		if grammar.Network, err = network.FromBackoff(lm, "<s>", "</s>", "<unk>"); err != nil {
			return nil, fmt.Errorf("%s: %w", grammar.Path, err)
		}
		grammar.LM = nil
	}
	unmark := func(word *string) {
		if nbest.IsSentenceMark(*word) {
			*word = ""
		}
	}
	for i := range grammar.Network.Nodes {
		unmark(&grammar.Network.Nodes[i].Word)
	}
	for i := range grammar.Network.Arcs {
		unmark(&grammar.Network.Arcs[i].Word)
	}
	return grammar.Compile(decode.NewPhoneCompiler(c.system.Models), env.Warn)
}

// chunks returns an example for each word of an utterance. They have no times, so
// training gives a word all the phones of its chunk.
func (c *learn) chunks(d *decode.Decoder, u *speech.Utterance, loop *decode.Graph) (examples []rescore.Example, _ error) {
	graph, err := u.Graph(c.compiler)
	if err != nil {
		return nil, err
	}
	features, err := u.Load()
	if err == nil {
		err = d.Load(c.system.Models, features)
	}
	if err != nil {
		return nil, err
	}
	aligned, err := d.Decode(graph, c.system.Alignment())
	if err != nil {
		return nil, err
	}
	for _, w := range aligned.Words {
		start, end := w.End, w.Start
		for _, p := range w.Phones {
			if !phonetics.IsSilence(p.Name) {
				start, end = min(start, p.Start), p.End
			}
		}
		if start >= end {
			continue
		}
		chunk := &feature.Matrix{Name: u.Name, Kind: features.Kind, Period: features.Period, Dim: features.Dim, Values: features.Values[start*features.Dim : end*features.Dim]}
		if err := d.Load(c.system.Models, chunk); err != nil {
			return nil, err
		}
		heard, err := d.Decode(loop, phoneSearch)
		if errors.Is(err, decode.ErrNoPath) {
			continue
		} else if err != nil {
			return nil, err
		}
		e := rescore.Example{Words: []transcript.Label{{Name: w.Pronunciation.Word}}}
		for _, p := range heard.Words {
			e.Phones = append(e.Phones, transcript.Label{Name: p.Pronunciation.Word})
		}
		examples = append(examples, e)
	}
	return examples, nil
}
