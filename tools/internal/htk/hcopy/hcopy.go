package hcopy

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/param"
	"github.com/accentkit/accentkit/formats/rawaudio"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/formats/wav"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/internal/save"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/tools/speech"
)

type hcopy struct {
	Cut          selection `embed:""`
	OutputMLF    string    `short:"i" placeholder:"MLF" help:"Write the labels to this MLF."`
	OutputDir    string    `short:"l" placeholder:"DIR" help:"Write the labels to this folder."`
	Width        int       `short:"t" placeholder:"N" help:"Accepted for compatibility; trace lines are not wrapped."`
	SourceFormat string    `short:"F" placeholder:"FORMAT" help:"The format of the sources."`
	LabelFormat  string    `short:"G" placeholder:"FORMAT" help:"The format of their labels."`
	MLF          []string  `short:"I" sep:"none" placeholder:"MLF" help:"Load labels from an MLF."`
	LabelDir     string    `short:"L" placeholder:"DIR" help:"Look for labels in this folder."`
	TargetFormat string    `short:"O" placeholder:"FORMAT" help:"The format of the targets: HTK, or for audio NOHEAD or WAV."`
	TargetLabels string    `short:"P" placeholder:"FORMAT" help:"The format of written labels: HTK."`
	LabelExt     string    `short:"X" placeholder:"EXT" help:"The extension of label files; lab by default."`

	source *speech.Corpus
	style  param.Style
	finder *labels.Finder
	files  formats.Options
	failed bool
}

// copyJob is the work for one target.
type copyJob struct {
	sources []*speech.Utterance
	target  string
	out     *formats.Output // written, but not yet given its name
	labels  []transcript.Label
}

func (h *hcopy) Run(call *htkcli.Call) error {
	sources, targets, counts, err := pairUp(call.Args)
	if err != nil {
		return err
	}
	if err := h.configure(call, sources); err != nil {
		return err
	}
	var writer *labels.Writer
	if h.finder != nil {
		if writer, err = labels.NewWriter(h.OutputMLF, h.OutputDir, h.finder.Ext, call.Config, h.files); err != nil {
			return err
		}
		defer writer.Abort()
	}
	// Work runs ahead of its turn, unless a target is a stream or a later source.
	results := h.inTurn(h.copyJobs(targets, counts))
	if !chained(sources, targets, counts) && !slices.Contains(targets, "-") {
		results = parallel.Map(h.copyJobs(targets, counts), call.Jobs, func() func(*copyJob) (*copyJob, error) { return h.copy })
	}
	for c, copyErr := range results {
		if err = cmp.Or(err, copyErr, call.Context.Err()); err == nil {
			err = h.finish(call, c, writer)
		}
		if err != nil {
			h.failed = true // the loop goes on, to remove what has been written ahead
			if c != nil && c.out != nil {
				c.out.Abort()
			}
		}
	}
	if err != nil || writer == nil {
		return err
	}
	return writer.Commit()
}

// pairUp splits the arguments into sources and targets, with the number of
// sources of each target.
func pairUp(args []string) (sources, targets []string, counts []int, err error) {
	for len(args) > 0 {
		n := 1
		for 2*n-1 < len(args) && args[2*n-1] == "+" {
			n++
		}
		if len(args) < 2*n {
			return nil, nil, nil, cli.Usagef("the source %s has no target", args[0])
		}
		for i := range n {
			sources = append(sources, args[2*i])
		}
		targets, counts, args = append(targets, args[2*n-1]), append(counts, n), args[2*n:]
	}
	return sources, targets, counts, nil
}

func chained(sources, targets []string, counts []int) bool {
	written := map[string]bool{}
	for i, target := range targets {
		for _, source := range sources[:counts[i]] {
			file, _, _ := strings.Cut(source[strings.Index(source, "=")+1:], "[")
			if written[filepath.Clean(file)] || written[filepath.Clean(source)] {
				return true
			}
		}
		written[filepath.Clean(target)], sources = true, sources[counts[i]:]
	}
	return false
}

func (h *hcopy) configure(call *htkcli.Call, sources []string) (err error) {
	h.files = call.Options()
	h.TargetFormat = strings.ToUpper(cmp.Or(h.TargetFormat, call.Config.For("HCOPY", "HPARM", "HWAVE").String("TARGETFORMAT", "HTK")))
	if !slices.Contains([]string{"HTK", "NOHEAD", "WAV"}, h.TargetFormat) {
		return cli.Usagef("the target format %s is not supported; use HTK, NOHEAD or WAV", h.TargetFormat)
	}
	if h.TargetLabels != "" && !strings.EqualFold(h.TargetLabels, "HTK") {
		return cli.Usagef("-P %s is not supported; use HTK", h.TargetLabels)
	}
	if err := h.Cut.validate(); err != nil {
		return err
	}
	if h.style, err = save.FeatureStyle(call.Config); err != nil {
		return err
	}
	if h.source, err = speech.FromArgs(sources, speech.Options{Files: h.files, Config: call.Config, Format: h.SourceFormat}); err != nil {
		return err
	}
	if len(h.MLF) == 0 && !h.Cut.byLabel() && h.OutputMLF+h.OutputDir+h.LabelFormat+h.LabelDir+h.TargetLabels+h.LabelExt == "" {
		return nil
	}
	if h.finder, err = labels.NewFinder(h.MLF, h.LabelDir, h.LabelExt, h.files); err != nil {
		return err
	}
	return cmp.Or(h.finder.Configure(call.Config), h.finder.SetFormat(h.LabelFormat))
}

