package network

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/network"
)

type hlrescore struct {
	Acoustic       float64        `short:"a" default:"1" placeholder:"F" help:"The scale of acoustic scores."`
	Statistics     bool           `short:"c" help:"Print each lattice's statistics."`
	FromDictionary bool           `short:"d" help:"Take pronunciation probabilities from the dictionary."`
	Best           bool           `short:"f" help:"Write each lattice's best path as labels."`
	Output         string         `short:"i" placeholder:"MLF" help:"Write all labels to this MLF."`
	Folder         string         `short:"l" placeholder:"DIR" help:"The folder of the labels and lattices written."`
	Merge          string         `short:"m" hidden:""`
	Model          string         `short:"n" placeholder:"FILE" help:"Replace the language scores by this ARPA model's."`
	LabelStyle     string         `short:"o" placeholder:"LETTERS" help:"S leaves out scores, and T times."`
	Penalty        float64        `short:"p" placeholder:"F" help:"Added for each word."`
	Fields         string         `short:"q" default:"tvaldmnr" placeholder:"LETTERS" help:"The fields of the lattices written."`
	Pronunciation  float64        `short:"r" default:"1" placeholder:"F" help:"The scale of pronunciation scores."`
	Language       float64        `short:"s" default:"1" placeholder:"F" help:"The scale of language scores."`
	InputBeam      htkcli.Numbers `short:"t" most:"2" placeholder:"BEAM" help:"Prune lattices when they are read."`
	OutputBeam     htkcli.Numbers `short:"u" most:"2" placeholder:"BEAM" help:"Prune lattices before they are written."`
	Write          bool           `short:"w" help:"Write the lattices."`
	LabelExtension string         `short:"y" default:"rec" placeholder:"EXT" help:"The extension of the labels written."`
	Transcripts    []string       `short:"I" name:"mlf" hidden:""`
	InputFolder    string         `short:"L" placeholder:"DIR" help:"The folder of the lattices read."`
	InputExtension string         `short:"X" placeholder:"EXT" help:"The extension of the lattices read."`

	words  map[string][]*lexicon.Pronunciation
	scorer *ngram.Scorer
	marks  network.Marks
	writer *labels.Writer
}

func (h *hlrescore) refuse() error {
	switch sum := h.Acoustic + h.Language + h.Pronunciation + h.Penalty; {
	case h.Merge != "":
		return cli.Usagef("-m (merging nodes and arcs) is not supported")
	case len(h.Transcripts) > 0:
		return cli.Usagef("-I (making lattices from transcripts) is not supported")
	case len(h.InputBeam) > 1 || len(h.OutputBeam) > 1:
		return cli.Usagef("a second value of -t or -u (arcs a second) is not supported")
	case strings.Trim(h.LabelStyle, "STWMX") != "":
		return cli.Usagef("-o %s is not supported; choose from S and T", h.LabelStyle)
	case !h.Best && !h.Write && !h.Statistics:
		return cli.Usagef("there is nothing to do; give -f, -w or -c")
	case math.IsNaN(sum) || math.IsInf(sum, 0):
		return cli.Usagef("-a, -p, -r and -s must be finite")
	}
	return nil
}

