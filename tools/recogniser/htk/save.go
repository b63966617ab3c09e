package htk

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/shell"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
)

func saved(dir string, set *hmm.Set, configFiles []string) driver.Files {
	files := driver.Files{
		Model: []string{filepath.Join(dir, modelName)}, HMMList: filepath.Join(dir, listName),
		Lexicon: filepath.Join(dir, lexiconName), Config: configFiles,
	}
	if set.Trees != nil {
		files.Trees = filepath.Join(dir, treesName)
	}
	return files
}

func save(files driver.Files, set *hmm.Set, lex *lexicon.Lexicon, opts formats.Options) error {
	list := set.List
	if list == nil {
		list = &hmm.List{}
		for _, m := range set.Models {
			list.Entries = append(list.Entries, hmm.ListEntry{Logical: m.Name, Physical: m.Name})
		}
	}
	err := errors.Join(
		modelio.Save(opts, set, files.Model[0]),
		modelio.SaveList(opts, list, files.HMMList),
		formats.Save(files.Lexicon, "htk-dict", lex, opts),
	)
	if set.Trees != nil && err == nil {
		err = formats.Save(files.Trees, "htk-tree", set.Trees, opts)
	}
	return err
}

func command(d driver.Decoding, configFiles []string) driver.Command {
	in := func(name string) string { return filepath.Join(d.Dir, name) }
	number := func(v float64) string { return fmt.Sprintf("%.1f", v) }
	var steps []shell.Line
	if d.Network == "" {
		d.Network = in("network.slf")
		steps = append(steps, shell.Line{"HBuild", "-s", "<s>", "</s>", "-n", d.LM, in(lexiconName), d.Network})
	}
	hvite := shell.Line{"HVite"}.With("-C", configFiles...).With("-H", in(modelName)).With("-S", d.Speech.Speech).
		With("-l", "*").With("-i", in("recognised.mlf")).With("-w", d.Network).
		With("-s", number(d.Search.Scale)).With("-p", number(d.Search.Penalty)).
		With("-r", number(d.Search.PronunciationScale)).With("-t", number(d.Search.Beam))
	return driver.Command{Purpose: "With HTK:", Line: shell.And(append(steps, append(hvite, in(lexiconName), in(listName)))...)}
}
