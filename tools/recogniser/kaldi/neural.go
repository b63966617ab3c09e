package kaldi

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/kaldi/model"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/internal/shell"
	"github.com/accentkit/accentkit/tools/internal/nnet3"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// chainScale is the --post-decode-acwt of Kaldi's chain recipes. With it, their LM weights are our language scales.
const chainScale = 10

// neural is a recogniser whose states are scored by its network, or by a table.
type neural struct {
	*recipe
	network *nnet3.Network
	// mfcc is the options of the features, or empty if they were not found.
	mfcc   string
	scores string
}

func loadNeural(r *recipe, files driver.Files, conf *config.Config, opts formats.Options) (*driver.System, error) {
	if len(files.Model) > 1 || files.HMMList+files.Trees != "" {
		return nil, option.Errorf("a neural model is one file, and takes neither recogniser.Files.HMMList nor recogniser.Files.Trees")
	}
	scored, err := model.LoadScored(r.Model, opts)
	if err != nil {
		return nil, err
	}
	n := &neural{recipe: r, network: &nnet3.Network{Scored: scored, Model: r.Model, Bin: files.KaldiBin}, scores: files.Scores}
	if err := n.findSettings(files.Extractor, opts); err != nil {
		return nil, err
	}
	n.reportMissing(files, opts)
	s := &driver.System{
		Set: scored.Set, Features: speech.Options{Config: conf, KaldiMFCC: n.mfcc}, Lexicon: r.Lexicon, Silences: r.Silences,
		Words:   decode.Options{Silence: r.OptionalSilence, Unknown: r.Unknown, Weights: graphWeights},
		Traits:  driver.Traits{FixedStates: true, FixedTransitions: true, CrossWord: true, FixedGraph: r.Vosk != "" || scored.Tree == ""},
		Network: n.driver(), SideFiles: n.sideFiles(), Outputs: n.outputs(), Command: n.command,
	}
	if scored.Chain {
		s.Words.Weights.SelfLoop, s.Network.Scale, s.LanguageScale = 1, chainScale, chainScale
	}
	s.Save = func(dir string, _ *hmm.Set, lex *lexicon.Lexicon) error {
		return errors.Join(n.copyFiles(dir), r.saveLexicon(dir, lex, opts))
	}
	s.Saved = func(dir string, _ *hmm.Set) driver.Files {
		saved := r.saved(dir, files)
		saved.Model, saved.Scores, saved.KaldiBin = []string{filepath.Join(dir, n.modelFolder(), modelName)}, files.Scores, files.KaldiBin
		return saved
	}
	return s, nil
}

// reportMissing says at once all that a model lacks, and what that costs.
func (n *neural) reportMissing(files driver.Files, opts formats.Options) {
	warn := func(code, text string) { opts.Warnf(formats.Position{File: n.Model}, code, "%s", text) }
	if n.network.Phones == nil {
		warn("no-phones", "found no phones.txt, so the phones are called p1, p2 and so on, and no lexicon will fit; name it with recogniser.Files.Phones")
	}
	if n.network.Tree == "" {
		warn("no-tree", "found no tree, so each phone takes the best of its contexts, which makes more errors, "+
			"and the network cannot be trained; name it with recogniser.Files.Tree")
	} else if n.network.Set.Origin == nil {
		warn("wide-context", "the tree looks further than one phone to each side, so each phone takes the best of its contexts, which makes more errors")
	}
	if n.Vosk != "" && cmp.Or(files.Lexicon, n.Lexicon) == "" {
		warn("no-lexicon", "found no lexicon, so only phones can be recognised; name the one that the graph was made from with recogniser.Files.Lexicon")
	}
}

