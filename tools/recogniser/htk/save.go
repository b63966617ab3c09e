package htk

import (
	"cmp"
	"errors"
	"maps"
	"path/filepath"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/transforms/decode"
)

// The files of a saved recogniser, and those for decoding with it.
const (
	modelName, listName, treesName, lexiconName, configName = "hmmdefs", "hmmlist", "trees", "dict", "config"
	networkName, scriptName, featuresName                   = "network.slf", "speech.scp", "features"
)

// saver writes what HVite needs to decode as this library does. HVite infers less:
// it must be told the kind of features, the contexts, and where silence may fall.
type saver struct {
	conf  *config.Config
	words decode.Options
	// silence is as [driver.Files.Silence].
	silence string
	opts    formats.Options
}

func saved(dir string, set *hmm.Set) driver.Files {
	in := func(name string) string { return filepath.Join(dir, name) }
	files := driver.Files{Model: []string{in(modelName)}, HMMList: in(listName), Lexicon: in(lexiconName), Config: []string{in(configName)}}
	if set.Trees != nil {
		files.Trees = in(treesName)
	}
	return files
}

func (s saver) save(dir string, set *hmm.Set, lex *lexicon.Lexicon) error {
	models, err := decode.NewModels(set)
	if err != nil {
		return err
	}
	if silence := cmp.Or(s.silence, models.Silence()); silence != "" && silence != "none" {
		lex = withPauses(lex, models, silence, s.silence != "")
	}
	compiler, err := decode.NewCompiler(models, lex, decode.Options{Expansion: s.words.Expansion})
	if err != nil {
		return err
	}
	files, complete := saved(dir, set), listingAll(set, compiler)
	err = errors.Join(
		modelio.Save(s.opts, complete, files.Model[0]),
		modelio.SaveList(s.opts, complete.List, files.HMMList),
		formats.Save(files.Lexicon, "htk-dict", lex, s.opts),
		formats.Save(files.Config[0], "htk-config", s.config(set, compiler), s.opts),
	)
	if set.Trees != nil && err == nil {
		err = formats.Save(files.Trees, "htk-tree", set.Trees, s.opts)
	}
	return err
}

// withPauses spells out the optional silence that a compiler allows between words that have none.
func withPauses(lex *lexicon.Lexicon, models *decode.Models, silence string, asked bool) *lexicon.Lexicon {
	isPause := func(phone string) bool {
		m := models.Find(phone)
		return phone == silence || m != nil && m.IsTee()
	}
	if !asked && slices.ContainsFunc(lex.Phones(), isPause) {
		return lex
	}
	paused, index := *lex, lex.Index()
	paused.Entries = nil
	for _, mark := range []string{"</s>", "<s>"} {
		if index[mark] == nil {
			paused.Entries = append(paused.Entries, lexicon.Pronunciation{Word: mark, HasOutput: true, Phones: []string{silence}})
		}
	}
	for _, p := range lex.Entries {
		if paused.Entries = append(paused.Entries, p); len(p.Phones) > 0 && !isPause(p.Phones[len(p.Phones)-1]) {
			p.Phones = append(slices.Clip(p.Phones), silence)
			paused.Entries = append(paused.Entries, p)
		}
	}
	return &paused
}

// listingAll returns the set with every name that the lexicon needs in its list, since
// HVite neither asks the trees nor, once it is told to use contexts, falls back on monophones.
func listingAll(set *hmm.Set, compiler *decode.Compiler) *hmm.Set {
	all := *set
	all.List, all.Models = &hmm.List{}, slices.Clone(set.Models)
	if set.List != nil {
		all.List.Entries = slices.Clone(set.List.Entries)
	} else {
		for _, m := range set.Models {
			all.List.Entries = append(all.List.Entries, hmm.ListEntry{Logical: m.Name, Physical: m.Name})
		}
	}
	listed, index := map[string]bool{}, set.Index()
	for _, e := range all.List.Entries {
		listed[e.Logical] = true
	}
	needed, _ := compiler.Contexts()
	for _, name := range slices.Sorted(maps.Keys(needed)) {
		if m := needed[name]; !listed[name] {
			if index[m.Name] != m { // the trees built it
				index[m.Name], all.Models = m, append(all.Models, m)
			}
			all.List.Entries = append(all.List.Entries, hmm.ListEntry{Logical: name, Physical: m.Name})
		}
	}
	return &all
}

// config returns the owner's settings, with the models' kind of features and their contexts.
func (s saver) config(set *hmm.Set, compiler *decode.Compiler) *config.Config {
	kind := set.FeatureKind
	if t := set.InputTransform; t != nil {
		kind = t.FeatureKind
	}
	conf := replaced(s.conf, "TARGETKIND", kind.Plain().String())
	conf = replaced(conf, "FORCEOUT", "T") // an unfinished path is better than no words
	if e := compiler.Expansion(); s.words.Expansion == nil && !e.Never {
		truth := map[bool]string{true: "T", false: "F"}
		conf = replaced(replaced(conf, "FORCECXTEXP", "T"), "ALLOWXWRDEXP", truth[e.CrossWord])
	}
	return conf
}

// replaced returns a configuration in which a setting has one value for all modules, or none if that is empty.
func replaced(conf *config.Config, name, value string) *config.Config {
	result := &config.Config{}
	if conf != nil {
		result.Settings = slices.DeleteFunc(slices.Clone(conf.Settings), func(s config.Setting) bool { return s.Name == name })
	}
	if value != "" {
		result.Set(config.Setting{Name: name, Value: value})
	}
	return result
}
