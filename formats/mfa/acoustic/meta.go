package acoustic

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
)

// Meta is what a model's meta.json or meta.yaml says, with MFA 3's defaults for the rest.
type Meta struct {
	Features Features `yaml:"-"`
	// Silence may be said between words, and Noise stands for unknown ones.
	Silence string `yaml:"optional_silence_phone"`
	Noise   string `yaml:"oov_phone"`
	// The probabilities of silence after a word and at the start, and the corrections for the end.
	SilenceProbability float64 `yaml:"silence_probability"`
	InitialSilence     float64 `yaml:"initial_silence_probability"`
	FinalSilence       float64 `yaml:"final_silence_correction"`
	FinalNonSilence    float64 `yaml:"final_non_silence_correction"`
}

// Features describe Kaldi's MFCCs, and what is done to them.
type Features struct {
	Rate        float64 `yaml:"sample_frequency"`
	Window      float64 `yaml:"frame_length"`
	Shift       float64 `yaml:"frame_shift"`
	SnipEdges   bool    `yaml:"snip_edges"`
	Dither      float64 `yaml:"dither"`
	PreEmphasis float64 `yaml:"preemphasis_coefficient"`
	Channels    int     `yaml:"num_mel_bins"`
	Low         float64 `yaml:"low_frequency"`
	High        float64 `yaml:"high_frequency"`
	Cepstra     int     `yaml:"num_coefficients"`
	Lifter      float64 `yaml:"cepstral_lifter"`
	Energy      bool    `yaml:"use_energy"`
	RawEnergy   bool    `yaml:"raw_energy"`
	EnergyFloor float64 `yaml:"energy_floor"`
	CMVN        bool    `yaml:"uses_cmvn"`
	FMLLR       bool    `yaml:"uses_speaker_adaptation"`
	Left        int     `yaml:"splice_left_context"`
	Right       int     `yaml:"splice_right_context"`
	// LDA is the model's lda.mat. Without one, the features have deltas.
	LDA *feature.Matrix `yaml:"-"`
}

type metaFile struct {
	Meta         `yaml:",inline"`
	Architecture string         `yaml:"architecture"`
	Language     string         `yaml:"language"`
	Phones       []string       `yaml:"phones"`
	Numbers      map[string]int `yaml:"phone_mapping"`
	FeatureNode  yaml.Node      `yaml:"features"`
}

type featureSection struct {
	Features      `yaml:",inline"`
	Type          string               `yaml:"type"`
	FormerFMLLR   bool                 `yaml:"fmllr"`
	SilenceWeight float64              `yaml:"silence_weight"`
	Others        map[string]yaml.Node `yaml:",inline"`
}

// inert settings follow from the model's files, or matter only with pitch.
var inert = strings.Fields("allow_downsample allow_upsample deltas uses_deltas lda splices uses_splices min_f0 max_f0 delta_pitch penalty_factor")

// unsupported settings must be false.
var unsupported = strings.Fields("pitch use_pitch use_voicing use_delta_pitch uses_voiced ivectors")

// readMeta reads both forms, since JSON is YAML too.
func readMeta(in *formats.Input) (*metaFile, error) {
	m := &metaFile{Architecture: "gmm-hmm", Meta: Meta{
		Silence: "sil", Noise: "spn", SilenceProbability: 0.5, InitialSilence: 0.5, FinalSilence: 1, FinalNonSilence: 1,
	}}
	f := featureSection{Type: "mfcc", Features: Features{
		Rate: 16000, Window: 25, Shift: 10, PreEmphasis: 0.97, Channels: 23, Low: 20, High: 7800,
		Cepstra: 13, Lifter: 22, RawEnergy: true, CMVN: true, Left: 3, Right: 3,
	}}
	err := yaml.NewDecoder(in.Text()).Decode(m)
	if node := m.FeatureNode; err == nil && node.Kind == yaml.ScalarNode { // MFA 1
		f.Type, f.SnipEdges, f.Dither = strings.TrimSuffix(node.Value, "+deltas"), true, 1
	} else if err == nil && !node.IsZero() {
		err = node.Decode(&f)
	}
	if errors.Is(err, io.EOF) {
		return nil, in.Errorf("the file is empty")
	} else if wrong, ok := errors.AsType[*yaml.TypeError](err); ok {
		return nil, in.Errorf("a value is of the wrong type: %s", wrong.Errors[0])
	} else if err != nil {
		return nil, in.Wrap(err)
	}
	at := formats.Position{File: in.Name}
	for _, name := range slices.Sorted(maps.Keys(f.Others)) {
		node, on := f.Others[name], false
		switch {
		case slices.Contains(inert, name):
		case !slices.Contains(unsupported, name):
			in.Options.Warnf(at, "unknown-setting", "the feature setting %q is unknown, and is not applied", name)
		case node.Decode(&on) != nil || on:
			return nil, formats.Position{File: in.Name, Line: node.Line, Column: node.Column}.Errorf("the model needs %s, which is not supported: only MFCCs are", name)
		}
	}
	if f.SilenceWeight != 0 {
		in.Options.Warnf(at, "unknown-setting", "silence_weight is not applied: fMLLR leaves silence out")
	}
	if m.Language != "" && m.Language != "unknown" {
		in.Options.Warnf(at, "tokeniser", "MFA's tokeniser for %s is not applied: words end at spaces and punctuation", m.Language)
	}
	m.Features = f.Features
	m.Features.FMLLR = f.FMLLR || f.FormerFMLLR
	switch {
	case m.Architecture != "gmm-hmm":
		err = fmt.Errorf("the architecture %q is not supported, only gmm-hmm", m.Architecture)
	case f.Type != "mfcc":
		err = fmt.Errorf("features of the type %q are not supported, only mfcc", f.Type)
	case !(f.Rate >= 1000 && f.Rate <= 384000 && f.Shift >= 1 && f.Window >= f.Shift && f.Window <= 1000):
		err = errors.New("sample_frequency, frame_shift or frame_length is out of range")
	case !(min(m.SilenceProbability, m.InitialSilence) > 0 && max(m.SilenceProbability, m.InitialSilence) < 1):
		err = errors.New("silence_probability and initial_silence_probability must lie between 0 and 1")
	}
	return m, in.Wrap(err)
}

// phoneTables returns the numberings that a model without a phones.txt may have. No two are
// of one size, so at most one fits.
func (m *metaFile) phoneTables() (tables [][]byte) {
	if len(m.Numbers) > 0 {
		var table []byte
		for _, name := range slices.Sorted(maps.Keys(m.Numbers)) {
			table = fmt.Appendln(table, name, m.Numbers[name])
		}
		return [][]byte{table}
	}
	for _, marks := range [][]string{{"", "_B", "_E", "_I", "_S"}, {""}} {
		for _, silences := range [][]string{{"sil", "sp", "spn"}, {m.Silence, m.Noise}} {
			table, n := []byte("<eps> 0\n"), 0
			for i, phone := range slices.Concat(silences, slices.Sorted(slices.Values(m.Phones))) {
				for _, mark := range marks {
					if mark != "" || len(marks) == 1 || i < len(silences) {
						n++
						table = fmt.Appendln(table, phone+mark, n)
					}
				}
			}
			tables = append(tables, table)
		}
	}
	return tables
}