func (n *neural) driver() *driver.Network {
	net := n.network
	d := &driver.Network{
		Columns: func(s *hmm.State) []int { return net.Pdfs[s.Name] }, Scale: 1, Subsampling: net.Subsampling,
		Open: n.open, Inputs: net.WithIvectors, Score: net.Score,
	}
	switch {
	case n.scores != "":
		d.Untrainable = "its scores were given"
		d.Inputs = func(_ context.Context, c *speech.Corpus, _ int) (*speech.Corpus, error) { return c, nil }
		d.Score = func(_ context.Context, _ driver.Weights, c *speech.Corpus, _ int) *speech.Corpus { return c.With(nil) }
		d.Subsampling = 1
	case !net.Chain:
		d.Untrainable = "it is not a chain model"
	case net.Tree == "" || net.Phones == nil:
		d.Untrainable = "its tree and phones.txt are needed"
	default:
		d.Train = net.Train
	}
	return d
}

// open lists speech. With a table of scores, it gives only the names, transcripts and speakers.
func (n *neural) open(ctx context.Context, files speech.Files, opts speech.Options) (*speech.Corpus, error) {
	if n.scores == "" {
		if dir := n.withFeatures(files.Speech); dir != "" && dir != files.Speech {
			opts.Files.Warnf(formats.Position{File: files.Speech}, "other-features", "its features are not the network's, so those of %s are used", dir)
			files.Speech, files.Transcripts = dir, cmp.Or(files.Transcripts, first(filepath.Join(files.Speech, "text")))
		} else {
			opts.FromAudio = dir == ""
		}
		return speech.Open(ctx, files, opts)
	}
	files.Speech = cmp.Or(files.Speech, n.scores)
	corpus, err := speech.Open(ctx, files, opts)
	table := corpus
	if err == nil && files.Speech != n.scores {
		table, err = speech.Open(ctx, speech.Files{Speech: n.scores}, speech.Options{Files: opts.Files})
	}
	if err != nil {
		return nil, err
	}
	return n.network.WithScores(corpus, table, n.scores)
}

// command gives the recipe's scripts, from the features on if the speech lacks the network's.
func (n *neural) command(d driver.Decoding) driver.Command {
	if n.Vosk != "" {
		return driver.Command{Purpose: "With Vosk, load this folder in place of the original:", Line: shell.Line{d.Dir}.String()}
	}
	in := func(name string) string { return filepath.Join(d.Dir, name) }
	decodeFlags, graphFlags := shell.Line{"--acwt", number(1 / d.Search.Scale)}, shell.Line{}
	if n.network.Chain {
		decodeFlags, graphFlags = shell.Line{"--acwt", "1.0", "--post-decode-acwt", strconv.Itoa(chainScale)}, shell.Line{"--self-loop-scale", "1.0"}
	}
	graph, steps := n.graph(d, n.network.Set, graphFlags)
	if n.scores != "" {
		decoder := shell.Line{"latgen-faster-mapped", "--acoustic-scale=" + decodeFlags[1], in(modelName), filepath.Join(graph, "HCLG.fst"), n.scores, "ark:" + in("lattices.ark")}
		return driver.Command{Purpose: "With Kaldi, from the recipe's folder:", Line: shell.And(append(steps, decoder)...)}
	}
	data := n.withFeatures(d.Speech.Speech)
	if data == "" {
		data = in("data")
		source := d.Speech.Speech
		if first(filepath.Join(source, "wav.scp")) == "" {
			source = "DATA"
		}
		steps = append(steps, shell.Line{"utils/copy_data_dir.sh", source, data},
			shell.Line{"steps/make_mfcc.sh", "--nj", "1", "--mfcc-config", in(mfccName), data}, shell.Line{"steps/compute_cmvn_stats.sh", data})
	}
	if n.network.Extractor != nil {
		steps = append(steps, shell.Line{"steps/online/nnet2/extract_ivectors_online.sh", "--nj", "1", data, in(extractorName), in("ivectors")})
		decodeFlags = append(decodeFlags, "--online-ivector-dir", in("ivectors"))
	}
	steps = append(steps, slices.Concat(shell.Line{"steps/nnet3/decode.sh", "--nj", "1"}, decodeFlags, shell.Line{graph, data, in("decode")}))
	return driver.Command{Purpose: "With Kaldi, from the recipe's folder (" + scoring(d.Search) + "):", Line: shell.And(steps...)}
}
