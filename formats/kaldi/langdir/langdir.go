// Package langdir reads and checks Kaldi's lang directories, "kaldi-lang-dir".
//
// Reading takes phones.txt and words.txt. Checking applies the rules of Kaldi's
// validate_lang.pl to these, to the lists in phones/, and to topo, oov.txt, L.fst,
// L_disambig.fst and any G.fst. It does not try whether G.fst can be determinised.
package langdir

import (
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/internal/rules"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
)

const dataKind formats.Kind = "lang-directory"

func init() {
	formats.Register(formats.Format{
		Name: "kaldi-lang-dir", Kind: dataKind, Description: "Kaldi lang directory", Directory: true,
		Sniff: sniff, Read: formats.ReadOne(read),
	})
}

type lang struct {
	dir           rules.Folder
	phones, words *symbols.Table
}

func has(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}

func sniff(in *formats.Input) formats.Confidence {
	if !has(in.Name, "HCLG.fst") && (has(in.Name, "L.fst") || has(in.Name, "oov.int") || has(in.Name, "phones/silence.csl")) {
		return formats.Certain - 2
	}
	return formats.No
}

func read(in *formats.Input) (*lang, error) {
	l := &lang{dir: rules.Folder{Path: in.Name, Options: in.Options.Companion()}}
	var errPhones, errWords error
	l.phones, errPhones = l.load("phones.txt")
	l.words, errWords = l.load("words.txt")
	if errPhones != nil {
		return nil, errPhones
	}
	return l, errWords
}

func (l *lang) load(name string) (*symbols.Table, error) {
	in, err := formats.OpenFile(l.dir.File(name).Path(), l.dir.Options)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return symbols.Read(in)
}

// DataKind implements [formats.Item].
func (*lang) DataKind() formats.Kind { return dataKind }

// Parts returns by path what other files must agree with.
func (l *lang) Parts() map[string]formats.Item {
	return map[string]formats.Item{l.dir.File("phones.txt").Path(): l.phones, l.dir.File("words.txt").Path(): l.words}
}

// Summarise implements [formats.Summariser].
func (l *lang) Summarise(s *formats.Summary) {
	dir := l.dir
	dir.Report = func(formats.Problem) {}
	for _, word := range l.words.Symbols() {
		if isWord(word) {
			s.Add("words", 1)
		}
	}
	silence := len(dir.Optional("phones/silence.txt").Rows)
	s.Add("phones", float64(silence+len(dir.Optional("phones/nonsilence.txt").Rows)))
	s.Add("silence_phones", float64(silence))
	for _, fact := range [][2]string{{"optional_silence", "phones/optional_silence.txt"}, {"unknown_word", "oov.txt"}} {
		for _, row := range dir.Optional(fact[1]).Rows {
			s.Note(fact[0], row.Fields[0])
		}
	}
	s.Note("position_marks", map[bool]string{true: "yes", false: "no"}[has(dir.Path, "phones/word_boundary.txt")])
	for _, name := range []string{"L.fst", "L_disambig.fst", "G.fst", "G.carpa"} {
		if has(dir.Path, name) {
			s.Note("transducers", name)
		}
	}
}
