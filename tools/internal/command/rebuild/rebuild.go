package rebuild

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/evidence"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/reconstruct"
)

type rebuild struct {
	Evidence unitFlags `embed:""`

	Weight         *float64 `placeholder:"F" help:"The share of each state that goes to what it received (default 0.01). More suits accented speakers, less native ones."`
	UnitsOnly      bool     `help:"Merge only the trees of accent units, as the paper does, and no adapted copy of each state. Unless --weight is given, their counts set the shares."`
	AsPublished    bool     `help:"Build the paper's best system: --units-only with the extended phone set, in --extend DIR. --weight 0 then gives that phone set alone."`
	SplitGain      float64  `default:"350" placeholder:"F" help:"The log likelihood that a split of an auxiliary tree must gain (default 350)."`
	MinFrames      float64  `default:"100" placeholder:"N" help:"The fewest frames in a leaf (default 100)."`
	LeafComponents int      `default:"2" placeholder:"N" help:"The most components of a leaf (default 2)."`

	Output string `short:"o" xor:"output" placeholder:"FILE" help:"Write the rebuilt set to one file."`
	Dir    string `short:"M" xor:"output" placeholder:"DIR" help:"Write it to files of their old names in this folder."`
	Binary bool   `short:"B" help:"Write a binary MMF."`
	Extend string `placeholder:"DIR" help:"Also write hmmdefs, hmmlist and dict there, with a new phone for each unit that belongs in the lexicon."`
	JSON   bool   `help:"Print what each state received as JSON."`

	Script string `group:"HTK's names" short:"S" placeholder:"FILE" help:"The same as --speech."`
	MMF    string `group:"HTK's names" short:"w" xor:"output" placeholder:"FILE" help:"The same as -o."`
}

func (c *rebuild) Run(env *cli.Env) error {
	e := &c.Evidence
	switch {
	case c.Script != "" && e.Data.Speech != "":
		return cli.Usagef("give only one of -S and --speech")
	case c.AsPublished && c.Extend == "":
		return cli.Usagef("--as-published extends the phone set, so it needs --extend DIR; --units-only gives the paper's tree merging alone")
	case c.Output+c.MMF+c.Dir+c.Extend == "":
		return cli.Usagef("name the output, with -o FILE, -M DIR or --extend DIR")
	case c.Weight != nil && !(*c.Weight >= 0 && *c.Weight <= 1):
		return cli.Usagef("--weight is %g; it must lie between 0 and 1", *c.Weight)
	}
	e.Data.Speech, c.UnitsOnly = e.Data.Speech+c.Script, c.UnitsOnly || c.AsPublished
	system, err := e.Model.Open(env, e.Lexicon)
	if err == nil {
		err = system.NeedGaussians()
	}
	if err != nil {
		return err
	}
	if c.Extend != "" && system.System().CrossWord {
		return cli.Usagef("--extend works on HTK monophones and word-internal triphones only")
	}
	lex, err := system.Lexicon()
	if err != nil {
		return err
	}
	labelled, err := evidence.LabelFiles(env.Context, system, speech.Files(e.Data))
	if err != nil {
		return err
	}
	found, _, err := reconstruct.Analyse(system.Set, labelled.Counts, e.thresholds())
	if err != nil {
		return err
	}
	opts := reconstruct.Options{SplitGain: c.SplitGain, MinFrames: c.MinFrames, LeafComponents: c.LeafComponents, UnitsOnly: c.UnitsOnly, Jobs: env.Jobs}
	rebuilt, err := reconstruct.Rebuild(system.Set, labelled.Speech, found, opts)
	if err != nil {
		return err
	}
	set, err := c.weigh(env, rebuilt, labelled)
	if err != nil {
		return err
	}
	if c.Extend != "" {
		extension, err := reconstruct.Extend(set, lex, labelled.Speech, found)
		if err == nil {
			err = c.writeExtension(env, extension)
		}
		if err != nil {
			return err
		}
	}
	if c.Output+c.MMF+c.Dir != "" {
		if err := (modelio.Output{File: c.Output + c.MMF, Dir: c.Dir, Binary: c.Binary}).Save(env.Options(), set); err != nil {
			return err
		}
	}
	return c.report(env, rebuilt.Receipts)
}

func (c *rebuild) weigh(env *cli.Env, rebuilt *reconstruct.Rebuilt, labelled *evidence.Labelled) (*hmm.Set, error) {
	switch {
	case c.Weight != nil:
		return rebuilt.Weighted(*c.Weight)
	case c.UnitsOnly:
		return rebuilt.Counted(labelled.Speech, env.Jobs)
	}
	return rebuilt.Weighted(reconstruct.DefaultWeight)
}

func (c *rebuild) writeExtension(env *cli.Env, e *reconstruct.Extension) error {
	if err := os.MkdirAll(c.Extend, 0o777); err != nil {
		return err
	}
	env.Notef("added %d phones: %s", len(e.Units), strings.Join(e.Units, " "))
	return errors.Join(
		modelio.Output{File: filepath.Join(c.Extend, "hmmdefs"), Binary: c.Binary}.Save(env.Options(), e.Set),
		modelio.SaveList(env.Options(), e.Set.List, filepath.Join(c.Extend, "hmmlist")),
		formats.Save(filepath.Join(c.Extend, "dict"), "htk-dict", e.Lexicon, env.Options()),
	)
}

func (c *rebuild) report(env *cli.Env, receipts []reconstruct.Receipt) error {
	out := env.Stdout
	if c.Output+c.MMF == "-" {
		out = env.Stderr
	}
	if c.JSON {
		return cli.WriteJSON(out, receipts)
	}
	receivers, leaves := 0, 0
	for _, r := range receipts {
		var received []string
		for _, g := range r.Leaves {
			received = append(received, fmt.Sprintf("%s (%d frames, distance %.1f)", g.Leaf, g.Frames, g.Distance))
		}
		if len(received) > 0 {
			receivers, leaves = receivers+1, leaves+len(received)
			fmt.Fprintf(out, "%s ← %s\n", r.State, strings.Join(received, ", "))
		}
	}
	fmt.Fprintf(out, "%d of %d states received %d auxiliary leaves", receivers, len(receipts), leaves)
	if !c.UnitsOnly {
		fmt.Fprint(out, ", and each an adapted copy of itself")
	}
	fmt.Fprintln(out)
	return nil
}
