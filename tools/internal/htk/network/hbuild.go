package network

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/grammar"
	"github.com/accentkit/accentkit/formats/htk/bigram"
	"github.com/accentkit/accentkit/formats/htk/dict"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/network"
)

type hbuild struct {
	Binary   bool          `short:"b" hidden:""`
	Matrix   string        `short:"m" xor:"source" placeholder:"FILE" help:"Build from a matrix bigram."`
	Backoff  string        `short:"n" xor:"source" placeholder:"FILE" help:"Build from an ARPA bigram."`
	Ends     htkcli.Groups `short:"s" least:"2" placeholder:"START END" help:"The bigram's first and last words (default: !ENTER !EXIT)."`
	Brackets htkcli.Groups `short:"t" least:"2" placeholder:"START END" help:"Put these words around a word loop or word-pair grammar."`
	Unknown  string        `short:"u" default:"!NULL" placeholder:"WORD" help:"The bigram's unknown word."`
	Pairs    string        `short:"w" xor:"source" placeholder:"FILE" help:"Build from a word-pair grammar."`
	Nested   string        `short:"x" xor:"source" placeholder:"FILE" help:"Build from a lattice with sub-lattices."`
	Zap      bool          `short:"z" help:"Leave the unknown word out."`
}

func (h *hbuild) Run(call *htkcli.Call) error {
	if h.Binary {
		return errBinary
	}
	if err := twoArguments(call); err != nil {
		return err
	}
	var words []string
	if err := with(call, call.Args[0], lexicon.DataKind, func(in *formats.Input) (err error) {
		words, err = dict.ReadNames(in)
		return err
	}); err != nil {
		return err
	}
	known := map[string]bool{"!NULL": true}
	words = slices.DeleteFunc(words, func(word string) bool {
		repeated := known[word]
		known[word] = true
		return repeated
	})
	start, end := pair(h.Brackets, "", "")
	known[start], known[end] = true, true
	l, err := h.build(call, words, start, end)
	if err != nil {
		return err
	}
	if err := requireWords(l, h.Matrix+h.Backoff+h.Pairs+h.Nested, known, call.Args[0]); err != nil {
		return err
	}
	return saveNetwork(call, l)
}

func (h *hbuild) build(call *htkcli.Call, words []string, start, end string) (l *lattice.Lattice, err error) {
	omit := ""
	if h.Zap {
		omit = h.Unknown
	}
	switch {
	case h.Backoff != "":
		return h.fromBackoff(call, omit)
	case h.Matrix != "":
		err = with(call, h.Matrix, ngram.DataKind, func(in *formats.Input) error {
			words, rows, err := bigram.ReadMatrix(in)
			if err == nil {
				l = network.FromMatrix(words, rows, omit)
			}
			return err
		})
	case h.Pairs != "":
		err = with(call, h.Pairs, grammar.DataKind, func(in *formats.Input) error {
			pairs, err := bigram.ReadPairs(in)
			if err == nil {
				l, err = network.FromPairs(pairs, start, end)
			}
			return err
		})
	case h.Nested != "":
		if l, err = formats.Load[*lattice.Lattice](h.Nested, call.Options()); err == nil {
			l, err = l.Flatten()
		}
	case len(words) == 0:
		err = cli.Usagef("%s lists no words", call.Args[0])
	default:
		l = network.Loop(words, start, end)
	}
	return l, err
}

func (h *hbuild) fromBackoff(call *htkcli.Call, omit string) (*lattice.Lattice, error) {
	m, err := loadModel(call, h.Backoff)
	if err != nil {
		return nil, err
	}
	if len(m.Orders) > 2 {
		call.Warnf("%s is of order %d; the network holds only its unigrams and bigrams", h.Backoff, len(m.Orders))
	}
	start, end := pair(h.Ends, "!ENTER", "!EXIT")
	l, err := network.FromBackoff(m, start, end, omit)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; name its own with -s", h.Backoff, err)
	}
	return l, nil
}
