package kaldi_test

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// These tests hold accentkit to what real Kaldi made in sat.sh.

// satSearch is sat.sh's acoustic weight of 0.25, without pruning.
var satSearch = decode.Search{Scale: 4, PronunciationScale: 4}

type satSystem struct {
	*recogniser.Recogniser
	speech   *speech.Corpus
	compiler *decode.Compiler
	graph    *decode.Graph
}

func openSAT(t *testing.T, model, lexicon string) satSystem {
	t.Helper()
	return openSystem(t, recogniser.Files{Model: []string{model}, Lexicon: lexicon})
}

func openSystem(t *testing.T, files recogniser.Files) (s satSystem) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir("testdata/sat")
	grammar, err := recogniser.LoadGrammar(recogniser.GrammarFiles{LM: "../input/sat/lm.arpa"}, formats.Options{})
	check(err)
	s.Recogniser, err = recogniser.Open(t.Context(), files, recogniser.Options{})
	check(err)
	s.speech, err = s.OpenSpeech(t.Context(), speech.Files{Speech: "data/test"})
	check(err)
	s.compiler, err = s.Compiler()
	check(err)
	s.graph, err = grammar.Compile(s.compiler, nil)
	check(err)
	return s
}

// results reads one of Kaldi's tables of text.
func results(t *testing.T, name string) map[string][]string {
	t.Helper()
	text, err := os.ReadFile("results/" + name)
	if err != nil {
		t.Fatal(err)
	}
	rows := map[string][]string{}
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		rows[fields[0]] = fields[1:]
	}
	return rows
}

func TestPathsScoreAsInKaldisGraph(t *testing.T) {
	for _, suffix := range []string{"", "_pauses"} {
		t.Run("dict"+suffix, func(t *testing.T) {
			s := openSAT(t, "exp/sat/final.alimdl", "../input/sat/dict"+suffix)
			graph, acoustic := results(t, "graph"+suffix+".costs"), results(t, "acoustic"+suffix+".costs")
			for o, err := range s.Recognise(t.Context(), s.speech, s.graph, satSearch) {
				if err != nil || o.Err != nil {
					t.Fatal(err, o.Err)
				}
				g, _ := strconv.ParseFloat(graph[o.Utterance.Name][0], 64)
				a, _ := strconv.ParseFloat(acoustic[o.Utterance.Name][0], 64)
				if want := -a - satSearch.Scale*g; math.Abs(o.Value.Score-want) > 0.05 {
					t.Errorf("%s scores %.3f, and in Kaldi %.3f", o.Utterance.Name, o.Value.Score, want)
				}
			}
		})
	}
}

func compareTransforms(t *testing.T, s satSystem, by recogniser.Supervision, name string, tolerance float64) {
	t.Helper()
	ours, err := s.EstimateTransforms(t.Context(), s.speech, by)
	if err != nil || len(ours) != 2 {
		t.Fatalf("found %d transforms and %v, expected 2", len(ours), err)
	}
	for theirs, err := range formats.Read[*feature.Matrix]("ark:results/"+name, formats.Options{}) {
		if err != nil {
			t.Fatal(err)
		}
		if got := ours[theirs.Name].Values; !slices.EqualFunc(got, theirs.Values, func(a, b float32) bool { return math.Abs(float64(a-b)) < tolerance }) {
			t.Errorf("%s has\n%.3f, and in Kaldi\n%.3f", theirs.Name, got, theirs.Values)
		}
	}
}

func TestAlignsAsAlignFMLLRDoes(t *testing.T) {
	s := openSAT(t, "exp/sat", "")
	compareTransforms(t, s, recogniser.Supervision{Compiler: s.compiler}, "aligned.trans", 0.005)
	want := results(t, "aligned.phones")
	for o, err := range s.Align(t.Context(), s.speech, s.compiler, s.Alignment()) {
		if err != nil || o.Err != nil {
			t.Fatal(err, o.Err)
		}
		var frames []string
		for _, w := range o.Value.Words {
			for _, p := range w.Phones {
				frames = append(frames, slices.Repeat([]string{hmm.Centre(p.Model.Name)}, p.End-p.Start)...)
			}
		}
		if !slices.Equal(frames, want[o.Utterance.Name]) {
			t.Errorf("%s has\n%s, and in Kaldi\n%s", o.Utterance.Name, frames, want[o.Utterance.Name])
		}
	}
}

func TestRecognisesAsDecodeFMLLRDoes(t *testing.T) {
	s := openSAT(t, "exp/sat", "")
	// Kaldi counts all of a lattice, and a little of the silence.
	compareTransforms(t, s, recogniser.Supervision{Graph: s.graph, Search: satSearch}, "decoded.trans", 0.06)
	want := results(t, "decoded.text")
	for o, err := range s.Recognise(t.Context(), s.speech, s.graph, satSearch) {
		if err != nil || o.Err != nil {
			t.Fatal(err, o.Err)
		}
		if got := o.Value.Symbols(); !slices.Equal(got, want[o.Utterance.Name]) {
			t.Errorf("%s is %s, and in Kaldi %s", o.Utterance.Name, got, want[o.Utterance.Name])
		}
	}
}