func (h *hcopy) copyJobs(targets []string, counts []int) iter.Seq2[*copyJob, error] {
	return func(yield func(*copyJob, error) bool) {
		c, i := &copyJob{}, 0
		for u, err := range h.source.All() {
			if err != nil {
				yield(nil, err)
				return
			}
			if c.sources = append(c.sources, u); len(c.sources) == counts[i] {
				if c.target = targets[i]; h.failed || !yield(c, nil) {
					return
				}
				c, i = &copyJob{}, i+1
			}
		}
	}
}

func (h *hcopy) inTurn(work iter.Seq2[*copyJob, error]) iter.Seq2[*copyJob, error] {
	return func(yield func(*copyJob, error) bool) {
		for c, err := range work {
			if err == nil {
				c, err = h.copy(c)
			}
			if !yield(c, err) {
				return
			}
		}
	}
}

func (h *hcopy) copy(c *copyJob) (*copyJob, error) {
	var joined speech.Data
	for i, u := range c.sources {
		d, err := h.load(u)
		if err != nil {
			return c, err
		}
		var own []transcript.Label
		if h.finder != nil {
			found, err := h.finder.Find(u.Path)
			if err != nil {
				return c, err
			}
			own = found.Labels()
		}
		if d, own, err = h.Cut.apply(d, own); err != nil {
			return c, fmt.Errorf("%s: %w", u.Path, err)
		}
		if i > 0 {
			shift(own, transcript.Time(float64(joined.Len())*joined.Period()))
			if d, err = join(joined, d); err != nil {
				return c, fmt.Errorf("%s: %w", u.Path, err)
			}
		}
		joined, c.labels = d, append(c.labels, own...)
	}
	kind := feature.DataKind
	if joined.Audio != nil {
		kind = audio.DataKind
	}
	if c.out = formats.CreateFile(c.target, h.files.Filtered(kind)); c.target == "-" {
		c.out = formats.NewOutput(h.files.Stdout, "standard output", h.files)
	}
	if err := h.write(c.out, joined); err != nil {
		return c, fmt.Errorf("%s: %w", c.target, err)
	}
	return c, c.out.Finish()
}

func (h *hcopy) load(u *speech.Utterance) (speech.Data, error) {
	d, err := u.Read()
	if err != nil || d.Audio != nil && !h.source.Analyses() {
		return d, err
	}
	m, err := u.Convert(d)
	return speech.Data{Features: m}, err
}

func join(a, b speech.Data) (speech.Data, error) {
	if a.Kind().Plain() != b.Kind().Plain() || math.Abs(a.Period()-b.Period()) > 1e-3 || a.Features != nil && a.Features.Dim != b.Features.Dim {
		return a, fmt.Errorf("cannot join %s of period %g to %s of period %g: kind, size and period must agree", b.Kind().Plain(), b.Period(), a.Kind().Plain(), a.Period())
	}
	if a.Audio != nil {
		r := *a.Audio
		r.Samples, r.Bits = slices.Concat(r.Samples, b.Audio.Samples), max(r.Bits, b.Audio.Bits)
		return speech.Data{Audio: &r}, nil
	}
	m := *a.Features
	m.Values, m.Storage = slices.Concat(m.Values, b.Features.Values), feature.Storage{}
	return speech.Data{Features: &m}, nil
}

func (h *hcopy) write(out *formats.Output, d speech.Data) error {
	switch {
	case d.Audio != nil && h.TargetFormat == "WAV":
		return wav.Write(out, d.Audio)
	case d.Audio != nil && h.TargetFormat == "NOHEAD":
		rawaudio.Write(out, d.Audio, !h.style.LittleEndian)
		return nil
	case d.Audio != nil:
		return param.WriteWave(out, d.Audio, h.style)
	case h.TargetFormat != "HTK":
		return fmt.Errorf("features cannot be saved as %s; use HTK", h.TargetFormat)
	case d.Kind().Has(feature.NoEnergy):
		return fmt.Errorf("%s cannot be saved: _N applies on loading only", d.Kind())
	}
	return param.Write(out, d.Features, h.style)
}

func (h *hcopy) finish(call *htkcli.Call, c *copyJob, writer *labels.Writer) error {
	if err := c.out.Commit(); err != nil {
		return err
	}
	if call.Trace&1 != 0 {
		var names []string
		for _, u := range c.sources {
			names = append(names, u.Path)
		}
		call.Printf("%s -> %s \n", strings.Join(names, " + "), c.target)
	}
	if writer == nil {
		return nil
	}
	return writer.Write(c.target, &transcript.Utterance{Alternatives: [][]transcript.Label{c.labels}})
}
