package adapt

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/adapt/report"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// The files that a run may leave in the output folder.
const (
	htkModelFile    = "hmmdefs"
	htkListFile     = "hmmlist"
	htkTreesFile    = "trees"
	htkLexiconFile  = "dict"
	kaldiModelFile  = "final.mdl"
	kaldiWordsFile  = "lexicon.txt"
	kaldiProbsFile  = "lexiconp.txt"
	kaldiDictFolder = "local/dict"
	accentFile      = "accent.json"
	rescorerFile    = "rescorer.json"
	bigramFile      = "tuning.arpa"
	phoneMapFile    = "phones.map"
	summaryFile     = "summary.json"
	reportFile      = "report.html"
	workFolder      = "work"
)

var outputFiles = []string{
	htkModelFile, htkListFile, htkTreesFile, htkLexiconFile, kaldiModelFile, kaldiWordsFile, kaldiProbsFile,
	accentFile, rescorerFile, bigramFile, phoneMapFile, summaryFile, reportFile,
}

func (p *pipeline) path(name string) string { return filepath.Join(p.opts.Dir, name) }

// protectInputs refuses an output folder in which a result would replace an input.
func (p *pipeline) protectInputs() error {
	for _, input := range p.summary.Inputs {
		original, err := os.Stat(input.Path)
		for _, name := range outputFiles {
			if output, missing := os.Stat(p.path(name)); err == nil && missing == nil && os.SameFile(original, output) {
				return cli.Usagef("the result would replace %s; choose another folder with -o", input.Path)
			}
		}
	}
	return nil
}

// written notes a file of the result.
func (p *pipeline) written(name string) string {
	p.summary.Files = append(p.summary.Files, p.path(name))
	return p.path(name)
}

func (p *pipeline) writeSystem(s system) error {
	set, err := p.set(s)
	if err != nil {
		return err
	}
	lex, err := p.words(s)
	if err != nil {
		return err
	}
	if p.base.Kaldi != nil {
		return p.writeKaldi(set, lex)
	}
	opts, list := p.env.Options(), set.List
	if list == nil {
		list = &hmm.List{}
		for _, m := range set.Models {
			list.Entries = append(list.Entries, hmm.ListEntry{Logical: m.Name, Physical: m.Name})
		}
	}
	err = errors.Join(
		modelio.Save(opts, set, p.written(htkModelFile)),
		modelio.SaveList(opts, list, p.written(htkListFile)),
		formats.Save(p.written(htkLexiconFile), "htk-dict", lex, opts),
	)
	if set.Trees != nil && err == nil {
		err = formats.Save(p.written(htkTreesFile), "htk-tree", set.Trees, opts)
	}
	return err
}

func (p *pipeline) writeKaldi(set *hmm.Set, lex *lexicon.Lexicon) error {
	words, whole := *lex, *lex
	words.Inventory = nil
	if dir := p.base.Kaldi.Dict; dir != "" && lex.Inventory == nil {
		// The recipe's lists of phones must stay, or their numbers would not be the model's.
		original, err := formats.Load[*lexicon.Lexicon](dir, formats.Options{Encoding: p.env.Encoding})
		if err != nil {
			return err
		}
		whole.Inventory = original.Inventory
	}
	return errors.Join(
		formats.Save(p.written(kaldiDictFolder), "kaldi-dict-dir", &whole, p.env.Options()),
		modelio.Save(p.env.Options(), set, p.written(kaldiModelFile)),
		formats.Save(p.written(kaldiProbsFile), "kaldi-lexiconp", &words, p.env.Options()),
		formats.Save(p.written(kaldiWordsFile), "kaldi-lexicon", &words, formats.Options{}),
	)
}

// writeSummary comes last, and first clears away what only an earlier run wrote.
func (p *pipeline) writeSummary() error {
	page, summary := p.written(reportFile), p.written(summaryFile)
	var earlier report.Summary
	if data, err := os.ReadFile(summary); err == nil && json.Unmarshal(data, &earlier) == nil && earlier.Format == report.FormatName {
		for _, file := range earlier.Files {
			if name := filepath.Base(file); slices.Contains(outputFiles, name) && !slices.Contains(p.summary.Files, p.path(name)) {
				if err := os.Remove(p.path(name)); err != nil && !errors.Is(err, os.ErrNotExist) {
					return fmt.Errorf("removing an earlier result: %w", err)
				}
			}
		}
	}
	return errors.Join(
		formats.WriteFile(page, formats.Options{}, func(out *formats.Output) error { return report.WriteHTML(out, p.summary) }),
		formats.WriteFile(summary, formats.Options{}, func(out *formats.Output) error { return cli.WriteJSON(out, p.summary) }),
	)
}
