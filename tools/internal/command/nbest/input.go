package nbest

import (
	"iter"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// kaldiScale is the acoustic scale at which Kaldi's recipes decode.
const kaldiScale = "0.1"

// inputFlags say how to read hypotheses.
type inputFlags struct {
	From          string `group:"Hypotheses" placeholder:"FORMAT" help:"Their format; by default it is detected."`
	Words         string `group:"Hypotheses" placeholder:"FILE" help:"Kaldi's words.txt."`
	AcousticScale string `group:"Hypotheses" placeholder:"X" help:"Weight of their acoustic scores; by default the header's, or 0.1 for Kaldi."`
	FrameShift    string `group:"Hypotheses" placeholder:"SECONDS" help:"Time between Kaldi's frames; 0.01 by default."`
	Ranks         string `group:"Hypotheses" placeholder:"yes|no" help:"Whether Kaldi's keys end in -RANK."`
	Alignments    string `group:"Hypotheses" placeholder:"FILE" help:"The alignments that go with a table of n-best words."`
	LMCosts       string `group:"Hypotheses" name:"lm-costs" placeholder:"FILE" help:"Its graph costs."`
	AcousticCosts string `group:"Hypotheses" placeholder:"FILE" help:"Its acoustic costs."`
}

// scaleFlags replace the rest of the input's scales.
type scaleFlags struct {
	LMScale     string `group:"Hypotheses" name:"lm-scale" placeholder:"X" help:"Weight of their language scores; by default the header's, or 1."`
	WordPenalty string `group:"Hypotheses" placeholder:"X" help:"Added for each of their words; by default the header's, or 0."`
}

// source is an open file of hypotheses.
type source struct {
	*formats.Input
	format *formats.Format
}

func (f inputFlags) open(env *cli.Env, path string, scales scaleFlags) (*source, error) {
	if _, err := formats.Lookup(f.From); f.From != "" && err != nil {
		return nil, cli.Usagef("%w", err)
	}
	opts := env.Options()
	opts.Format, opts.Settings = f.From, map[string]string{}
	for name, value := range map[string]string{
		"words": f.Words, "acoustic-scale": f.AcousticScale, "frame-shift": f.FrameShift, "ranks": f.Ranks,
		"alignments": f.Alignments, "lm-costs": f.LMCosts, "acoustic-costs": f.AcousticCosts,
		"lm-scale": scales.LMScale, "word-penalty": scales.WordPenalty,
	} {
		if value != "" {
			opts.Settings[name] = value
		}
	}
	in, err := formats.Open(path, opts)
	if err != nil {
		return nil, err
	}
	s := &source{Input: in}
	if s.format, err = in.Format(lattice.DataKind, nbest.DataKind, transcript.DataKind); err == nil {
		if _, ok := formats.Route(s.format.Kind, nbest.DataKind); !ok {
			err = in.Errorf("found %s data, expected n-best lists or lattices", s.format.Kind)
		}
	}
	if err != nil {
		_ = in.Close()
		return nil, err
	}
	if s.kaldi() && f.AcousticScale == "" && scales.LMScale == "" {
		in.Options = opts.With("acoustic-scale", kaldiScale)
	}
	return s, nil
}

func (s *source) kaldi() bool { return strings.HasPrefix(s.format.Name, "kaldi") }

// hypotheses is one utterance's, as a lattice or as a list.
type hypotheses struct {
	name    string
	lattice *lattice.Lattice
	list    *nbest.List
	labels  *transcript.Utterance // what the list was made of, if it was
}

func (s *source) all() iter.Seq2[hypotheses, error] {
	return func(yield func(hypotheses, error) bool) {
		for item, err := range s.format.Read(s.Input) {
			var h hypotheses
			switch item := item.(type) {
			case *lattice.Lattice:
				h = hypotheses{name: item.Name, lattice: item}
			case *nbest.List:
				h = hypotheses{name: item.Name, list: item}
			case *transcript.Utterance:
				if item.Search != nil {
					err = s.Errorf("found a search path, expected the hypotheses themselves")
				}
				h = hypotheses{name: item.Name, list: nbest.FromTranscript(item), labels: item}
			}
			if !yield(h, err) || err != nil {
				return
			}
		}
	}
}

// finder looks utterances up in a stream. It holds only those that it has had
// to pass, so files in the same order take no memory.
type finder struct {
	next   func() (*transcript.Utterance, error, bool)
	stop   func()
	passed map[string]*transcript.Utterance
}

func newFinder(path string, opts formats.Options) *finder {
	next, stop := iter.Pull2(formats.Read[*transcript.Utterance](path, opts))
	return &finder{next, stop, map[string]*transcript.Utterance{}}
}

// find returns nil if there is no such utterance.
func (f *finder) find(name string) (*transcript.Utterance, error) {
	u := f.passed[name]
	for delete(f.passed, name); u == nil; {
		next, err, ok := f.next()
		switch {
		case !ok || err != nil:
			return nil, err
		case next.Name == name:
			u = next
		default:
			f.passed[next.Name] = next
		}
	}
	return u, nil
}

// wordsOf returns the highest level of a transcript.
func wordsOf(u *transcript.Utterance) []transcript.Label {
	return transcript.Split(transcript.Level(u.Labels(), transcript.Depth(u.Labels())-1))
}

// wordOptions reads transcripts whose words may be Kaldi's numbers.
func (f inputFlags) wordOptions(env *cli.Env) formats.Options {
	if f.Words == "" {
		return env.Options()
	}
	return env.Options().With("words", f.Words)
}
