package modeladapt

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/train"
)

// A labeller names the models that emitted an utterance.
type labeller func(*decode.Decoder, *speech.Utterance) ([]string, error)

// labeller returns the speech, under its speakers' transforms if the models want such, and the way to label it.
func (c *adapt) labeller(env *cli.Env, system *recogniser.Recogniser) (*speech.Corpus, labeller, error) {
	named, supervised := c.Data, c.Data.Transcripts != "" || c.PhoneLabels != ""
	if c.Data.Transcripts != "" && c.PhoneLabels != "" {
		return nil, nil, cli.Usagef("give --transcripts or --phone-labels, not both")
	}
	if supervised && c.Grammar.Given() {
		env.Warnf("the speech has labels, so --network and --lm are not used; leave the labels out for a first recognition pass")
	}
	named.Transcripts = cmp.Or(c.PhoneLabels, named.Transcripts)
	data, err := named.Load(env, system)
	if err != nil {
		return nil, nil, err
	}
	if c.PhoneLabels != "" {
		transforms, err := transformsFromPhones(env, system, data)
		return data.With(transforms), fromPhones(system, c.PhoneLabels), err
	}
	if !c.Grammar.Given() && !data.Transcribed() {
		return nil, nil, cli.Usagef("give --transcripts or --phone-labels, or --network or --lm for a first recognition pass")
	}
	compiler, err := system.Compiler()
	if err != nil {
		return nil, nil, err
	}
	if supervised || !c.Grammar.Given() {
		if err := data.NeedTranscripts(); err != nil {
			return nil, nil, err
		}
		graph := func(u *speech.Utterance) (*decode.Graph, error) { return u.Graph(compiler) }
		data, err = system.Prepare(env.Context, data, recogniser.Supervision{Compiler: compiler})
		return data, fromSearch(system, graph, system.Alignment()), err
	}
	search, err := c.Search.For(system)
	if err != nil {
		return nil, nil, err
	}
	grammar, err := c.Grammar.Load(env)
	if err != nil {
		return nil, nil, err
	}
	graph, err := grammar.Compile(compiler, env.Warn)
	if search.Detail = decode.PhoneTimes; err == nil {
		data, err = system.Prepare(env.Context, data, recogniser.Supervision{Graph: graph, Search: search})
	}
	return data, fromSearch(system, func(*speech.Utterance) (*decode.Graph, error) { return graph, nil }, search), err
}

func fromSearch(system *recogniser.Recogniser, graphOf func(*speech.Utterance) (*decode.Graph, error), search decode.Search) labeller {
	return func(decoder *decode.Decoder, u *speech.Utterance) ([]string, error) {
		graph, err := graphOf(u)
		if err != nil {
			return nil, err
		}
		result, err := system.Decode(decoder, u, graph, search)
		if err != nil {
			return nil, err
		}
		var names []string
		for _, w := range result.Words {
			for _, p := range w.Phones {
				names = append(names, p.Model.Name)
			}
		}
		return names, nil
	}
}

// fromPhones takes labels that name models as they are, and gives plain phones
// the contexts that the models have.
func fromPhones(system *recogniser.Recogniser, path string) labeller {
	inContext := func(name string) bool { return hmm.Centre(name) != name }
	compiler := decode.NewPhoneCompiler(system.Models)
	plain := !slices.ContainsFunc(system.Set.Models, func(m *hmm.Model) bool { return inContext(m.Name) })
	return func(_ *decode.Decoder, u *speech.Utterance) ([]string, error) {
		t, err := u.Transcript()
		if err != nil {
			return nil, err
		}
		names := transcript.Names(t.Labels())
		if plain || slices.ContainsFunc(names, inContext) {
			for _, l := range t.Labels() {
				if system.Models.Find(l.Name) == nil {
					return nil, formats.Position{File: path, Line: l.Line}.Errorf("found %q, expected the name of a model; give words with --transcripts and --lexicon", l.Name)
				}
			}
			return names, nil
		}
		var phones [][]string
		for i := range names {
			phones = append(phones, names[i:i+1])
		}
		models, err := compiler.Sequence(phones)
		names = nil
		for _, m := range models {
			names = append(names, m.Name)
		}
		return names, err
	}
}

// transformsFromPhones aligns the labels' phones, in whatever contexts they were named.
func transformsFromPhones(env *cli.Env, system *recogniser.Recogniser, data *speech.Corpus) (speech.Transforms, error) {
	if !system.System().SpeakerAdaptive {
		return nil, nil
	}
	var all []*speech.Utterance
	for u, err := range data.All() {
		if err != nil {
			return nil, err
		}
		var phones []string
		if t, err := u.Transcript(); err == nil { // the labeller reports one that is missing
			for _, l := range t.Labels() {
				phones = append(phones, hmm.Centre(l.Name))
			}
		}
		all = append(all, speech.NewUtterance(u.Name, u.Speaker, phones, u.Load))
	}
	return system.EstimateTransforms(env.Context, speech.NewCorpus(all), recogniser.Supervision{Compiler: decode.NewPhoneCompiler(system.Models)})
}

// labelAll labels the utterances once, for all passes. One that the search
// cannot get through is left out with a warning; any other fault is an error.
func labelAll(env *cli.Env, utterances []*speech.Utterance, label labeller) (map[*speech.Utterance][]string, error) {
	labelled := map[*speech.Utterance][]string{}
	for o, err := range recogniser.Each(env.Context, flags.Options(env), "labelling", speech.NewCorpus(utterances), label) {
		switch {
		case err != nil:
			return nil, err
		case errors.Is(o.Err, decode.ErrNoPath):
			env.Warn(formats.Problem{Code: "skipped", Message: fmt.Sprintf("%v; it is skipped", o.Err)})
		case o.Err != nil:
			return nil, o.Err
		default:
			labelled[o.Utterance] = o.Value
		}
	}
	if len(labelled) == 0 && len(utterances) > 0 {
		return nil, train.ErrNoSpeech
	}
	return labelled, nil
}
