// Package network holds HTK's tools for grammars, bigrams and lattices.
package network

import (
	"errors"
	"iter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/bigram"
	"github.com/accentkit/accentkit/formats/htk/slf"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		htkcli.Tool{
			Name: "HParse", Summary: "Turn a grammar into a word network.", Operands: "grammar network", MinArgs: 2,
			Example: "accentkit HParse gram wdnet", New: func() htkcli.Runner { return &hparse{} },
		}.Command(),
		htkcli.Tool{
			Name: "HBuild", Summary: "Turn a bigram or a word list into a word network.", Operands: "wordList network", MinArgs: 2,
			Example: "accentkit HBuild -n bigram -s '<s>' '</s>' dict wdnet", New: func() htkcli.Runner { return &hbuild{} },
		}.Command(),
		htkcli.Tool{
			Name: "HLStats", Summary: "Count labels and estimate a bigram.", Operands: "wordList labelFile ...", MinArgs: 2,
			Example: "accentkit HLStats -b bigram -o -s '<s>' '</s>' wordlist words.mlf", New: func() htkcli.Runner { return &hlstats{} },
		}.Command(),
		htkcli.Tool{
			Name: "HSGen", Summary: "Draw random sentences from a word network.", Operands: "network dictionary", MinArgs: 2,
			Example: "accentkit HSGen -l -n 200 wdnet dict", New: func() htkcli.Runner { return &hsgen{} },
		}.Command(),
		htkcli.Tool{
			Name: "HLRescore", Summary: "Prune lattices, change their language model and find their best paths.", Operands: "dictionary lattice ...", MinArgs: 2,
			Example: "accentkit HLRescore -f -n trigram.arpa -s 16 -p -20 -l '*' -i best.mlf -S lattices.scp dict", New: func() htkcli.Runner { return &hlrescore{} },
		}.Command(),
	}
}

var errBinary = cli.Usagef("-b (binary lattices) is not supported; leave it out")

// twoArguments refuses what would otherwise be ignored.
func twoArguments(call *htkcli.Call) error {
	if len(call.Args) > 2 {
		return cli.Usagef("found the extra argument %q; options go before the arguments", call.Args[2])
	}
	return nil
}

// with opens a file for the length of a call.
func with(call *htkcli.Call, path string, kind formats.Kind, read func(*formats.Input) error) error {
	in, err := formats.Open(path, call.Options().Filtered(kind))
	if err != nil {
		return err
	}
	defer in.Close()
	return in.Wrap(read(in))
}

// pair returns the last value of a flag with two words, or the defaults.
func pair(flag htkcli.Groups, first, second string) (string, string) {
	if len(flag) > 0 {
		return flag[len(flag)-1][0], flag[len(flag)-1][1]
	}
	return first, second
}

func octal(call *htkcli.Call) (bool, error) {
	shell := call.Config.For("HSHELL")
	return !shell.Bool("NONUMESCAPES", false), shell.Err()
}

func saveLattice(call *htkcli.Call, out *formats.Output, l *lattice.Lattice, fields string) error {
	defer out.Abort()
	escapes, err := octal(call)
	if err := errors.Join(err, slf.Write(out, l, slf.Style{Fields: fields, Round: true, Octal: escapes})); err != nil {
		return err
	}
	return out.Commit()
}

func saveNetwork(call *htkcli.Call, l *lattice.Lattice) error {
	out, err := formats.Create(call.Args[1], call.Options().Filtered(lattice.DataKind))
	if err != nil {
		return err
	}
	return saveLattice(call, out, l, "")
}

// loadModel reads an ARPA file as HTK does, with escapes in its words.
func loadModel(call *htkcli.Call, path string) (*ngram.Model, error) {
	m, err := formats.Load[*ngram.Model](path, call.Options())
	if scope := call.Config.For("HLM"); err == nil && !scope.Bool("RAWMITFORMAT", false) {
		bigram.Unescape(m)
		err = scope.Err()
	}
	return m, err
}

// wordsOf yields the words on a lattice's nodes and arcs.
func wordsOf(l *lattice.Lattice) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := range l.Nodes {
			if word := l.Nodes[i].Word; word != "" && !yield(word) {
				return
			}
		}
		for i := range l.Arcs {
			if word := l.Arcs[i].Word; word != "" && !yield(word) {
				return
			}
		}
	}
}

// requireWords returns an error for the first word of a lattice that a list lacks.
func requireWords[T any](l *lattice.Lattice, source string, known map[string]T, list string) error {
	for word := range wordsOf(l) {
		if _, ok := known[word]; !ok {
			return formats.Position{File: source}.Errorf("the word %q is not in %s; add it there", word, list)
		}
	}
	return nil
}
