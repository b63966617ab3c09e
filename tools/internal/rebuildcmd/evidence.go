package rebuildcmd

import (
	"errors"
	"iter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/reconstruct"
)

// evidence is the flags that both commands share.
type evidence struct {
	Model   recogniser.ModelFlags   `embed:""`
	Lexicon recogniser.LexiconFlags `embed:""`
	Data    recogniser.DataFlags    `embed:""`

	MinRatio float64 `group:"Accent units" default:"10.83" placeholder:"F" help:"The least likelihood ratio of an accent unit (default 10.83)."`
	MinCount int     `group:"Accent units" default:"10" placeholder:"N" help:"The fewest occurrences of one (default 10)."`
	Distance float64 `group:"Accent units" placeholder:"F" help:"The acoustic distance above which a unit belongs in the lexicon; by default the farthest quarter do."`
}

func (e *evidence) thresholds() reconstruct.Thresholds {
	return reconstruct.Thresholds{MinRatio: e.MinRatio, MinCount: e.MinCount, Distance: e.Distance}
}

// Labelled is speech with the phone that was said for each canonical one.
type Labelled struct {
	Counts reconstruct.Counts
	Speech reconstruct.Speech
}

func (e *evidence) label(env *cli.Env, system *recogniser.System) (*lexicon.Lexicon, *Labelled, error) {
	lex, compiler, err := e.Lexicon.Load(env, system)
	if err != nil {
		return nil, nil, err
	}
	data, err := e.Data.Load(env, system)
	if err != nil {
		return nil, nil, err
	}
	if err := data.NeedTranscripts(); err != nil {
		return nil, nil, err
	}
	labelled, err := Label(env, system, compiler, data, data.Speech.All(), data.Speech.Len())
	return lex, labelled, err
}

// Label labels utterances that can be listed repeatedly. Only the labels stay in
// memory; total is for the progress bar.
func Label(env *cli.Env, system *recogniser.System, compiler *decode.Compiler, data *recogniser.Data, utterances iter.Seq2[*speech.Utterance, error], total int) (*Labelled, error) {
	labeller, err := reconstruct.NewLabeller(system.Models)
	if err != nil {
		return nil, err
	}
	l := &Labelled{Counts: reconstruct.Counts{}}
	var segments [][]reconstruct.Segment
	for o, err := range recogniser.Each(env, "labelling", utterances, total, func(d *decode.Decoder, u *speech.Utterance) ([]reconstruct.Segment, error) {
		graph, err := data.Graph(compiler, u)
		if err != nil {
			return nil, err
		}
		features, err := u.Load()
		if err != nil {
			return nil, err
		}
		return labeller.Label(d, features, graph)
	}) {
		if err != nil {
			return nil, err
		}
		if o.Err != nil {
			env.Warn(formats.Problem{Code: "skipped", Message: "left out " + o.Err.Error()})
		}
		l.Counts.Add(o.Value)
		segments = append(segments, o.Value)
	}
	if len(l.Counts) == 0 {
		return nil, errors.New("no utterance could be aligned")
	}
	l.Speech = func(yield func(reconstruct.Utterance, error) bool) {
		n := -1
		for u, err := range utterances {
			var labelled reconstruct.Utterance
			if n++; err == nil {
				if n >= len(segments) || segments[n] == nil {
					continue
				}
				labelled.Name, labelled.Segments = u.Name, segments[n]
				labelled.Features, err = u.Load()
			}
			if !yield(labelled, err) {
				return
			}
		}
	}
	return l, nil
}
