// Package mfa is the driver for the Montreal Forced Aligner: a model as a zip or a folder, and a dictionary.
package mfa

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/mfa/acoustic"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/internal/shell"
	"github.com/accentkit/accentkit/internal/typed"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// Driver takes a zip or a folder that has MFA's metadata. It takes any other file named .zip too, to say what is wrong with it.
var Driver = driver.Driver{
	Detect: func(files driver.Files, _ formats.Options) bool {
		return acoustic.Holds(files.Model[0]) || strings.EqualFold(filepath.Ext(files.Model[0]), ".zip")
	},
	Load: load,
}

const modelName, lexiconName, unknownWord = "model.zip", "lexicon.dict", "<unk>"

// transcriptScale is the inverse of the acoustic scale that mfa align logs.
const transcriptScale = 12

func load(_ context.Context, files driver.Files, opts formats.Options) (*driver.System, error) {
	if len(files.Model) > 1 || len(files.Config) > 0 || files.HMMList+files.Trees+files.Tree+files.Phones != "" {
		return nil, option.Errorf("%s is a whole model of MFA's, and takes no further model, list, tree, phone table or configuration", files.Model[0])
	}
	in, err := formats.OpenFile(files.Model[0], opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	set, err := acoustic.Read(in)
	if err != nil {
		return nil, err
	}
	meta, _ := acoustic.MetaOf(set)
	if meta.Features.FMLLR && set.SAT == nil { // the first pass then has the final models
		if set.SAT, err = hmm.NewSAT(set, set); err != nil {
			return nil, err
		}
	}
	var silences []string
	for _, phone := range []string{meta.Silence, meta.Noise, "sp"} {
		for _, mark := range []string{"", "_B", "_E", "_I", "_S"} {
			silences = append(silences, phone+mark)
		}
	}
	return &driver.System{
		Set: set, Features: speech.Options{Kaldi: features(meta.Features)}, Silences: silences,
		Words: decode.Options{
			Silence: meta.Silence, Unknown: unknownWord,
			Weights: decode.GraphWeights{SelfLoop: 0.1, Transition: 1, Silence: meta.SilenceProbability, TranscriptScale: transcriptScale},
		},
		Traits:   driver.Traits{FixedStates: true, CrossWord: true, SpeakerAdaptive: set.SAT != nil, Aligner: true},
		Complete: func(lex *lexicon.Lexicon) { complete(lex, meta) },
		Outputs:  []string{modelName, lexiconName, driver.OriginalLexicon(lexiconName)},
		Save: func(dir string, set *hmm.Set, lex *lexicon.Lexicon) error {
			return errors.Join(
				formats.Save(filepath.Join(dir, modelName), acoustic.Format, set, opts),
				formats.Save(filepath.Join(dir, lexiconName), "mfa-dict", withProbabilities(lex), opts),
			)
		},
		Saved: func(dir string, _ *hmm.Set) driver.Files {
			return driver.Files{Model: []string{filepath.Join(dir, modelName)}, Lexicon: filepath.Join(dir, lexiconName)}
		},
		Command: func(d driver.Decoding) driver.Command {
			in := func(name string) string { return filepath.Join(d.Dir, name) }
			line := shell.Line{"mfa", "align", cmp.Or(d.Speech.Speech, "CORPUS"), in(lexiconName), in(modelName), in("aligned")}
			return driver.Command{Purpose: "With MFA:", Line: line.String()}
		},
	}, nil
}

// withProbabilities gives every entry one, so that a saved dictionary always has the same columns.
func withProbabilities(lex *lexicon.Lexicon) *lexicon.Lexicon {
	entries := slices.Clone(lex.Entries)
	for i := range entries {
		entries[i].Probability = entries[i].Weight()
	}
	return &lexicon.Lexicon{Entries: entries}
}

func features(f acoustic.Features) *speech.KaldiFeatures {
	return &speech.KaldiFeatures{
		MFCC: frontend.KaldiMFCC{
			Window: f.Window, Shift: f.Shift, Dither: f.Dither, PreEmphasis: f.PreEmphasis, RemoveDC: true, Channels: f.Channels,
			Low: f.Low, High: f.High, Cepstra: f.Cepstra, Lifter: f.Lifter, Energy: f.Energy, RawEnergy: f.RawEnergy,
		},
		Rate: f.Rate, SnipEdges: f.SnipEdges, EnergyFloor: f.EnergyFloor, CMVN: f.CMVN, Left: f.Left, Right: f.Right, LDA: f.LDA,
	}
}

// complete adds what MFA keeps outside its dictionaries: the words for noise, and the silence at a sentence's ends.
func complete(lex *lexicon.Lexicon, meta acoustic.Meta) {
	for _, word := range []string{typed.Bracketed, typed.Laughter, unknownWord} {
		if !slices.ContainsFunc(lex.Entries, func(p lexicon.Pronunciation) bool { return p.Word == word }) {
			lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: word, Phones: []string{meta.Noise}})
		}
	}
	final, finalWithout := cmp.Or(max(meta.FinalSilence, 0), 1), cmp.Or(max(meta.FinalNonSilence, 0), 1)
	if lex.Inventory != nil || meta.InitialSilence == meta.SilenceProbability && final == finalWithout {
		return
	}
	row := func(name string, v float64) []string { return []string{name, strconv.FormatFloat(v, 'g', -1, 64)} }
	lex.Inventory = &lexicon.Inventory{OptionalSilence: meta.Silence, SentenceSilence: [][]string{
		row("<s>", meta.InitialSilence), row("</s>_s", final), row("</s>_n", finalWithout),
	}}
	// A compiler heeds those figures only if some word has its own.
	unknown := &lex.Entries[slices.IndexFunc(lex.Entries, func(p lexicon.Pronunciation) bool { return p.Word == unknownWord })]
	unknown.Silence = cmp.Or(unknown.Silence, &lexicon.Silence{After: meta.SilenceProbability, Before: 1, NotBefore: 1})
}
