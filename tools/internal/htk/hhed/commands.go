// Package hhed holds HHEd.
package hhed

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/hed"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/edit/modeledit"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{htkcli.Tool{
		Name:     "HHEd",
		Summary:  "Edit models by a script: tie, clone, cluster, split mixtures, add an accent.",
		Operands: "editScript hmmList",
		Example:  "accentkit HHEd -H hmm4/macros -H hmm4/hmmdefs -M hmm5 sil.hed monophones",
		New:      func() htkcli.Runner { return &hhed{} },
	}.Command()}
}

type hhed struct {
	Models    []string `short:"H" sep:"none" placeholder:"FILE" help:"Load a model file; repeat for several."`
	ModelDir  string   `short:"d" placeholder:"DIR" help:"Find models that have their own files in this folder."`
	ModelExt  string   `short:"x" placeholder:"EXT" help:"The extension of those files."`
	OutputDir string   `short:"M" placeholder:"DIR" help:"Write to this folder, rather than over the inputs."`
	OutputExt string   `short:"o" placeholder:"EXT" help:"The extension for models written to their own files."`
	Output    string   `short:"w" placeholder:"FILE" help:"Write the whole set to one file."`
	Binary    bool     `short:"B" help:"Write the binary form."`
	Zap       bool     `short:"z" help:"Ignore the list's logical names."`
	Commands  bool     `short:"Q" help:"List the script's commands."`
}

// scriptRun is one run of a script.
type scriptRun struct {
	*htkcli.Call
	editor   *modeledit.Editor
	output   modelio.Output
	poolName string
	mask     string
	// pending are the files that the script makes. They are written only after
	// all of it has run, and until then later commands read them from here.
	pending []pendingFile
	// classesMade says that RC ran, after which HHEd does not save the models.
	classesMade bool
}

type pendingFile struct {
	path, format string
	item         formats.Item
}

func (h *hhed) Run(call *htkcli.Call) error {
	if h.Commands {
		printCommands(call.Env)
		return nil
	}
	if len(call.Args) != 2 {
		return cli.Usagef("expected the arguments editScript hmmList")
	}
	script, err := hed.Load(call.Args[0], call.Options())
	if err != nil {
		return err
	}
	for _, c := range script.Commands {
		if commands[c.Name].run == nil {
			return c.Position.Errorf("the command %s is not supported", c.Name)
		}
	}
	set, err := modelio.Input{Files: h.Models, List: call.Args[1], Dir: h.ModelDir, Ext: h.ModelExt, OnlyListed: true}.Load(call.Options())
	if err != nil {
		return err
	}
	s := &scriptRun{Call: call, editor: modeledit.New(set)}
	if err := s.configure(h); err != nil {
		return err
	}
	if h.Zap {
		s.editor.DropAliases()
	}
	s.tracef("HHEd\n %d/%d Models Loaded\n", len(set.List.Entries), len(set.Models))
	for _, c := range script.Commands {
		if err := s.run(c); err != nil {
			return err
		}
	}
	return s.save(script)
}

func (s *scriptRun) configure(h *hhed) error {
	scope, e := s.Config.For("HMODEL", "HHED"), s.editor
	e.MergeLeaves, e.PoolLeaves = scope.Bool("TREEMERGE", true), scope.Bool("USELEAFSTATS", true)
	e.ApplyFloor = scope.Bool("APPLYVFLOOR", true)
	s.poolName, s.mask = scope.String("TIEDMIXNAME", "TM"), scope.String("MMFIDMASK", "*")
	s.output = modelio.Output{
		File: h.Output, Dir: h.OutputDir, Ext: h.OutputExt,
		Binary: scope.Bool("SAVEBINARY", false) || h.Binary, Distinct: scope.Bool("KEEPDISTINCT", false),
	}
	scope.Refuse("ALLOWOTHERHMMS", "T")
	scope.Refuse("NATURALREADORDER", "F")
	return errors.Join(scope.Err(), s.CheckByteOrder(s.output.Binary))
}

func (s *scriptRun) tracef(format string, args ...any) {
	if s.Trace != 0 {
		s.Printf(format, args...)
	}
}

func (s *scriptRun) run(c hed.Command) error {
	if c.Name != "QS" {
		s.tracef("%.120s\n", c)
	}
	err := commands[c.Name].run(s, c)
	if errors.Is(err, modeledit.ErrNoItems) {
		s.Options().Warnf(c.Position, "no-items-"+c.Name, "%.60s: %v", c, err)
	} else if err != nil {
		return c.Position.Errorf("%s: %w", c.Name, err)
	}
	return nil
}

func (s *scriptRun) save(script *hed.Script) error {
	var files []*formats.Output
	for _, p := range s.pending {
		out := formats.CreateFile(p.path, s.Options().Filtered(p.item.DataKind()))
		defer out.Abort()
		f, err := formats.Lookup(p.format)
		if err == nil {
			err = cmp.Or(f.Write(out, formats.Values(p.item)), out.Finish())
		}
		if err != nil {
			return err
		}
		files = append(files, out)
	}
	if !s.classesMade {
		if err := s.output.Save(s.Options(), s.editor.Set()); err != nil {
			return err
		}
	}
	for _, c := range script.Commands {
		if s.classesMade && !commands[c.Name].readOnly {
			s.Options().Warnf(c.Position, "not-saved", "the effect of %s is not saved, since a script with RC writes no models", c.Name)
		}
	}
	for _, out := range files {
		if err := out.Commit(); err != nil {
			return err
		}
	}
	s.tracef("Edit Complete\n")
	return nil
}

func (s *scriptRun) write(path, format string, item formats.Item) {
	s.pending = append(s.pending, pendingFile{filepath.Clean(path), format, item})
}

// read loads a file that a command names, or takes it from an earlier command.
func read[T formats.Item](s *scriptRun, path, format string) (item T, err error) {
	found := false
	for _, p := range s.pending {
		if made, ok := p.item.(T); ok && p.path == filepath.Clean(path) {
			item, found = made, true
		}
	}
	if found {
		return item, nil
	}
	in, err := formats.OpenFile(path, s.Options().Filtered(item.DataKind()))
	if err != nil {
		return item, err
	}
	defer in.Close()
	f, err := formats.Lookup(format)
	if err != nil {
		return item, err
	}
	for item, err := range formats.As[T](f.Read(in)) {
		return item, err
	}
	return item, fmt.Errorf("%s is empty", path)
}
