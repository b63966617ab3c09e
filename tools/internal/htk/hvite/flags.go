package hvite

import (
	"errors"
	"strings"

	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/decode"
)

type hvite struct {
	Align         bool           `short:"a" help:"Align each file with its labels."`
	Boundary      string         `short:"b" placeholder:"WORD" help:"With -a, put this word at both ends."`
	TiedPruning   float64        `short:"c" placeholder:"F" help:"Accepted for tied mixtures, whose components are all computed."`
	ModelDir      string         `short:"d" placeholder:"DIR" help:"Find model files there."`
	States        bool           `short:"f" help:"Write the times of states."`
	MLF           string         `short:"i" name:"output-mlf" placeholder:"FILE" help:"Write all labels to this MLF."`
	LabelDir      string         `short:"l" placeholder:"DIR" help:"Folder for output labels and lattices."`
	Models        bool           `short:"m" help:"Write the times of models."`
	NBest         htkcli.Numbers `short:"n" name:"nbest" most:"2" placeholder:"I [N]" help:"Keep I predecessors of each word, and write N alternatives."`
	LabelFormat   string         `short:"o" placeholder:"NCSTWMX" help:"Normalise scores, Centre times; no Scores, Times, Words, Models, conteXts."`
	Penalty       float64        `short:"p" placeholder:"F" help:"Added for each word."`
	LatticeFields string         `short:"q" default:"tvaldmn" placeholder:"Atvaldmnr" help:"What a lattice holds."`
	PronScale     float64        `short:"r" default:"1" placeholder:"F" help:"Weight of pronunciation probabilities."`
	Scale         float64        `short:"s" default:"1" placeholder:"F" help:"Weight of the network's scores."`
	Beam          htkcli.Numbers `short:"t" most:"3" placeholder:"F [STEP LIMIT]" help:"Beam, and how it widens when no path survives."`
	MaxActive     int            `short:"u" placeholder:"N" help:"Most models in the beam."`
	WordBeam      float64        `short:"v" placeholder:"F" help:"Beam for word ends."`
	Network       htkcli.Groups  `short:"w" least:"0" most:"1" placeholder:"[FILE]" help:"Recognise with this network, or with each file's own lattice."`
	ModelExt      string         `short:"x" placeholder:"EXT" help:"Extension of model files."`
	LabelExt      string         `short:"y" default:"rec" placeholder:"EXT" help:"Extension of output labels."`
	LatticeExt    string         `short:"z" placeholder:"EXT" help:"Write lattices with this extension."`
	DataFormat    string         `short:"F" placeholder:"FORMAT" help:"Format of the speech."`
	InputFormat   string         `short:"G" placeholder:"FORMAT" help:"Format of input labels."`
	MacroFiles    []string       `short:"H" sep:"none" placeholder:"FILE" help:"Read models from this MMF."`
	InputMLFs     []string       `short:"I" name:"input-mlf" sep:"none" placeholder:"FILE" help:"Read labels from this MLF."`
	InputDir      string         `short:"L" placeholder:"DIR" help:"Folder of input labels or lattices."`
	OutputFormat  string         `short:"P" placeholder:"FORMAT" help:"Format of output labels: only HTK."`
	InputExt      string         `short:"X" placeholder:"EXT" help:"Extension of input labels or lattices; lab by default."`

	UseTransforms         bool          `short:"k" help:"Apply each speaker's input transform."`
	OutputTransforms      htkcli.Groups `short:"K" least:"1" most:"2" placeholder:"DIR [EXT]" help:"Estimate each speaker's transform from the result, and write it there."`
	Binary                bool          `short:"B" help:"Write transforms in binary."`
	htkcli.TransformFlags `embed:""`

	Shard flags.Shard `placeholder:"I/N" help:"Take only every Nth file, from the Ith."`

	SaveAudio   bool   `short:"e" hidden:""`
	ReplayAudio bool   `short:"g" hidden:""`
	Incremental string `short:"j" hidden:""`

	herest cli.Command
}

func (h *hvite) check() error {
	switch {
	case h.SaveAudio || h.ReplayAudio:
		return errors.New("-e and -g are not supported: there is no direct audio input")
	case h.Incremental != "":
		return errors.New("-j is not supported: estimate transforms in a batch with -K")
	case h.OutputFormat != "" && !strings.EqualFold(h.OutputFormat, "HTK"):
		return errors.New("-P is supported only for HTK: convert the labels afterwards")
	case !h.Align && len(h.Network) == 0:
		return errors.New("give -a or -w")
	case strings.Trim(h.LabelFormat, "NCSTWMX") != "":
		return errors.New("-o takes the letters NCSTWMX")
	case strings.Contains(h.LatticeFields, "B"):
		return errors.New("-q B is not supported: lattices are written as text")
	case strings.Trim(h.LatticeFields, "Atvaldmnr") != "":
		return errors.New("-q takes the letters Atvaldmnr")
	case len(h.Beam) == 2:
		return errors.New("-t takes one number or three")
	}
	return nil
}

func (h *hvite) search(call *htkcli.Call) (decode.Search, error) {
	s := decode.Search{Scale: h.Scale, PronunciationScale: h.PronScale, Penalty: h.Penalty, MaxActive: h.MaxActive, WordBeam: h.WordBeam}
	beams, counts := append(h.Beam, 0, 0, 0), append(h.NBest, 0, 0)
	s.Beam, s.BeamStep, s.BeamLimit = beams[0], beams[1], beams[2]
	if s.NBest = int(counts[1]); s.NBest > 1 || h.LatticeExt != "" {
		s.Predecessors = max(int(counts[0]), 1)
	}
	if h.States {
		s.Detail = decode.StateTimes
	} else if h.Models || len(h.OutputTransforms) > 0 {
		s.Detail = decode.PhoneTimes
	}
	if err := errors.Join(h.check(), s.Validate()); err != nil {
		return s, cli.Usagef("%w", err)
	}
	scope := call.Config.For("HNET", "HREC")
	if s.Detail > decode.WordTimes {
		scope.Refuse("MARKLOGHMM", "F")
	}
	s.Partial = scope.Bool("FORCEOUT", false)
	return s, scope.Err()
}

func (h *hvite) style() decode.LabelStyle {
	has := func(letter string) bool { return strings.Contains(h.LabelFormat, letter) }
	return decode.LabelStyle{
		Phones: h.Models, States: h.States, Normalise: has("N"), Centres: has("C"),
		NoScores: has("S"), NoTimes: has("T"), NoWords: has("W"), NoModels: has("M"), NoContext: has("X"),
		SingleDurations: true,
	}
}
