// Package dictdir reads and writes Kaldi's dictionary directories,
// "kaldi-dict-dir", and the small tables found in them and in lang/phones.
//
// A directory holds lexicon.txt, lexiconp.txt or lexiconp_silprob.txt, of which
// the richest is read, with silence_phones.txt, nonsilence_phones.txt,
// optional_silence.txt, extra_questions.txt and silprob.txt.
//
// A lexicon from another format is made fit for prepare_lang.sh: sentence marks,
// duplicates and position marks go, a final sp or sil gives way to the optional
// silence, <UNK> is added if there is no such word, and phones that differ by a
// stress digit share a tree root.
//
// On their own, the tables are:
//
//	kaldi-phone-sets     phone...
//	kaldi-roots          shared|not-shared split|not-split phone...
//	kaldi-word-boundary  phone begin|end|internal|singleton|nonword
//	kaldi-silprob        <s>|</s>_s|</s>_n|overall number
package dictdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/kaldi/internal/rules"
	kaldi "github.com/accentkit/accentkit/formats/kaldi/lexicon"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// lexicons names the file of each layout.
var lexicons = []string{kaldi.Plain: "lexicon.txt", kaldi.Probabilities: "lexiconp.txt", kaldi.Silences: "lexiconp_silprob.txt"}

func init() {
	formats.Register(formats.Format{
		Name: "kaldi-dict-dir", Kind: lexicon.DataKind, Description: "Kaldi dictionary directory", Directory: true,
		Settings: append(slices.Clone(columns.PhoneSettings[1:]),
			formats.Setting{Name: "optional-silence", Placeholder: "PHONE", Help: "The phone between words in a Kaldi dictionary directory that is written."}),
		Sniff: func(in *formats.Input) formats.Confidence {
			if _, err := os.Stat(filepath.Join(in.Name, "nonsilence_phones.txt")); err == nil {
				return formats.Certain
			} else if _, found := richest(in.Name); found {
				return formats.Certain - 5
			}
			return formats.No
		},
		Read: formats.ReadOne(Read), Write: columns.WriteLexicon(Write),
	})
}

func richest(dir string) (kaldi.Layout, bool) {
	for layout, name := range slices.Backward(lexicons) {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			return kaldi.Layout(layout), true
		}
	}
	return kaldi.Plain, false
}

// Read reads a dictionary directory.
func Read(dir *formats.Input) (*lexicon.Lexicon, error) {
	if folder, wanted := rules.Pedantic(dir); wanted {
		validate(folder)
		quiet := *dir // what follows would only say the same less exactly
		quiet.Options.Warn, dir = nil, &quiet
	}
	layout, _ := richest(dir.Name)
	l, err := readLexicon(dir, layout)
	if err != nil {
		return nil, err
	}
	if plain, err := readLexicon(dir, kaldi.Plain); layout != kaldi.Plain && err == nil &&
		!slices.EqualFunc(plain.Entries, l.Entries, func(p, q lexicon.Pronunciation) bool { return p.Identity() == q.Identity() }) {
		dir.Options.Warnf(formats.Position{File: dir.Name}, "stale-lexicon",
			"lexicon.txt and %s differ; the second is read, as Kaldi would; remove the one that is out of date", lexicons[layout])
	}
	v := &lexicon.Inventory{}
	var optional [][]string
	complete := true
	for i, file := range inventoryFiles(v, &optional) {
		in, err := formats.OpenFile(filepath.Join(dir.Name, file.name), dir.Options.Companion())
		if errors.Is(err, fs.ErrNotExist) {
			if i < 3 {
				dir.Options.Warnf(formats.Position{File: dir.Name}, "missing-file", "there is no %s, which Kaldi needs", file.name)
				complete = false
			}
			continue
		} else if err != nil {
			return nil, err
		}
		t, err := readTable(in, nil)
		if err := errors.Join(err, in.Close()); err != nil {
			return nil, err
		}
		*file.rows = t.Rows
	}
	if !complete {
		return l, nil
	}
	if len(optional) != 1 || len(optional[0]) != 1 {
		return nil, formats.Position{File: filepath.Join(dir.Name, "optional_silence.txt"), Line: 1}.Errorf("found %d phones, expected one", len(slices.Concat(optional...)))
	}
	v.OptionalSilence, l.Inventory = optional[0][0], v
	return l, nil
}

func readLexicon(dir *formats.Input, layout kaldi.Layout) (*lexicon.Lexicon, error) {
	opts := dir.Options.Companion()
	if layout == kaldi.Plain {
		opts = opts.With("probabilities", "no")
	}
	in, err := formats.OpenFile(filepath.Join(dir.Name, lexicons[layout]), opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return kaldi.Read(in, layout)
}

type inventoryFile struct {
	name string
	rows *[][]string
}

// inventoryFiles lists the files beside the lexicon; the first three are required.
func inventoryFiles(v *lexicon.Inventory, optional *[][]string) []inventoryFile {
	return []inventoryFile{
		{"silence_phones.txt", &v.Silence}, {"nonsilence_phones.txt", &v.Speech}, {"optional_silence.txt", optional},
		{"extra_questions.txt", &v.Questions}, {"silprob.txt", &v.SentenceSilence},
	}
}

// Write writes a directory that Kaldi's prepare_lang.sh accepts.
func Write(out *formats.Output, l *lexicon.Lexicon) error {
	l, err := prepare(out, l)
	if err != nil {
		return err
	}
	// Kaldi prefers a richer file, so one left by an earlier run must be renewed.
	top, _ := richest(out.Name)
	for i := range l.Entries {
		if l.Entries[i].Silence != nil {
			top = kaldi.Silences
		} else if l.Entries[i].Weight() != 1 {
			top = max(top, kaldi.Probabilities)
		}
	}
	v := *l.Inventory
	if top == kaldi.Silences && v.SentenceSilence == nil {
		v.SentenceSilence = [][]string{{"<s>", "0.5"}, {"</s>_s", "1.0"}, {"</s>_n", "1.0"}, {"overall", "0.5"}}
	}
	for layout := range top + 1 {
		file, err := out.Within(lexicons[layout])
		if err != nil {
			return err
		}
		file.Options.Warn = nil // the richest file holds what the others drop
		if err := kaldi.Write(file, l, layout); err != nil {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
	}
	for _, table := range inventoryFiles(&v, &[][]string{{v.OptionalSilence}}) {
		if table.rows == &v.SentenceSilence && v.SentenceSilence == nil {
			continue
		}
		file, err := out.Within(table.name)
		if err != nil {
			return err
		}
		for _, row := range *table.rows {
			columns.WriteRow(file, row...)
		}
	}
	return nil
}
