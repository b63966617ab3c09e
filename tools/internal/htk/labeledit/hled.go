package labeledit

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/dict"
	"github.com/accentkit/accentkit/formats/htk/editscript"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/edit/labeledit"
)

const hledOperands = "editScript labelFile ..."

type hled struct {
	NoTimes      bool     `short:"b" help:"Write no times."`
	Dictionary   string   `short:"d" placeholder:"FILE" help:"Expand words by this dictionary in EX."`
	Output       string   `short:"i" placeholder:"MLF" help:"Write all labels to this MLF."`
	Gap          float64  `short:"g" default:"50000" placeholder:"T" help:"The longest gap that FG leaves, in units of 100 ns."`
	Folder       string   `short:"l" placeholder:"DIR" help:"The folder of the labels written; '*' makes an MLF fit any folder."`
	Monophones   bool     `short:"m" help:"Strip contexts on loading."`
	List         string   `short:"n" placeholder:"FILE" help:"Write a list of the labels written."`
	SourceFormat string   `short:"G" placeholder:"FORMAT" help:"The format of the labels read: HTK or TIMIT."`
	MLFs         []string `short:"I" name:"mlf" sep:"none" placeholder:"MLF" help:"Look for label files in this MLF."`
	TargetFormat string   `short:"P" placeholder:"FORMAT" help:"The format of the labels written: HTK."`
	Summary      bool     `short:"Q" help:"Print a summary of the commands."`
	Extension    string   `short:"X" default:"lab" placeholder:"EXT" help:"The extension of the labels written."`

	finder *labels.Finder
	editor *labeledit.Editor
	writer *labels.Writer
	used   tally
}

func (h *hled) Run(call *htkcli.Call) error {
	switch {
	case h.Summary:
		call.Printf("%s", editscript.LabelCommands())
		return nil
	case len(call.Args) < 2:
		return cli.Usagef("expected the arguments %s", hledOperands)
	case h.TargetFormat != "" && !strings.EqualFold(h.TargetFormat, "HTK"):
		return cli.Usagef("-P %s is not supported; use HTK", h.TargetFormat)
	case !(h.Gap >= 0 && h.Gap < 1e17):
		return cli.Usagef("-g must be a time that is not negative")
	}
	if err := h.prepare(call); err != nil {
		return err
	}
	defer h.writer.Abort()
	for _, path := range call.Args[1:] {
		for u, err := range h.finder.Each(path, "") {
			if err == nil {
				err = h.edit(call, path, u)
			}
			if err != nil {
				return err
			}
		}
	}
	if counts := h.editor.Counts(); len(counts) > 0 {
		call.Printf("Find Totals:\n")
		for _, c := range slices.Backward(counts) {
			call.Printf("%5d  %s-%s+%s\n", c.Found, c.Left, c.Label, c.Right)
		}
	}
	if err := h.used.save(call, h.List, dict.Style{}); err != nil {
		return err
	}
	return h.writer.Commit()
}

func (h *hled) prepare(call *htkcli.Call) error {
	script, err := read(call.Options(), call.Args[0], editscript.ReadLabels)
	if err != nil {
		return err
	}
	options := labeledit.Options{Gap: transcript.Time(h.Gap), Warn: func(message string) {
		call.Warn(formats.Problem{Code: "no-level", Message: message})
	}}
	if h.Dictionary != "" {
		if options.Lexicon, err = labels.LoadDictionary(h.Dictionary, call.Options()); err != nil {
			return err
		}
	}
	if h.editor, err = labeledit.New(script, options); err != nil {
		return err
	}
	if h.finder, err = labels.NewFinder(h.MLFs, "", "", call.Options()); err != nil {
		return err
	}
	if err := cmp.Or(h.finder.Configure(call.Config), h.finder.SetFormat(h.SourceFormat)); err != nil {
		return err
	}
	h.writer, err = labels.NewWriter(h.Output, h.Folder, h.Extension, call.Config, call.Options())
	return err
}

func (h *hled) edit(call *htkcli.Call, path string, source *transcript.Utterance) error {
	name, at := cmp.Or(strings.TrimPrefix(source.Pattern, "*/"), path), formats.Position{File: path, Line: source.Line}
	if source.Search != nil {
		return at.Errorf("found a search path, expected labels; give this MLF with -I and name the label files")
	}
	// Only the user may choose a folder outside the working one.
	if source.Pattern != "" && h.Output == "" && h.Folder == "" && !filepath.IsLocal(name) {
		return at.Errorf("the pattern %q leads outside the working folder; name a folder with -l or an MLF with -i", name)
	}
	if call.Trace&1 != 0 {
		call.Printf("Editing file: %s\n", name)
	}
	if h.Monophones {
		stripContexts(source)
	}
	u, err := h.editor.Edit(source)
	if unknown, ok := errors.AsType[*labeledit.UnknownWordError](err); ok {
		at.Line, at.Column = unknown.Label.Line, 1
		return at.Errorf("%q has no pronunciation in %s; `accentkit check %s %s` lists all such words", unknown.Label.Name, h.Dictionary, path, h.Dictionary)
	} else if err != nil {
		return fmt.Errorf("%w (in %s)", err, name)
	}
	for _, list := range u.Alternatives {
		for i := range list {
			h.used.add(list[i].Name)
			if h.NoTimes {
				list[i].Start, list[i].End = transcript.NoTime, transcript.NoTime
			}
		}
	}
	return h.writer.Write(name, u)
}

func stripContexts(u *transcript.Utterance) {
	for _, list := range u.Alternatives {
		for i := range list {
			list[i].Name = transcript.Centre(list[i].Name)
			for j := range list[i].Aux {
				list[i].Aux[j].Name = transcript.Centre(list[i].Aux[j].Name)
			}
		}
	}
}
