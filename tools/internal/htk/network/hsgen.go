package network

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/network"
)

type hsgen struct {
	Numbered   bool   `short:"l" help:"Number the sentences."`
	Count      int    `short:"n" default:"100" placeholder:"N" help:"How many sentences to draw."`
	Quiet      bool   `short:"q" help:"Do not print the sentences."`
	Statistics bool   `short:"s" help:"Print the entropy, the perplexity and the lengths of sentences."`
	Seed       uint64 `placeholder:"N" help:"Draw the same sentences each time; by default they differ."`
}

func (h *hsgen) Run(call *htkcli.Call) error {
	if h.Count < 1 {
		return cli.Usagef("-n must be at least 1")
	}
	l, errNetwork := formats.Load[*lattice.Lattice](call.Args[0], call.Options())
	lexicon, errWords := labels.LoadDictionary(call.Args[1], call.Options())
	if err := cmp.Or(twoArguments(call), errNetwork, errWords); err != nil {
		return err
	}
	known := lexicon.Index()
	for _, part := range append([]*lattice.Lattice{l}, l.SubLattices...) {
		if err := requireWords(part, call.Args[0], known, call.Args[1]); err != nil {
			return err
		}
	}
	sampler, err := network.NewSampler(l)
	if err != nil {
		return fmt.Errorf("%s: %w", call.Args[0], err)
	}
	random := rand.New(rand.NewPCG(cmp.Or(h.Seed, rand.Uint64()), 0))
	total, shortest, longest, bits := 0, math.MaxInt, 0, 0.0
	for i := range h.Count {
		words, logProb, err := sampler.Draw(random)
		if err != nil {
			return fmt.Errorf("%s: %w", call.Args[0], err)
		}
		var line strings.Builder
		if h.Numbered {
			fmt.Fprintf(&line, "%d. ", i+1)
		}
		n := 0
		for _, word := range words {
			if symbol := known[word][0].Symbol(); symbol != "" {
				line.WriteString(symbol + " ")
				n++
			}
		}
		if !h.Quiet {
			call.Printf("%s\n", &line)
		}
		total, shortest, longest, bits = total+n, min(shortest, n), max(longest, n), bits-logProb/math.Ln2
	}
	if h.Statistics {
		vocabulary, wordless := vocabularyOf(l)
		entropy := bits / float64(max(total, 1))
		call.Printf("Number of Nodes = %d [%d null], Vocab Size = %d\nEntropy = %f,  Perplexity = %f\n", len(l.Nodes), wordless, vocabulary, entropy, math.Exp2(entropy))
		call.Printf("%d Sentences: average len = %.1f, min=%d, max=%d\n", h.Count, float64(total)/float64(h.Count), shortest, longest)
	}
	return nil
}

// vocabularyOf counts a lattice's distinct words and its nodes without one.
func vocabularyOf(l *lattice.Lattice) (words, wordless int) {
	seen := map[string]bool{}
	for word := range wordsOf(l) {
		seen[word] = true
	}
	for i := range l.Nodes {
		if l.Nodes[i].Word == "" {
			wordless++
		}
	}
	return len(seen), wordless
}