func (h *hlrescore) Run(call *htkcli.Call) error {
	scope := call.Config.For("HLRESCORE", "HLAT")
	h.marks = network.Marks{Start: scope.String("STARTWORD", "!SENT_START"), End: scope.String("ENDWORD", "!SENT_END"),
		ModelStart: scope.String("STARTLMWORD", "<s>"), ModelEnd: scope.String("ENDLMWORD", "</s>")}
	dictionary, err := labels.LoadDictionary(call.Args[0], call.Options())
	if err := cmp.Or(h.refuse(), scope.Err(), err); err != nil {
		return err
	}
	h.words = dictionary.Index()
	if h.Model != "" {
		m, err := loadModel(call, h.Model)
		if err != nil {
			return err
		}
		h.scorer = ngram.NewScorer(m)
	}
	if h.writer, err = labels.NewWriter(h.Output, h.Folder, h.LabelExtension, call.Config, call.Options()); err != nil {
		return err
	}
	defer h.writer.Abort()
	lattices := call.Options().Filtered(lattice.DataKind)
	for _, name := range call.Args[1:] {
		path := labels.FileName(name, h.InputFolder, h.InputExtension)
		if _, err := os.Stat(lattices.Stored(path)); err != nil && h.InputExtension == "" {
			if other := labels.FileName(path, "", "lat"); other != path {
				if _, err := os.Stat(lattices.Stored(other)); err == nil {
					path = other
				}
			}
		}
		l, err := formats.Load[*lattice.Lattice](path, call.Options())
		if err != nil {
			return err
		}
		if err := requireWords(l, path, h.words, call.Args[0]); err != nil {
			return err
		}
		if err := h.process(call, strings.TrimSuffix(name, ".gz"), l); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return h.writer.Commit()
}

func prune(l *lattice.Lattice, beam htkcli.Numbers) (*lattice.Lattice, error) {
	if len(beam) == 0 {
		return l, nil
	}
	return l.Prune(beam[0])
}

func (h *hlrescore) process(call *htkcli.Call, name string, l *lattice.Lattice) (err error) {
	if l, err = l.Flatten(); err != nil {
		return err
	}
	l.AcousticScale, l.LanguageScale, l.PronunciationScale, l.WordPenalty = h.Acoustic, h.Language, h.Pronunciation, h.Penalty
	for i := range l.Arcs {
		a := &l.Arcs[i]
		a.Acoustic, a.Language = float64(float32(a.Acoustic)), float64(float32(a.Language)) // HTK's precision
		if p := h.pronunciation(l, a); p != nil && h.FromDictionary {
			a.Pronunciation = math.Log(p.Weight())
		}
	}
	if l, err = prune(l, h.InputBeam); err == nil && h.scorer != nil {
		l, err = network.Expand(l, h.scorer, h.marks)
	}
	if err == nil && h.Best {
		err = h.writeBest(name, l)
	}
	if err == nil {
		l, err = prune(l, h.OutputBeam)
	}
	if err == nil && h.Statistics {
		err = printStatistics(call, l)
	}
	if err != nil || !h.Write {
		return err
	}
	return saveLattice(call, formats.CreateFile(labels.FileName(name, h.Folder, "lat"), call.Options().Filtered(lattice.DataKind)), l, h.Fields)
}

// pronunciation returns nil for an arc without a word.
func (h *hlrescore) pronunciation(l *lattice.Lattice, a *lattice.Arc) *lexicon.Pronunciation {
	word, variant := l.WordOf(a)
	if known := h.words[word]; len(known) > 0 {
		return known[min(max(variant, 1), len(known))-1]
	}
	return nil
}

func (h *hlrescore) writeBest(name string, l *lattice.Lattice) error {
	path, err := l.BestPath()
	if err != nil {
		return err
	}
	at := func(node int) transcript.Time {
		if t := l.Nodes[node].Time; t >= 0 && !strings.Contains(h.LabelStyle, "T") {
			return transcript.Time(math.Round(t * float64(transcript.Second)))
		}
		return transcript.NoTime
	}
	var best []transcript.Label
	for _, i := range path.Arcs {
		a := &l.Arcs[i]
		if p := h.pronunciation(l, a); p != nil && p.Symbol() != "" {
			label := transcript.Label{Name: p.Symbol(), Start: at(a.From), End: at(a.To)}
			if !strings.Contains(h.LabelStyle, "S") {
				label.Score, label.HasScore = l.Score(a), true
			}
			best = append(best, label)
		}
	}
	return h.writer.Write(name, &transcript.Utterance{Alternatives: [][]transcript.Label{best}})
}

func printStatistics(call *htkcli.Call, l *lattice.Lattice) error {
	order, err := l.TopologicalOrder()
	if err != nil {
		return err
	}
	leaving, entering := l.Leaving(), l.Entering()
	paths, mostIn, mostOut := make([]float64, len(l.Nodes)), 0, 0
	paths[l.Start] = 1
	for _, node := range order {
		mostIn, mostOut = max(mostIn, len(entering.Of(node))), max(mostOut, len(leaving.Of(node)))
		for _, i := range leaving.Of(node) {
			paths[l.Arcs[i].To] += paths[node]
		}
	}
	words, wordless := vocabularyOf(l)
	length := max(l.Nodes[l.End].Time-l.Nodes[l.Start].Time, 0)
	call.Printf("length[s]      %.2f\nArcsPerSec     %.2f\nnodes          %d\narcs:          %d\n", length, float64(len(l.Arcs))/length, len(l.Nodes), len(l.Arcs))
	call.Printf("max_inDegree   %d\nmax_outDegree  %d\nnWords         %d\nnPaths         %e\n", mostIn, mostOut, words+min(wordless, 1), paths[l.End])
	return nil
}
