package bilingualcmd

import (
	"errors"
	"fmt"
	"iter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/decode"
)

// DefaultPenalty is the score that each phone of the source's loop costs.
const DefaultPenalty = -10

// Listening compares a forced alignment by target models with a loop of source phones.
type Listening struct {
	Target   *recogniser.System
	Compiler *decode.Compiler
	Source   *hmm.Set
	Data     *recogniser.Data
	Penalty  float64
}

// Count adds the frames of some utterances to a tally. total is for the progress bar.
func (l Listening) Count(env *cli.Env, tally *bilingual.Tally, utterances iter.Seq2[*speech.Utterance, error], total int) error {
	if err := bilingual.Compatible(l.Target.Set, l.Source); err != nil {
		return err
	}
	free, err := bilingual.ForPhoneLoop(l.Source)
	if err != nil {
		return err
	}
	source, err := decode.NewModels(free)
	if err != nil {
		return err
	}
	loop, err := decode.NewPhoneCompiler(source).Loop()
	if err != nil {
		return fmt.Errorf("the source's phone loop: %w", err)
	}
	counted := 0
	for o, err := range recogniser.Each(env, "counting frames", utterances, total, func(d *decode.Decoder, u *speech.Utterance) (labels [2][]transcript.Label, err error) {
		graph, err := l.Data.Graph(l.Compiler, u)
		if err != nil {
			return labels, err
		}
		features, err := u.Load()
		if err != nil {
			return labels, err
		}
		for i, pass := range []struct {
			models *decode.Models
			graph  *decode.Graph
			search decode.Search
		}{{l.Target.Models, graph, recogniser.Alignment()}, {source, loop, decode.Search{Penalty: l.Penalty, Detail: decode.PhoneTimes}}} {
			if err := d.Load(pass.models, features); err != nil {
				return labels, err
			}
			found, err := d.Decode(pass.graph, pass.search)
			if err != nil {
				return labels, err
			}
			labels[i] = found.Utterance(decode.LabelStyle{Phones: true, LexiconPhones: true}).Labels()
		}
		return labels, nil
	}) {
		if err != nil {
			return err
		}
		if o.Err != nil {
			env.Warn(formats.Problem{Code: "skipped", Message: "left out " + o.Err.Error()})
			continue
		}
		if err := tally.AddFrames(o.Value[0], o.Value[1]); err != nil {
			return err
		}
		counted++
	}
	if counted == 0 {
		return errors.New("no utterance could be aligned")
	}
	return nil
}

func (c *mapCommand) bySpeech(env *cli.Env) (_ []bilingual.Ranking, err error) {
	l := Listening{Penalty: c.Penalty}
	if l.Target, err = c.Model.Load(env); err != nil {
		return nil, err
	}
	if _, l.Compiler, err = c.Lexicon.Load(env, l.Target); err != nil {
		return nil, err
	}
	if l.Data, err = c.Data.Load(env, l.Target); err != nil {
		return nil, err
	}
	if err := l.Data.NeedTranscripts(); err != nil {
		return nil, err
	}
	if l.Source, err = c.Source.Load(env); err != nil {
		return nil, err
	}
	tally := bilingual.Tally{Ignore: c.ignores}
	if err := l.Count(env, &tally, l.Data.Speech.All(), l.Data.Speech.Len()); err != nil {
		return nil, err
	}
	return tally.Rank(), nil
}
