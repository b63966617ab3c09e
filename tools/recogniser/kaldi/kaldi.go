// Package kaldi is the driver for Kaldi's GMM recognisers: a model directory, with
// the lang and dictionary directories of its recipe.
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
	Detect: func(files driver.Files, opts formats.Options) bool { return modelFile(files.Model[0], opts) != "" },
	Load:   load,
}

const modelName, lexiconName, probabilitiesName, dictName = "final.mdl", "lexicon.txt", "lexiconp.txt", "local/dict"

const silencesName = "lexiconp_silprob.txt"

// graphWeights are the defaults of mkgraph.sh, prepare_lang.sh and the alignment scripts.
var graphWeights = decode.GraphWeights{SelfLoop: 0.1, Transition: 1, Silence: 0.5, TranscriptScale: 10}

func load(_ context.Context, files driver.Files, opts formats.Options) (*driver.System, error) {
	conf, err := config.Load(opts, files.Config...)
	if err != nil {
		return nil, err
	}
	sideFiles := modelio.WithKaldi(opts, files.Tree, files.Phones)
	r, err := findRecipe(modelFile(files.Model[0], opts), sideFiles)
	if err != nil {
		return nil, err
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
	s.Save = func(dir string, set *hmm.Set, lex *lexicon.Lexicon) error { return r.save(dir, set, lex, opts) }
	s.Saved = func(dir string, _ *hmm.Set) driver.Files {
		saved := driver.Files{Model: []string{filepath.Join(dir, modelName)}, Lexicon: filepath.Join(dir, probabilitiesName), Config: files.Config}
		if lex := cmp.Or(files.Lexicon, r.Lexicon); filepath.Base(lex) == silencesName || first(filepath.Join(lex, silencesName)) != "" {
			saved.Lexicon = filepath.Join(dir, dictName)
		}
		return saved
	}
	s.Command = func(d driver.Decoding) driver.Command { return r.command(d, set) }
	return s, nil
}

func (r *recipe) save(dir string, set *hmm.Set, lex *lexicon.Lexicon, opts formats.Options) error {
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
		modelio.Save(opts, set, filepath.Join(dir, modelName)),
		formats.Save(filepath.Join(dir, probabilitiesName), "kaldi-lexiconp", &words, opts),
		formats.Save(filepath.Join(dir, lexiconName), "kaldi-lexicon", &words, formats.Options{}),
	)
}

// command makes a graph first, unless the recipe has one that still serves.
func (r *recipe) command(d driver.Decoding, set *hmm.Set) driver.Command {
	in := func(name string) string { return filepath.Join(d.Dir, name) }
	var steps []shell.Line
	graph := r.Graph
	if graph == "" || d.NewLexicon {
		graph = in("graph")
		lang, lm := in("lang"), cmp.Or(d.LM, "LM.arpa")
		if strings.HasSuffix(lm, ".gz") {
			lm = shell.Line{"gunzip", "-c", lm}.String() + " |"
		}
		steps = []shell.Line{
			{
				"utils/prepare_lang.sh", "--phone-symbol-table", in("phones.txt"), "--position-dependent-phones", strconv.FormatBool(bilingual.Positioned(set)),
				in(dictName), cmp.Or(r.Unknown, "<UNK>"), in("local/lang"), lang,
			},
			{"arpa2fst", "--disambig-symbol=#0", "--read-symbol-table=" + filepath.Join(lang, "words.txt"), lm, filepath.Join(lang, "G.fst")},
			{"utils/mkgraph.sh", lang, d.Dir, graph},
		}
	}
	script := "steps/decode.sh"
	if set.SAT != nil {
		script = "steps/decode_fmllr.sh"
	}
	number := func(v float64) string { return strconv.FormatFloat(v, 'g', 3, 64) }
	weight, penalty := number(1/d.Search.Scale), number((0-d.Search.Penalty)/d.Search.Scale)
	steps = append(steps, shell.Line{script, "--nj", "1", "--acwt", weight, graph, d.Speech.Speech, in("decode")})
	return driver.Command{
		Purpose: fmt.Sprintf("With Kaldi, from the recipe's folder (acoustic weight %s; score at LM weight %s and word insertion penalty %s):", weight, number(d.Search.Scale), penalty),
		Line:    shell.And(steps...),
	}
}
