package kaldi

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/model"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
)

// recipe holds the paths of a recogniser's files, where Kaldi's scripts leave them:
// exp/NAME for the model, data/lang and data/local for the rest. One that was not found is empty.
// The model's codec finds the tree and the phones' names itself.
type recipe struct {
	Model string
	// Folder holds the model and its feature options: cmvn_opts, delta_opts,
	// splice_opts and final.mat.
	Folder string
	// Vosk is the folder above that one, if the model is laid out for Vosk.
	Vosk string
	// Lang is the lang directory whose phones are the model's.
	Lang string
	// Lexicon has the pronunciations. It is that of the dictionary directory
	// where there is one, so that a changed copy can go to prepare_lang.sh.
	Lexicon string
	// Dict is that dictionary directory, and Graph a graph directory beside the model.
	Dict, Graph string
	// Unknown is the word, not a path, that stands for words that the lexicon lacks.
	Unknown string
	// OptionalSilence is the phone, not a path, that may come between words.
	OptionalSilence string
	// Silences are the phones that are not speech.
	Silences []string
}

// modelFile returns the model that a path names, or "" if that is not Kaldi's.
func modelFile(path string, opts formats.Options) string {
	if path = first(filepath.Join(path, modelName), filepath.Join(path, "am", modelName), path); path != "" && isModel(path, opts) {
		return path
	}
	return ""
}

// findRecipe locates the files that go with a model.
func findRecipe(path string, opts formats.Options) (*recipe, error) {
	transitions, err := model.LoadTransitions(path, opts)
	if err != nil {
		return nil, err
	}
	opts.Warn = nil // reading the model gives the same warnings
	phones, err := transitions.FindPhones(path, opts)
	if err != nil {
		return nil, err
	}
	d := &recipe{Model: path, Folder: filepath.Dir(path)}
	if above := filepath.Join(d.Folder, ".."); first(filepath.Join(above, voskSettings)) != "" && sameFile(path, filepath.Join(above, "am", modelName)) {
		d.Vosk = above
	}
	for _, graph := range slices.Backward(within(d.Folder, "graph*")) {
		if first(filepath.Join(graph, "HCLG.fst")) != "" {
			d.Graph = graph
		}
	}
	if phones != nil {
		d.findLang(phones, opts)
	}
	return d, nil
}

func isModel(path string, opts formats.Options) bool {
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return false
	}
	defer in.Close()
	f, err := formats.Lookup(model.Format)
	return err == nil && f.Sniff(in) > formats.No
}

func (d *recipe) findLang(phones *symbols.Table, opts formats.Options) {
	var folders []string
	if d.Vosk != "" {
		folders = within(d.Vosk, "graph")
	}
	for _, root := range d.roots() {
		folders = append(folders, within(filepath.Join(root, "data"), "lang*")...)
	}
	folders = append(folders, within(d.Folder, "graph*")...)
	if given := opts.Settings["phones"]; given != "" {
		folders = slices.Insert(folders, 0, filepath.Dir(given))
	}
	for _, lang := range folders {
		theirs, err := symbols.Load(filepath.Join(lang, "phones.txt"), opts)
		if err != nil || first(filepath.Join(lang, "words.txt")) == "" || !slices.Equal(realPhones(theirs), realPhones(phones)) {
			continue
		}
		d.Lang, d.Lexicon = lang, first(filepath.Join(lang, "phones", "align_lexicon.txt"))
		d.OptionalSilence = firstWord(filepath.Join(lang, "phones", "optional_silence.txt"), opts)
		d.Silences = words(filepath.Join(lang, "phones", "silence.txt"), opts)
		d.Unknown = firstWord(filepath.Join(lang, "oov.txt"), opts)
		// data/lang_nosp is made from data/local/dict_nosp.
		if suffix, ok := strings.CutPrefix(filepath.Base(lang), "lang"); ok {
			dict := filepath.Join(filepath.Dir(lang), "local", "dict"+suffix)
			d.Lexicon = first(filepath.Join(dict, "lexiconp.txt"), filepath.Join(dict, "lexicon.txt"), d.Lexicon)
			if filepath.Dir(d.Lexicon) == dict {
				d.Dict = dict
			}
			if first(filepath.Join(dict, silencesName)) != "" {
				d.Dict, d.Lexicon = dict, dict // silprob.txt belongs to it too
			}
		}
		return
	}
}

// roots are where the recipe's folder may be: above exp/NAME, or above exp/chain/NAME.
func (d *recipe) roots() []string {
	return []string{filepath.Join(d.Folder, "..", ".."), filepath.Join(d.Folder, "..", "..", "..")}
}

func sameFile(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	return os.SameFile(first, second)
}

// realPhones leaves out the disambiguation symbols, whose number depends on the lexicon.
func realPhones(t *symbols.Table) []string {
	return slices.DeleteFunc(t.Symbols(), func(name string) bool { return strings.HasPrefix(name, "#") })
}

// within lists the entries of a folder that match a pattern.
func within(folder, pattern string) []string {
	var paths []string
	entries, _ := os.ReadDir(folder)
	for _, e := range entries {
		if ok, _ := filepath.Match(pattern, e.Name()); ok {
			paths = append(paths, filepath.Join(folder, e.Name()))
		}
	}
	return paths
}

// first returns the first path that is a file, or "".
func first(paths ...string) string {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return path
		}
	}
	return ""
}

// words returns those of a short file, or nil if there is none.
func words(path string, opts formats.Options) []string {
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return nil
	}
	defer in.Close()
	return slices.Concat(in.HeadFields()...)
}

func firstWord(path string, opts formats.Options) string { return cmp.Or(words(path, opts)...) }
