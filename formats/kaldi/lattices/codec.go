// Package lattices reads and writes Kaldi's lattices and n-best lists.
//
// # Lattices
//
// A lattice (kaldi-lattice) is an entry of a table. In text, a line with the key
// is followed by a line for each arc or final state, and then by a blank one.
// The first line starts at the start state. A compact lattice has on each arc a
// word, a graph cost, an acoustic cost and the transition-ids of its frames:
//
//	utt1
//	0	1	7	4.5,1210.25,2_1_1_8
//	1	0.5,310,5_18
//
// A plain lattice has one transition-id, or 0, before the word:
//
//	0	1	2	7	4.5,98.5
//
// In binary both are OpenFst vector machines. Costs are negated natural
// logarithms, unscaled. A cost of zero and word 0, or <eps>, may be left out.
// Words are numbers unless the setting words names their table; text that has
// been through int2sym.pl reads too. Without that setting, words that are not
// numbers are spelt out in text, and in binary are numbered in a new table beside
// the output, NAME.words.txt.
//
// Kaldi keeps no scales. Writing folds the word penalty and pronunciation scores
// into the graph costs, so that Kaldi ranks paths as HTK does when its acoustic
// scale is the lattice's divided by its language scale. Frames that have a time
// but no transition-id are written as transition-id 1.
//
// Times count frames. A word need not begin and end with its arc, so with the
// settings transition-model and phones the lattice is rebuilt with one arc for
// each word or silence. That needs phones with position marks (_B, _I, _E, _S),
// or else the setting lexicon.
//
// # N-best lists
//
// An n-best list (kaldi-nbest) is a table of linear lattices whose keys end in
// the rank: utt-1, utt-2. The four tables of nbest-to-linear (kaldi-linear) hold
// the same as words, alignments, graph costs and acoustic costs. They are read
// from a folder, or from the table of words with settings that name the others,
// and written as a folder of words, ali, lm_cost and ac_cost.
//
// Names have hyphens too, so whether keys end in a rank is settled for the whole
// file: by the setting ranks; else by the keys of the setting reference; else
// they do if each name's numbers run from 1 without a gap, over as many frames.
package lattices

import (
	"bytes"
	"iter"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/internal/pattern"
)

func init() {
	common := slices.Concat(table.Settings(), lattice.ScaleSettings(), []formats.Setting{
		symbols.WordsSetting(), symbols.PhonesSetting(),
		{Name: "frame-shift", Placeholder: "SECONDS", Help: "Time between frames; 0.01 by default."},
		{Name: "transition-model", Placeholder: "FILE", Help: "Kaldi model (final.mdl) that gives transition-ids their phones."},
		{Name: "lexicon", Placeholder: "FILE", Help: "Lexicon that finds word ends in a Kaldi lattice whose phones have no position marks."},
	})
	ranked := slices.Concat(common, []formats.Setting{
		{Name: "ranks", Placeholder: "yes|no", Help: "Whether the keys of a Kaldi n-best list end in -RANK."},
		{Name: "reference", Placeholder: "FILE", Help: "Transcripts whose names settle whether keys end in -RANK."},
	})
	linear := slices.Concat(ranked, []formats.Setting{
		{Name: "alignments", Placeholder: "FILE", Help: "The alignments that go with a table of n-best words."},
		{Name: "lm-costs", Placeholder: "FILE", Help: "The graph costs that go with a table of n-best words."},
		{Name: "acoustic-costs", Placeholder: "FILE", Help: "The acoustic costs that go with a table of n-best words."},
	})
	formats.Register(formats.Format{
		Name: "kaldi-lattice", Kind: lattice.DataKind, Description: "Kaldi lattices, compact or plain",
		Extensions: []string{".ark", ".lats"}, Settings: common, Archive: true,
		Sniff: sniff, Read: formats.ReadMany(Read), Write: formats.WriteMany(Write),
	})
	formats.Register(formats.Format{
		Name: "kaldi-nbest", Kind: nbest.DataKind, Description: "Kaldi n-best lists, as lattice-to-nbest writes them",
		Extensions: []string{".nbest", ".ark", ".lats"}, Settings: ranked, Archive: true,
		Sniff: sniffNBest, Read: formats.ReadMany(ReadNBest), Write: formats.WriteMany(WriteNBest),
	})
	formats.Register(formats.Format{
		Name: "kaldi-linear", Kind: nbest.DataKind, Description: "Kaldi n-best lists, as the tables of nbest-to-linear",
		Settings: linear, Sniff: sniffLinear, Read: formats.ReadMany(ReadLinear), Write: formats.WriteMany(WriteLinear),
	})
	formats.Register(formats.Format{
		Name: "kaldi-linear-dir", Kind: nbest.DataKind, Description: "folder of the tables of nbest-to-linear",
		Settings: ranked, Directory: true,
		Sniff: sniffLinearFolder, Read: formats.ReadMany(ReadLinear), Write: formats.WriteMany(WriteLinear),
	})
}

var (
	// An arc, with its weight if it has one, soon after a key that stands alone on its line.
	textStart  = pattern.Lazy(`^(?:[^\n]{0,80}\n)\s*(?:\S+[ \t]*\n\s*){0,40}?\d+[ \t]+(?:\d+[ \t]+\S+[ \t]*(?:\S+[ \t]*)?(?:\n|$|\S+,\S)|[-+.\deE]+,[-+.\deE]+)`)
	textWeight = pattern.Lazy(`(?m)^[ \t]*\d+[ \t].*[ \t]?[-+.\deE]+,[-+.\deE]+(,[\d_]*)?[ \t]*$`)
)

func sniff(in *formats.Input) formats.Confidence {
	return table.Sniff(in, func(object []byte) formats.Confidence {
		head := object[:min(len(object), 4096)]
		switch {
		case bytes.HasPrefix(head, []byte(magic)):
			if bytes.Contains(head[:min(len(head), 48)], []byte("lattice4")) {
				return formats.Certain - 5
			}
			return formats.Possible // reading says what kind of machine it is
		case !textStart().Match(head):
			return formats.No
		case textWeight().Match(head) && (head[0] == '\n' || head[0] == '\r' || bytes.Count(head, []byte(",")) > 3):
			return formats.Certain - 5
		case len(bytes.TrimSpace(head[:bytes.IndexByte(head, '\n')])) == 0:
			return formats.Likely + 10
		}
		return formats.No
	})
}

// Read yields the lattices of a table.
func Read(in *formats.Input) iter.Seq2[*lattice.Lattice, error] {
	return func(yield func(*lattice.Lattice, error) bool) {
		r, err := newReader(in)
		if err != nil {
			yield(nil, err)
			return
		}
		table.Read(in, r.lattice)(yield)
	}
}

// Write writes lattices as a table: in text if they came as Kaldi's text, and
// compact unless they came plain.
func Write(out *formats.Output, all iter.Seq2[*lattice.Lattice, error]) error {
	w, err := newWriter(out)
	if err != nil {
		return err
	}
	for l, err := range all {
		if err == nil {
			err = w.write(l.Name, l)
		}
		if err != nil {
			return err
		}
	}
	return w.words.finish()
}
