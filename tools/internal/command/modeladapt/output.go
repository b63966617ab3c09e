package modeladapt

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/mfa/acoustic"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/internal/speakerxform"
	"github.com/accentkit/accentkit/transforms/mllr"
	"github.com/accentkit/accentkit/transforms/speaker"
)

type outputKind int

const (
	summaryOnly outputKind = iota
	modelFiles
	htkTransforms
	kaldiMatrices
)

// destination is where the results of "model adapt" go.
type destination struct {
	modelio.Output
	kind       outputKind
	opts       formats.Options
	perSpeaker bool
	toStdout   bool
}

func (c *adapt) destination(env *cli.Env, r speaker.Recipe) (*destination, error) {
	d := &destination{
		Output: modelio.Output{File: c.Output, Dir: c.Dir, Binary: c.Binary}, kind: modelFiles,
		opts: env.Options(), perSpeaker: c.PerSpeaker, toStdout: c.Output == "-" || strings.HasSuffix(c.Output, ":-"),
	}
	table := strings.HasPrefix(c.Output, "ark:") || strings.HasPrefix(c.Output, "ark,")
	named := strings.HasSuffix(c.Output, "."+speakerxform.Extension)
	switch {
	case c.Output == "" && c.Dir == "" && c.uses(speaker.LMC) && c.Shard == flags.Shard{}:
		d.kind = summaryOnly
	case c.Output == "" && c.Dir == "":
		return nil, cli.Usagef("name the output with -o")
	case c.Dir != "" && (c.Output != "" || c.PerSpeaker || c.uses(speaker.CMLLR) || c.Shard != flags.Shard{}):
		return nil, cli.Usagef("-M takes the models of a group; name this output with -o alone")
	case c.Shard != flags.Shard{}:
	case table && (!c.uses(speaker.CMLLR) || c.Classes > 1):
		return nil, cli.Usagef("a Kaldi table holds only --method cmllr without --classes")
	case table && !c.PerSpeaker:
		return nil, cli.Usagef("a Kaldi table has a matrix for each speaker; give --per-speaker")
	case table:
		d.kind = kaldiMatrices
	case named && !r.TransformOnly():
		return nil, cli.Usagef("a transform holds only cmllr, or mllr without --mixture-weights; name a model file with -o")
	case r.TransformOnly() && (named || c.PerSpeaker || c.uses(speaker.CMLLR)):
		d.kind = htkTransforms
	}
	if d.toStdout && d.kind != kaldiMatrices && (d.perSpeaker || d.kind == htkTransforms) {
		return nil, cli.Usagef("this output is several files; name a file or folder with -o")
	}
	if !d.perSpeaker && !d.toStdout && !table { // fail now, not after the passes
		return d, errors.Join(cli.NeedFolder("-M", c.Dir), cli.NeedFolder("-o", filepath.Dir(c.Output)))
	}
	return d, nil
}

// write writes the result for a speaker, or for the group.
func (d *destination) write(name string, result *speaker.Result) error {
	if d.kind == summaryOnly {
		return nil
	}
	out := d.Output
	if d.perSpeaker {
		ext, file := "mmf", ""
		if d.kind == htkTransforms {
			ext = speakerxform.Extension
		} else if _, zipped := acoustic.MetaOf(result.Set); zipped {
			ext = "zip"
		} else if result.Set.Origin != nil {
			ext, file = "", "final.mdl" // a Kaldi model is a folder
		}
		own, err := speakerxform.FileName(name, ext)
		if err != nil {
			return err
		}
		out.File = filepath.Join(d.File, own, file)
		if err := os.MkdirAll(filepath.Dir(out.File), 0o777); err != nil {
			return err
		}
	}
	if d.kind == modelFiles {
		return out.Save(d.opts, result.Set)
	}
	result.Transform.Name = filepath.Base(out.File)
	return modelio.SaveTransforms(d.opts, out.File, d.Binary, result.Transform)
}

// finish writes what all speakers share: the base classes that HTK's transforms
// name, or Kaldi's table.
func (d *destination) finish(set *hmm.Set, r speaker.Recipe, rows []summary) error {
	switch d.kind {
	case htkTransforms:
		dir, classes := d.File, r.Transform.Classes
		if !d.perSpeaker {
			dir = filepath.Dir(d.File)
		}
		return modelio.SaveTransforms(d.opts, filepath.Join(dir, classes.Name), false, classes)
	case kaldiMatrices:
		var matrices []*feature.Matrix
		for _, row := range rows {
			m, err := mllr.ToKaldi(row.pending.Transform, set.Dim())
			if err != nil {
				return err
			}
			m.Name, matrices = row.Speaker, append(matrices, m)
		}
		return formats.Write(d.File, "kaldi-matrix", formats.Values(matrices...), d.opts)
	}
	return nil
}
