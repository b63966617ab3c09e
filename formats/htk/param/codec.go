package param

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
)

func init() {
	settings := []formats.Setting{
		{Name: "feature-kind", Placeholder: "KIND", Help: "The kind, such as MFCC_0, to record for features whose file does not say."},
		{Name: "frame-shift", Placeholder: "SECONDS", Help: "The time between frames; 0.01 by default."},
	}
	formats.Register(formats.Format{
		Name: "htk-param", Kind: feature.DataKind, Description: "HTK feature file",
		Extensions: []string{".htk", ".mfc", ".mfcc", ".plp", ".fbank", ".fbk"}, Settings: settings,
		Sniff: Sniff, Read: formats.ReadOne(Read), Write: formats.WriteMany(writeAny),
	})
	formats.Register(formats.Format{
		Name: "htk-param-dir", Kind: feature.DataKind, Description: "folder of HTK feature files",
		Directory: true, Settings: settings,
		Sniff: sniffFolder, Read: formats.ReadMany(readFolder), Write: formats.WriteMany(writeAny),
	})
	formats.Register(formats.Format{
		Name: "htk-wave", Kind: audio.DataKind, Description: "HTK waveform file", Extensions: []string{".htk"},
		Sniff: func(in *formats.Input) formats.Confidence {
			if h, c := sniffHeader(in); h.kind.Plain() == feature.Waveform {
				return c
			}
			return formats.No
		},
		Read: formats.ReadOne(ReadWave),
		Write: formats.WriteOne(func(out *formats.Output, r *audio.Recording) error {
			return WriteWave(out, r, Style{})
		}),
	})
}

// Sniff judges whether the input is an HTK feature file.
func Sniff(in *formats.Input) formats.Confidence {
	if h, c := sniffHeader(in); h.kind.Base() != feature.Waveform {
		return c
	}
	return formats.No
}

// Extension returns the customary extension, with its dot, for a kind of features.
func Extension(k feature.Kind) string {
	switch k.Base() {
	case feature.MFCC:
		return ".mfc"
	case feature.PLP:
		return ".plp"
	case feature.FBank:
		return ".fbank"
	}
	return ".htk"
}

// visit opens each visible file of a folder, in order, while f returns true.
func visit(in *formats.Input, f func(*formats.Input) bool) error {
	entries, err := os.ReadDir(in.Name)
	if err != nil {
		return in.Wrap(err)
	}
	for _, e := range entries {
		if e.IsDir() || e.Type()&(os.ModeNamedPipe|os.ModeDevice) != 0 || strings.HasPrefix(e.Name(), ".") {
			continue
		}
		file, err := formats.OpenFile(filepath.Join(in.Name, e.Name()), in.Options)
		if err != nil {
			return err
		}
		more := f(file)
		_ = file.Close()
		if !more {
			break
		}
	}
	return nil
}

func sniffFolder(in *formats.Input) formats.Confidence {
	seen, found := 0, 0
	err := visit(in, func(file *formats.Input) bool {
		if seen++; Sniff(file) > formats.No {
			found++
		}
		return seen < 16
	})
	if err != nil || found == 0 || 3*found < seen {
		return formats.No
	}
	return formats.Likely
}

func readFolder(in *formats.Input) iter.Seq2[*feature.Matrix, error] {
	return func(yield func(*feature.Matrix, error) bool) {
		err := visit(in, func(file *formats.Input) bool {
			if Sniff(file) == formats.No {
				in.Options.Warnf(formats.Position{File: file.Name}, "skipped", "skipped: not an HTK feature file")
				return true
			}
			m, err := Read(file)
			return yield(m, err) && err == nil
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// writeAny writes a lone matrix as a file, and several as a folder. An output
// that exists as a folder, or is spelt with a final slash, is always one.
func writeAny(out *formats.Output, items iter.Seq2[*feature.Matrix, error]) error {
	info, err := os.Stat(out.Name)
	isFolder := err == nil && info.IsDir() || out.Name != "" && os.IsPathSeparator(out.Name[len(out.Name)-1])
	written := map[string]bool{}
	var held *feature.Matrix
	for m, err := range items {
		if err != nil {
			return err
		}
		if held != nil {
			isFolder = true
			if err := writeWithin(out, held, written); err != nil {
				return err
			}
		}
		if held, err = label(m, out.Options); err != nil {
			return err
		}
	}
	switch {
	case held == nil:
		return errors.New("there are no features to write")
	case isFolder:
		return writeWithin(out, held, written)
	}
	return Write(out, held, styleOf(held))
}

func writeWithin(out *formats.Output, m *feature.Matrix, written map[string]bool) error {
	if m.Name == "" {
		return errors.New("the matrix has no name to give its file; name a file, not a folder")
	}
	name := filepath.Clean(m.Name + Extension(m.Kind))
	if written[name] {
		return fmt.Errorf("two utterances are named %q", m.Name)
	}
	written[name] = true
	file, err := out.Within(name)
	if err != nil {
		return err
	}
	if err := Write(file, m, styleOf(m)); err != nil {
		return fmt.Errorf("%s: %w", m.Name, err)
	}
	return file.Finish()
}

func styleOf(m *feature.Matrix) Style {
	return Style{Compress: m.Storage.Compression == feature.HTKShorts, Checksum: m.Storage.Checksum}
}

// label gives a matrix the kind and period that the settings name, where its
// own file did not.
func label(m *feature.Matrix, opts formats.Options) (*feature.Matrix, error) {
	labelled := *m
	if name, ok := opts.Settings["feature-kind"]; ok {
		kind, err := feature.ParseKind(name)
		if err != nil {
			return nil, fmt.Errorf("--feature-kind: %w", err)
		}
		if m.Kind != feature.User && m.Kind != kind.Plain() {
			return nil, fmt.Errorf("--feature-kind: %s already holds %s; `accentkit features` converts between kinds", m.Name, m.Kind)
		}
		if _, ok := kind.Coefficients(m.Dim); !ok {
			return nil, fmt.Errorf("--feature-kind: a frame of %s cannot have %d values", kind, m.Dim)
		}
		labelled.Kind = kind.Plain()
	}
	shift, err := opts.Number("frame-shift", 0.01)
	if err == nil && (shift < 1e-7 || shift > 1) {
		err = fmt.Errorf("--frame-shift: found %g, expected a fraction of a second such as 0.01", shift)
	}
	if m.Period == 0 {
		labelled.Period = int64(math.Round(shift * 1e7))
	}
	return &labelled, err
}
