// Package kaldi is the driver for Kaldi's recognisers, GMM or neural: a model directory, with
// the lang and dictionary directories of its recipe, or a model that is laid out for Vosk.
package kaldi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/kaldi/model"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/shell"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/recogniser/htk"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/decode"
)

// Driver takes a final.mdl, or the folder that holds one.
var Driver = driver.Driver{
	Detect: func(files driver.Files, opts formats.Options) bool {
		return modelFile(files.Model[0], opts) != "" || first(filepath.Join(files.Model[0], voskSettings)) != ""
	},
	Load: load,
}

const modelName, lexiconName, probabilitiesName, dictName = "final.mdl", "lexicon.txt", "lexiconp.txt", "local/dict"

const silencesName, voskSettings = "lexiconp_silprob.txt", "conf/model.conf"

// graphWeights are the defaults of mkgraph.sh, prepare_lang.sh and the alignment scripts.
var graphWeights = decode.GraphWeights{SelfLoop: 0.1, Transition: 1, Silence: 0.5, TranscriptScale: 10}

func load(_ context.Context, files driver.Files, opts formats.Options) (*driver.System, error) {
	conf, err := config.Load(opts, files.Config...)
	if err != nil {
		return nil, err
	}
	sideFiles, path := modelio.WithKaldi(opts, files.Tree, files.Phones), modelFile(files.Model[0], opts)
	if path == "" {
		return nil, formats.Position{File: files.Model[0]}.Errorf("the folder is laid out for Vosk, but am/final.mdl is missing or is not a model of Kaldi's")
	}
	r, err := findRecipe(path, sideFiles)
	if err != nil {
		return nil, err
	}
	if files.Scores != "" || model.IsNetwork(r.Model, formats.Options{}) {
		return loadNeural(r, files, conf, sideFiles)
	}
	set, err := modelio.Load(sideFiles, slices.Concat([]string{r.Model}, files.Model[1:]), files.HMMList)
	if err == nil && files.Trees != "" {
		set.Trees, err = formats.Load[*hmm.Trees](files.Trees, opts)
	}
	if err != nil {
		return nil, err
	}
	s, err := htk.New(set, conf, opts) // an HTK configuration applies here too
	if err != nil {
		return nil, err
	}
	s.Features.Model, s.Lexicon, s.Words.Silence = r.Folder, r.Lexicon, r.OptionalSilence
	s.Words.Unknown, s.Words.Weights, s.Silences = r.Unknown, graphWeights, r.Silences
	s.Traits = driver.Traits{FixedStates: true, FixedTransitions: true, CrossWord: true, SpeakerAdaptive: set.SAT != nil}
	s.SideFiles, s.Prepare = model.SideFiles(), nil
	s.Outputs = []string{modelName, lexiconName, probabilitiesName}
	s.Save = func(dir string, set *hmm.Set, lex *lexicon.Lexicon) error {
		return errors.Join(r.saveLexicon(dir, lex, opts), modelio.Save(opts, set, filepath.Join(dir, modelName)))
	}
	s.Saved = func(dir string, _ *hmm.Set) driver.Files { return r.saved(dir, files) }
	s.Command = func(d driver.Decoding) driver.Command { return r.command(d, set) }
	return s, nil
}

func (r *recipe) saved(dir string, files driver.Files) driver.Files {
	saved := driver.Files{Model: []string{filepath.Join(dir, modelName)}, Lexicon: filepath.Join(dir, probabilitiesName), Config: files.Config}
	if lex := cmp.Or(files.Lexicon, r.Lexicon); filepath.Base(lex) == silencesName || first(filepath.Join(lex, silencesName)) != "" {
		saved.Lexicon = filepath.Join(dir, dictName)
	}
	return saved
}

func (r *recipe) saveLexicon(dir string, lex *lexicon.Lexicon, opts formats.Options) error {
	words, whole := *lex, *lex
	words.Inventory = nil
	if r.Dict != "" && lex.Inventory == nil {
		// The recipe's lists of phones must stay, or their numbers would not be the model's.
		original, err := formats.Load[*lexicon.Lexicon](r.Dict, formats.Options{Encoding: opts.Encoding})
		if err != nil {
			return err
		}
		whole.Inventory = original.Inventory
	}
	return errors.Join(
		formats.Save(filepath.Join(dir, dictName), "kaldi-dict-dir", &whole, opts),
		formats.Save(filepath.Join(dir, probabilitiesName), "kaldi-lexiconp", &words, opts),
		formats.Save(filepath.Join(dir, lexiconName), "kaldi-lexicon", &words, formats.Options{}),
	)
}

// graph returns the recipe's graph if that still serves, and otherwise the steps that make a new one.
func (r *recipe) graph(d driver.Decoding, set *hmm.Set, flags shell.Line) (string, []shell.Line) {
	if r.Graph != "" && !d.NewLexicon {
		return r.Graph, nil
	}
	in := func(name string) string { return filepath.Join(d.Dir, name) }
	graph, lang, lm := in("graph"), in("lang"), cmp.Or(d.LM, "LM.arpa")
	if strings.HasSuffix(lm, ".gz") {
		lm = shell.Line{"gunzip", "-c", lm}.String() + " |"
	}
	return graph, []shell.Line{
		{
			"utils/prepare_lang.sh", "--phone-symbol-table", in("phones.txt"), "--position-dependent-phones", strconv.FormatBool(bilingual.Positioned(set)),
			in(dictName), cmp.Or(r.Unknown, "<UNK>"), in("local/lang"), lang,
		},
		{"arpa2fst", "--disambig-symbol=#0", "--read-symbol-table=" + filepath.Join(lang, "words.txt"), lm, filepath.Join(lang, "G.fst")},
		slices.Concat(shell.Line{"utils/mkgraph.sh"}, flags, shell.Line{lang, d.Dir, graph}),
	}
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', 3, 64) }

// scoring gives the settings in the terms of Kaldi's scoring scripts.
func scoring(s decode.Search) string {
	return fmt.Sprintf("score at LM weight %s and word insertion penalty %s", number(s.Scale), number((0-s.Penalty)/s.Scale))
}

func (r *recipe) command(d driver.Decoding, set *hmm.Set) driver.Command {
	graph, steps := r.graph(d, set, nil)
	script, weight := "steps/decode.sh", number(1/d.Search.Scale)
	if set.SAT != nil {
		script = "steps/decode_fmllr.sh"
	}
	steps = append(steps, shell.Line{script, "--nj", "1", "--acwt", weight, graph, d.Speech.Speech, filepath.Join(d.Dir, "decode")})
	return driver.Command{
		Purpose: fmt.Sprintf("With Kaldi, from the recipe's folder (acoustic weight %s; %s):", weight, scoring(d.Search)),
		Line:    shell.And(steps...),
	}
}
