package check

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/htk/script"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	kaldi "github.com/accentkit/accentkit/formats/kaldi/lexicon"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/phoneipa"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/phoneset"
	"github.com/accentkit/accentkit/tools/check/internal/audit"
)

// examine reads every input, with the files that it lists.
func (c *checker) examine(inputs []*input) []*audit.File {
	for _, in := range joinModels(inputs) {
		in.joined = true
	}
	var files []*audit.File
	c.Progress("files", 0, len(inputs))
	for _, in := range inputs {
		if in.format != nil && !in.joined {
			in.examine(in.take)
		}
		files = append(files, in.file)
		c.Progress("files", len(files), len(inputs))
	}
	return files
}

func (in *input) take(f *audit.File, item formats.Item) {
	f.Add(item)
	switch v := item.(type) {
	case *config.Config:
		var err error
		if f.TargetKind, err = targetKind(v); err != nil {
			f.Report(fault(err))
		}
	case *phoneipa.Table:
		if _, err := phoneset.Parse(f.Name, v); err != nil {
			f.Report(fault(err))
		}
	case *lexicon.Lexicon:
		checkReserved(f, v)
	case *script.Script:
		in.addListed(f, v)
	case *datadir.Recording:
		checkExists(f, v, "")
	case *datadir.Directory:
		for _, r := range v.Recordings {
			checkExists(f, r, strings.TrimSuffix(v.Path, "/")+"/wav.scp")
		}
	}
}

// checkReserved warns of Kaldi's own symbols in a file that is named as its lexicons are.
func checkReserved(f *audit.File, l *lexicon.Lexicon) {
	if name := filepath.Base(f.Name); name != "lexicon.txt" && name != "lexiconp.txt" {
		return
	}
	for _, p := range l.Entries {
		if kaldi.Reserved(p.Word) && !p.HasOutput {
			f.Report(formats.Problem{Position: formats.Position{Line: p.Line, Column: 1}, Severity: formats.Warning, Code: "reserved-word",
				Message: fmt.Sprintf("%q is reserved by Kaldi", p.Word), Remedy: "remove the entry, unless the lexicon is for HTK"})
		}
	}
}

func checkExists(f *audit.File, r *datadir.Recording, table string) {
	if _, err := os.Stat(r.Source); errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(r.Source, "|:") {
		f.Report(formats.Problem{Position: formats.Position{File: table, Line: r.Line, Column: 1}, Severity: formats.Warning,
			Code: "missing-file", Message: "there is no file " + r.Source, Remedy: "correct the path, or run from the recipe's folder"})
	}
}

// joinModels reads as one set the model files that are not sets by themselves,
// such as macros and hmmdefs, and returns the inputs that it has dealt with.
func joinModels(inputs []*input) []*input {
	var macros, parts []*input
	if n := len(slices.DeleteFunc(slices.Clone(inputs), func(in *input) bool { return !in.is(hmm.DataKind) })); n < 2 {
		return nil
	}
	whole := 0
	for _, in := range inputs {
		if !in.is(hmm.DataKind) || in.path == "-" {
			continue
		}
		switch set, err := formats.Load[*hmm.Set](in.path, in.quiet()); {
		case err == nil && len(set.Models) == 0:
			macros = append(macros, in)
		case err == nil && set.FeatureKind != feature.Anon:
			whole++
			fallthrough
		default:
			parts = append(parts, in)
		}
	}
	if len(parts) == 0 || len(macros) == 0 && whole == len(parts) {
		return nil
	}
	all := append(macros, parts...)
	var paths []string
	for _, in := range all {
		paths = append(paths, in.path)
	}
	last := all[len(all)-1]
	set, err := modelio.Load(last.quiet(), paths, "")
	switch {
	case err == nil:
		last.file.Add(set)
	case whole > 1: // several sets, to be checked one by one
		return nil
	default:
		last.file.Report(fault(err))
	}
	for _, in := range all {
		for _, p := range in.notes {
			in.file.Report(p)
		}
	}
	return all
}

func (in *input) quiet() formats.Options {
	opts := in.opts
	opts.Warn = nil
	return opts
}

// addListed checks the first file on each line of a script.
func (in *input) addListed(f *audit.File, s *script.Script) {
	opts := in.quiet().Companion()
	var entries []string
	for _, line := range s.Lines {
		entries = append(entries, line.Names[0])
	}
	if len(entries) == 0 {
		return
	}
	if first, err := formats.OpenFile(entries[0], opts); err == nil {
		format, err := formats.Detect(first)
		if _ = first.Close(); err == nil && format.Kind != feature.DataKind && format.Kind != "audio" {
			in.addOthers(f, s, opts)
			return
		}
	}
	in.addListedSpeech(f, entries, len(s.Lines[0].Names) == 1, opts)
}

// addOthers checks listed files that are not speech, such as labels or lattices.
func (in *input) addOthers(f *audit.File, s *script.Script, opts formats.Options) {
	for _, line := range s.Lines {
		if in.checker.ctx.Err() != nil {
			return
		}
		if err := addFile(f, line.Names[0], opts); err != nil {
			f.Report(fault(err))
		}
	}
}

func addFile(f *audit.File, path string, opts formats.Options) error {
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return err
	}
	defer in.Close()
	format, err := formats.Detect(in)
	if err != nil {
		return err
	}
	for item, err := range format.Read(in) {
		if err != nil {
			return err
		}
		if u, ok := item.(*transcript.Utterance); ok { // its lines are not the script's
			for _, labels := range u.Alternatives {
				for i := range labels {
					labels[i].Line = 0
				}
			}
		}
		f.Add(item)
	}
	return nil
}

// targetKind returns the kind of features that a configuration asks for, or nil.
func targetKind(conf *config.Config) (*feature.Kind, error) {
	s, ok := conf.For("HPARM").Lookup("TARGETKIND")
	if !ok {
		return nil, nil
	}
	kind, err := feature.ParseKind(s.Value)
	if err != nil {
		return nil, s.Position.Errorf("TARGETKIND: %w", err)
	}
	if kind.Base() == feature.Anon {
		return nil, nil
	}
	return &kind, nil
}
