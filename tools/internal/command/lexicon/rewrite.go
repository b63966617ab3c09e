package lexicon

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// rewriteFlags is the flags of a command that reads a lexicon and writes a larger one.
type rewriteFlags struct {
	Lexicon string `arg:"" help:"A lexicon of any format; - is standard input."`
	Output  string `short:"o" default:"-" placeholder:"FILE" help:"The lexicon to write; standard output by default."`
	From    string `placeholder:"FORMAT" help:"The input's format."`
	To      string `placeholder:"FORMAT" help:"The output's format; the input's by default."`

	Models   flags.Model  `embed:""`
	Settings cli.Settings `embed:""`
}

func newRewriteFlags() rewriteFlags { return rewriteFlags{Settings: settingsFor(lexiconKind)} }

// rewrite is a lexicon that has been read, with the way to write its successor.
type rewrite struct {
	lexicon *lexicon.Lexicon
	usable  func(phones []string) bool // nil without models
	write   func(*lexicon.Lexicon) error
}

func (f *rewriteFlags) open(env *cli.Env) (*rewrite, error) {
	if f.From != "" {
		if _, err := lexiconFormat("--from", f.From); err != nil {
			return nil, err
		}
	}
	files := env.Options()
	files.Format, files.Settings = f.From, f.Settings.Values()
	files = withModelFiles(files, f.Models)
	lex, from, err := loadLexicon(f.Lexicon, files)
	if err != nil {
		return nil, err
	}
	to, err := outputFormat(f.To, f.Output, from)
	if err != nil {
		return nil, err
	}
	if err := f.Settings.RefuseUnused(from, to); err != nil {
		return nil, err
	}
	r := &rewrite{lexicon: lex, write: func(lex *lexicon.Lexicon) error {
		return to.WriteFile(f.Output, formats.Items(formats.Values(lex)), files)
	}}
	r.usable, err = usable(env, f.Models, lex)
	return r, err
}

// loadLexicon also returns the format that the lexicon has.
func loadLexicon(path string, opts formats.Options) (*lexicon.Lexicon, *formats.Format, error) {
	in, err := formats.Open(path, opts)
	if err != nil {
		return nil, nil, err
	}
	defer in.Close()
	format, err := in.Format(lexiconKind)
	if err != nil {
		return nil, nil, err
	}
	for lex, err := range formats.As[*lexicon.Lexicon](format.Read(in)) {
		return lex, format, in.Wrap(err)
	}
	return nil, nil, in.Errorf("found no lexicon")
}

func lexiconFormat(flag, name string) (*formats.Format, error) {
	f, err := formats.Lookup(name)
	if err == nil && f.Kind != lexiconKind {
		err = fmt.Errorf("%s is not a lexicon format", name)
	}
	if err != nil {
		return nil, cli.Usagef("%s: %w", flag, err)
	}
	return f, nil
}

// outputFormat is the format that --to names, or else the path's extension, or else the input's.
func outputFormat(to, path string, from *formats.Format) (*formats.Format, error) {
	if to != "" {
		return lexiconFormat("--to", to)
	}
	if f, err := formats.OutputFormat(path, from); err != nil || f.Kind == lexiconKind {
		return f, err
	}
	return from, nil
}

// usable returns a test of whether the models, if any are named, can say a pronunciation.
func usable(env *cli.Env, f flags.Model, lex *lexicon.Lexicon) (func([]string) bool, error) {
	if len(f.Model) == 0 {
		if f.HMMList != "" || f.Trees != "" || f.Tree != "" || f.Config != nil {
			env.Warnf("without --model, variants are not checked against the models")
		}
		return nil, nil
	}
	system, err := f.Open(env, flags.Lexicon{Boundary: "none", Silence: "none"})
	if err != nil {
		return nil, err
	}
	compiler, err := compilerFor(system, lex)
	return func(phones []string) bool {
		_, err := compiler.Sequence([][]string{slices.DeleteFunc(slices.Clone(phones), phonetics.IsSyllableMark)})
		return err == nil
	}, err
}
