package adapt

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/tools/adapt/queue"
	"github.com/accentkit/accentkit/tools/adapt/report"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/decode"
)

// line is a command line in the making.
type line []string

// with adds a flag once for each value that is not empty.
func (l line) with(flag string, values ...string) line {
	for _, v := range values {
		if v != "" {
			l = append(slices.Clip(l), flag, v)
		}
	}
	return l
}

func (l line) String() string { return queue.Quote(l...) }

func number(v float64) string { return strconv.FormatFloat(v, 'f', 1, 64) }

// exampleSpeech is the speech that the printed commands decode, with its speakers.
func (p *pipeline) exampleSpeech() (speech, speakers string) {
	if p.inputs.Dev.DevSpeech != "" {
		return p.inputs.Dev.DevSpeech, p.inputs.Dev.DevSpeakers
	}
	return cmp.Or(p.inputs.Data.Speech, "SPEECH.scp"), p.inputs.Data.Speakers
}

// exampleLM is the user's language model, or the bigram if there is neither that nor a network.
func (p *pipeline) exampleLM() string {
	switch {
	case p.inputs.Grammar.Given():
		return p.inputs.Grammar.LM
	case p.tuningGrammar.Counted:
		return p.path(bigramFile)
	}
	return "LM.arpa"
}

// commands says how to decode with the result. The last needs accentkit alone.
func (p *pipeline) commands(s system, search decode.Search) []report.Command {
	toolkit := p.htkCommand(search)
	if p.base.Kaldi != nil {
		toolkit = p.kaldiCommand(s, search)
	}
	if p.rescores() {
		toolkit.Purpose = "The first pass alone. " + toolkit.Purpose
	}
	return []report.Command{toolkit, p.ownCommand(search)}
}

func (p *pipeline) ownCommand(search decode.Search) report.Command {
	var system line
	if p.base.Kaldi != nil {
		system = system.with("--model", p.path(kaldiModelFile))
	} else {
		system = system.with("--model", p.path(htkModelFile)).with("--hmmlist", p.path(htkListFile))
		if p.base.Set.Trees != nil {
			system = system.with("--trees", p.path(htkTreesFile))
		}
	}
	speech, speakers := p.exampleSpeech()
	system = system.with("--config", p.inputs.Model.Config...).with("--speech", speech)
	words := htkLexiconFile
	if p.base.Kaldi != nil {
		system, words = system.with("--speakers", speakers), kaldiProbsFile
	}
	if p.env.AllowCommands {
		system = append(system, "--allow-commands")
	}
	recognise := slices.Concat(line{"accentkit", "recognise"}, system).with("--lexicon", p.path(words)).
		with("--boundary", p.inputs.Lexicon.Boundary).with("--silence", p.inputs.Lexicon.Silence).
		with("--lm", p.exampleLM()).with("--network", p.inputs.Grammar.Network).
		with("--lm-scale", number(search.Scale)).with("--penalty", number(search.Penalty)).with("--beam", number(search.Beam)).
		with("--pron-scale", number(search.PronunciationScale))
	if !p.rescores() {
		return report.Command{Purpose: "Decode with:", Line: recognise.with("-o", p.path("recognised.mlf")).String()}
	}
	first := recognise.with("--lattices", p.path("lattices")).with("-o", p.path("first-pass.mlf"))
	second := slices.Concat(line{"accentkit", "nbest", "rescore", p.path("lattices"), "--best"}, system).
		with("--rescorer", p.path(rescorerFile)).with("-o", p.path("recognised.mlf"))
	return report.Command{Purpose: "Decode with:", Line: first.String() + " && " + second.String()}
}

func (p *pipeline) rescores() bool {
	return slices.Contains(p.summary.Files, p.path(rescorerFile))
}

func (p *pipeline) htkCommand(search decode.Search) report.Command {
	var steps []string
	network := p.inputs.Grammar.Network
	if network == "" {
		network = p.path("network.slf")
		steps = append(steps, line{"HBuild", "-s", "<s>", "</s>", "-n", p.exampleLM(), p.path(htkLexiconFile), network}.String())
	}
	speech, _ := p.exampleSpeech()
	hvite := line{"HVite"}.with("-C", p.inputs.Model.Config...).with("-H", p.path(htkModelFile)).with("-S", speech).
		with("-l", "*").with("-i", p.path("recognised.mlf")).with("-w", network).
		with("-s", number(search.Scale)).with("-p", number(search.Penalty)).with("-r", number(search.PronunciationScale)).with("-t", number(search.Beam))
	steps = append(steps, append(hvite, p.path(htkLexiconFile), p.path(htkListFile)).String())
	return report.Command{Purpose: "With HTK:", Line: strings.Join(steps, " && ")}
}

// kaldiCommand makes a graph first, unless the recipe has one that still serves.
func (p *pipeline) kaldiCommand(s system, search decode.Search) report.Command {
	var steps []string
	graph := p.base.Kaldi.Graph
	if graph == "" || s.Expanded {
		graph = p.path("graph")
		lang, lm := p.path("lang"), cmp.Or(p.exampleLM(), "LM.arpa")
		if strings.HasSuffix(lm, ".gz") {
			lm = line{"gunzip", "-c", lm}.String() + " |"
		}
		prepare := line{"utils/prepare_lang.sh", "--phone-symbol-table", p.path("phones.txt")}.
			with("--position-dependent-phones", strconv.FormatBool(bilingual.Positioned(p.base.Set)))
		steps = []string{
			append(prepare, p.path(kaldiDictFolder), cmp.Or(p.base.Kaldi.Unknown, "<UNK>"), p.path("local/lang"), lang).String(),
			line{"arpa2fst", "--disambig-symbol=#0", "--read-symbol-table=" + filepath.Join(lang, "words.txt"), lm, filepath.Join(lang, "G.fst")}.String(),
			line{"utils/mkgraph.sh", lang, p.opts.Dir, graph}.String(),
		}
	}
	speech, _ := p.exampleSpeech()
	acousticScale := strconv.FormatFloat(1/search.Scale, 'g', 3, 64)
	steps = append(steps, line{"steps/decode.sh", "--nj", "1", "--acwt", acousticScale, graph, speech, p.path("decode")}.String())
	return report.Command{Purpose: "With Kaldi, from the recipe's folder:", Line: strings.Join(steps, " && ")}
}
