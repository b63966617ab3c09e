package features

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/htk/param"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/internal/save"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
)

type features struct {
	Input     string   `arg:"" optional:"" name:"speech" help:"The speech."`
	Speech    string   `placeholder:"SPEECH" help:"The same as the argument."`
	Output    string   `short:"o" required:"" placeholder:"OUT" help:"A folder, a file, or a table such as ark:feats.ark."`
	Config    []string `short:"C" sep:"none" placeholder:"FILE" help:"An HTK configuration; a later one overrides an earlier one."`
	Kind      string   `name:"feature-kind" aliases:"kind" placeholder:"KIND" help:"The kind to compute, such as MFCC_0_D_A; it overrides TARGETKIND."`
	KaldiMFCC string   `name:"kaldi-mfcc" placeholder:"FILE" help:"Compute Kaldi's MFCCs with these options, such as conf/mfcc.conf."`
	Resample  float64  `placeholder:"HZ" help:"Resample the audio first."`
	Model     []string `sep:"none" placeholder:"FILE" help:"Write the features exactly as this model would see them."`
	Speakers  string   `placeholder:"FILE" help:"An utt2spk table, for a Kaldi model's mean normalisation."`
	To        string   `placeholder:"FORMAT" help:"The output's format; by default its name decides."`
}

func (f *features) Run(env *cli.Env) error {
	if (f.Input == "") == (f.Speech == "") {
		return cli.Usagef("name the speech once, as an argument or with --speech")
	}
	opts, err := f.options(env)
	if err != nil {
		return err
	}
	source, err := speech.Open(env.Context, speech.Files{Speech: cmp.Or(f.Input, f.Speech), Speakers: f.Speakers}, opts)
	if err != nil {
		return err
	}
	style, err := save.FeatureStyle(opts.Config)
	if err != nil {
		return err
	}
	format, err := formats.Lookup(cmp.Or(f.To, "htk-param"))
	if err != nil || format.Kind != feature.DataKind {
		return cli.Usagef("--to: found %q, expected htk-param or kaldi-matrix", f.To)
	}
	if f.To == "" {
		if format, err = formats.OutputFormat(f.Output, format); err != nil {
			return err
		}
	}
	output := f.Output
	if !format.Archive && output != "-" && filepath.Ext(output) == "" {
		if info, err := os.Stat(output); err != nil || info.IsDir() {
			output += string(filepath.Separator) // a folder even for one utterance
		}
	}
	if style.LittleEndian && !format.Archive {
		env.Warnf("NATURALWRITEORDER applies to HCopy only; the files are big-endian")
	}
	t := tally{env: env}
	if err := formats.Write(output, format.Name, t.compute(source, style, format.Archive), env.Options()); err != nil || t.faulty == 0 {
		return err
	}
	return fmt.Errorf("%d of %d utterances failed; the others were written", t.failed, t.failed+t.done)
}

// tally lets a run go on past the utterances that fail.
type tally struct {
	env                  *cli.Env
	done, failed, faulty int
	// held are not reported until an utterance succeeds: a wrong setting fails them all.
	held []error
}

func (t *tally) add(err error) {
	if err == nil {
		t.done++
	} else if t.failed, t.held = t.failed+1, append(t.held, err); !errors.Is(err, speech.ErrUnusable) {
		t.faulty++
	}
	for ; t.done > 0 && len(t.held) > 0; t.held = t.held[1:] {
		t.env.Warn(formats.Problem{Code: "utterance", Message: t.held[0].Error(), Remedy: "it is left out"})
	}
}

func (t *tally) compute(source *speech.Corpus, style param.Style, archive bool) iter.Seq2[*feature.Matrix, error] {
	type outcome struct {
		m   *feature.Matrix
		err error
	}
	load := func(u *speech.Utterance) (o outcome, _ error) {
		o.m, o.err = u.Load()
		return o, nil
	}
	return func(yield func(*feature.Matrix, error) bool) {
		progress := t.env.Progress("features", source.Len())
		defer progress.Done()
		for o, err := range parallel.Map(source.All(), t.env.Jobs, parallel.Stateless(load)) {
			if err != nil {
				yield(nil, err)
				return
			}
			progress.Step()
			if t.add(o.err); o.err != nil {
				continue
			}
			o.m.Storage = feature.Storage{Checksum: style.Checksum}
			if archive {
				o.m.Kind, o.m.Period = feature.User, 0 // asked for, so no loss to report
			} else if style.Compress {
				o.m.Storage.Compression = feature.HTKShorts
			}
			if !yield(o.m, nil) {
				return
			}
		}
		if len(t.held) > 0 {
			yield(nil, t.held[0])
		}
	}
}

func (f *features) options(env *cli.Env) (opts speech.Options, err error) {
	opts = speech.Options{Files: env.Options(), KaldiMFCC: f.KaldiMFCC, Permissive: true}
	if opts.Config, err = config.Load(opts.Files, f.Config...); err != nil {
		return opts, err
	}
	if _, output := opts.Config.Filters(); output[feature.DataKind].Command != "" {
		return opts, errors.New("HPARMOFILTER is not supported here; use HCopy")
	}
	if f.Kind != "" {
		kind, err := feature.ParseKind(f.Kind)
		if err = cmp.Or(err, kind.Validate()); err != nil {
			return opts, cli.Usagef("--feature-kind: %w", err)
		}
		opts.Config.Set(config.Setting{Module: "HPARM", Name: "TARGETKIND", Value: f.Kind})
	}
	if f.Resample < 0 {
		return opts, cli.Usagef("--resample must be a positive number of samples a second")
	} else if f.Resample != 0 {
		opts.Config.Set(config.Setting{Module: "HWAVE", Name: "RESAMPLE", Value: strconv.FormatFloat(f.Resample, 'f', -1, 64)})
	}
	if len(f.Model) > 0 {
		quiet := opts.Files
		quiet.Warn = nil // what a model lacks for decoding does not matter here
		r, err := recogniser.Open(env.Context, recogniser.Files{Model: f.Model}, recogniser.Options{Files: quiet})
		if err != nil {
			return opts, err
		}
		opts.Kind, opts.Dim, opts.Model = r.Set.FeatureKind, r.Set.Dim(), cmp.Or(r.SpeechOptions().Model, f.Model[0])
		opts.Kaldi, opts.Aligner = r.SpeechOptions().Kaldi, r.SpeechOptions().Aligner
		if opts.Aligner && r.SpeechOptions().Config != nil && len(opts.Config.Settings) == 0 {
			opts.Config = r.SpeechOptions().Config
		}
	}
	return opts, err
}
