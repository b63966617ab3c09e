// Package model holds the codecs for Kaldi's GMM models: kaldi-model
// (final.mdl), kaldi-tree and kaldi-topology, each in text and binary.
//
// A model file is a transition model and then a diagonal GMM for each pdf. The
// transition model has a topology, which gives each phone's states and arcs; a
// list of the (phone, state, pdf) triples that can occur; and a log probability
// for each arc of each triple, numbered by transition id. A GMM stores weights,
// inverse variances, and means divided by variances. The tree, a separate file,
// picks the pdf for a phone's state in context, and phones.txt names the phones.
//
// # Reading
//
// A model is read as an [hmm.Set] with the states "pdf0", "pdf1" and so on, and
// one physical model for each choice of pdfs that the tree can make. Contexts
// cross word boundaries and are named as in HTK, "a-b+c"; a missing context is
// the edge of the utterance, and a phone with one model has its plain name.
// Where there are over 100,000 contexts the set's list has only the physical
// models, and an [hmm.Resolver] finds the rest. A list written for HTK has all
// that word positions (_B, _I, _E, _S) allow, up to 3 million.
//
// The settings "tree" and "phones" name the side files. Otherwise they are
// sought beside the model, and phones.txt also in its graph folders and in
// ../../data/lang*. Without names the phones are p1, p2 and so on. Without a
// tree, context-dependent models are named "?1-a", "?2-a": they can be inspected,
// changed and written back, but not decoded.
//
// A model with an alimdl of the same name beside it was trained on fMLLR
// features. That file becomes the set's [hmm.SAT].
//
// # Writing
//
// A set that came from Kaldi and still has its states and arcs keeps its pdf
// and transition ids, so its tree and graphs still serve, and whatever is
// unchanged is written bit for bit. If the output is named final.mdl, the tree,
// phones.txt, final.occs and feature options are copied beside it, and those
// that an earlier model left there are removed. A set with a SAT gets an alimdl.
//
// Any other set gets a new topology and tree, which are written beside the
// model with topo and phones.txt. Unless the model is named final.mdl, they take
// its name as a prefix where they would replace other files. The setting
// "phones" gives the numbering; a phone such as a_B takes the models of a.
// Word-internal triphones become position-dependent phones, which know where
// words end. A tee model loses its skip, which Kaldi leaves to the lexicon.
package model

import (
	"bytes"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/kaldi/table"
)

// Format is the name of the codec for whole models.
const Format = "kaldi-model"

func init() {
	formats.Register(formats.Format{
		Name: Format, Kind: hmm.DataKind, Description: "Kaldi GMM model (final.mdl) with its tree",
		Extensions: []string{".mdl", ".alimdl"},
		Settings: append(table.Settings(), symbols.PhonesSetting(),
			formats.Setting{Name: "tree", Placeholder: "FILE", Help: "The decision trees that go with the model."},
			formats.Setting{Name: "feature-kind", Placeholder: "KIND", Help: "The kind, such as MFCC_0, to record for features whose file does not say."},
			formats.Setting{Name: "contexts", Placeholder: "SPAN", Help: "Whether HTK triphones are word-internal or cross-word; by default the list decides."},
		),
		Sniff: opensWith("<TransitionModel>"), Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
	formats.Register(formats.Format{
		Name: "kaldi-tree", Kind: (*tree)(nil).DataKind(), Description: "Kaldi phonetic decision tree",
		Settings: table.Settings(), Sniff: opensWith("ContextDependency"),
		Read: formats.ReadOne(whole(readTree)),
		Write: formats.WriteOne(func(out *formats.Output, t *tree) error {
			return table.WriteObject(out, table.WantsText(out, t.text), t.write)
		}),
	})
	formats.Register(formats.Format{
		Name: "kaldi-topology", Kind: (*topology)(nil).DataKind(), Description: "Kaldi HMM topology (topo)",
		Settings: table.Settings(), Sniff: opensWith("<Topology>"),
		Read: formats.ReadOne(whole(readTopology)),
		Write: formats.WriteOne(func(out *formats.Output, t *topology) error {
			return table.WriteObject(out, table.WantsText(out, t.text), t.write)
		}),
	})
}

func opensWith(token string) func(*formats.Input) formats.Confidence {
	return func(in *formats.Input) formats.Confidence {
		head, binary := bytes.CutPrefix(in.Head(), []byte("\x00B"))
		if !binary {
			head = bytes.TrimLeft(in.TextHead(), " \t\n")
		}
		if len(head) >= len(token) && strings.EqualFold(string(head[:len(token)]), token) {
			return formats.Certain
		}
		return formats.No
	}
}

// whole makes a reader of files that hold one object and nothing else.
func whole[T any](read func(*table.Decoder) T) func(*formats.Input) (T, error) {
	return func(in *formats.Input) (T, error) {
		d := table.NewDecoder(in)
		object := read(d)
		if d.More() {
			d.Failf("found %.40q, expected the end of the file", d.Word())
		}
		return object, d.Err()
	}
}
