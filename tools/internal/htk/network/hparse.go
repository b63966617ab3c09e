package network

import (
	"cmp"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/grammar"
	"github.com/accentkit/accentkit/formats/htk/ebnf"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/network"
)

type hparse struct {
	Binary        bool   `short:"b" hidden:""`
	Compatible    bool   `short:"c" hidden:""`
	Dictionary    string `short:"d" hidden:""`
	Probabilities bool   `short:"l" help:"Make the arcs that leave a node equally likely."`
}

func (h *hparse) Run(call *htkcli.Call) error {
	scope := call.Config.For("HPARSE")
	switch {
	case h.Binary:
		return errBinary
	case h.Compatible || h.Dictionary != "" || scope.Bool("V1COMPAT", false):
		return cli.Usagef("-c, -d and V1COMPAT (grammars of HTK 1.5) are not supported")
	}
	var l *lattice.Lattice
	err := cmp.Or(scope.Err(), twoArguments(call), with(call, call.Args[0], grammar.DataKind, func(in *formats.Input) error {
		g, err := ebnf.Read(in)
		if err == nil {
			l, err = g.Network()
		}
		return err
	}))
	if err != nil {
		return err
	}
	if h.Probabilities {
		network.Equalise(l)
	}
	return saveNetwork(call, l)
}
