package speech

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all" // speech may come in any format
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/param"
	"github.com/accentkit/accentkit/formats/rawaudio"
	"github.com/accentkit/accentkit/formats/wav"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// htkNames gives HTK's name for a codec's format.
var htkNames = map[string]string{"htk-wave": "HTK", "nist-sphere": "NIST"}

// buffers serve one WAV file after another. Allocating them for each would cost
// more than its analysis does.
type buffers struct {
	reader *bufio.Reader
	wav    wav.Decoder
}

// readable lists the audio that needs no setting.
const readable = "WAV, FLAC, MP3, NIST or HTK audio"

func (s *source) filter() formats.Filter { return s.settings.filters[s.settings.stored] }

// filtered returns the options for a file of speech.
func (s *source) filtered() formats.Options {
	opts := s.opts.Files
	opts.InputFilters = s.settings.filters
	return opts.Filtered(s.settings.stored)
}

func (s *source) readFile(name string) (Data, error) {
	wave, hasWave := s.settings.filters[audio.DataKind]
	if _, hasParameters := s.settings.filters[feature.DataKind]; !hasWave && !hasParameters {
		return s.readPlain(name)
	}
	d, err := s.readWith(name, s.filtered())
	if hasWave && wave != s.filter() && s.settings.stored != audio.DataKind && (err != nil || d.Audio != nil) {
		// Nothing said that this is audio.
		if again, errAgain := s.readWith(name, s.filtered().Filtered(audio.DataKind)); err == nil || errAgain == nil {
			return again, errAgain
		}
	}
	return d, err
}

func (s *source) readWith(name string, opts formats.Options) (Data, error) {
	in, err := formats.OpenFile(name, opts)
	if err != nil {
		return Data{}, err
	}
	defer in.Close()
	return s.decode(in)
}

func (s *source) readPlain(name string) (Data, error) {
	f, err := os.Open(name)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return Data{}, &formats.Error{Position: formats.Position{File: name}, Err: pathErr.Err}
	}
	defer func() { _ = f.Close() }()
	s.opts.Files.Trace.Note(f)
	b, ok := s.spare.Get().(*buffers)
	if !ok {
		b = &buffers{reader: bufio.NewReaderSize(nil, 64<<10)}
	}
	b.reader.Reset(f)
	if head, _ := b.reader.Peek(12); wav.HasHeader(head) && !s.settings.isRaw() {
		r, err := b.wav.Read(&formats.Input{Reader: b.reader, Name: name, Options: s.opts.Files, Specifier: formats.Specifier{Permissive: s.opts.Permissive}})
		return Data{Audio: r, Format: "WAV", buffers: b}, err
	}
	defer s.spare.Put(b)
	// HTK's features come in thousands of small files, so they too are read through the spare buffer.
	if in := (&formats.Input{Reader: b.reader, Name: name, Options: s.opts.Files.Filtered("")}); param.Sniff(in) == formats.Certain {
		return s.decode(in)
	}
	in, err := formats.NewInput(b.reader, name, s.opts.Files)
	if err != nil {
		return Data{}, err
	}
	return s.decode(in)
}

// isRaw reports whether the configured format is one that content cannot show.
func (s *settings) isRaw() bool {
	return s.format == "NOHEAD" || s.format == "ALIEN" || s.format == "SCRIBE"
}

// selfDescribing returns the format of audio that plainly shows it, or nil.
func selfDescribing(in *formats.Input) *formats.Format {
	if f, err := formats.Detect(in, audio.DataKind); err == nil && f.Sniff(in) >= formats.Certain {
		return f
	}
	return nil
}

// decode reads one file of speech. Its content decides how, unless the
// configuration names a format without a header.
func (s *source) decode(in *formats.Input) (d Data, err error) {
	in.Specifier.Permissive = s.opts.Permissive
	switch format := s.settings.format; {
	case param.Sniff(in) == formats.Certain:
		d.Format = "HTK"
		d.Features, err = param.Read(in)
	case s.settings.isRaw():
		d.Format = format
		d.Audio, err = s.readRaw(in)
	case format == "TIMIT" && selfDescribing(in) == nil:
		d.Format = format
		d.Audio, err = rawaudio.ReadTIMIT(in)
	default:
		return s.detect(in)
	}
	return d, err
}

func (s *source) detect(in *formats.Input) (Data, error) {
	f := selfDescribing(in)
	if f == nil {
		var err error
		if f, err = formats.Detect(in, audio.DataKind, feature.DataKind); err != nil {
			switch {
			case len(in.Head()) == 0:
				return Data{}, err
			case !slices.Contains(sourceFormats, s.settings.format):
				return Data{}, in.Errorf("the source format %s is not supported; these are: %s", s.settings.format, strings.Join(sourceFormats, ", "))
			}
			return Data{}, in.Errorf("found %.8q, expected %s, or features; for bare samples set SOURCEFORMAT = NOHEAD and SOURCERATE", in.Head()[:min(len(in.Head()), 8)], readable)
		}
	}
	d := Data{Format: cmp.Or(htkNames[f.Name], strings.ToUpper(f.Name))}
	for item, err := range f.Read(in) {
		if err != nil {
			return d, err
		}
		if d.Audio != nil || d.Features != nil {
			return d, in.Errorf("found several utterances, expected one; give the archive itself as the speech")
		}
		d.Audio, _ = item.(*audio.Recording)
		d.Features, _ = item.(*feature.Matrix)
	}
	if d.Audio == nil && d.Features == nil {
		return d, in.Errorf("the file holds no speech")
	}
	return d, nil
}

func (s *source) readRaw(in *formats.Input) (*audio.Recording, error) {
	c := s.settings
	layout := rawaudio.Layout{Rate: 1e7 / c.period, BigEndian: c.bigEndian}
	switch {
	case c.format == "SCRIBE" && c.period == 0:
		layout.Rate = 20000
	case c.period == 0:
		return nil, in.Errorf("a file of format %s needs SOURCERATE, its sample period in units of 100 ns", c.format)
	case c.format == "ALIEN" && c.headerSize < 0:
		return nil, in.Errorf("a file of format ALIEN needs HEADERSIZE")
	case c.format == "ALIEN":
		layout.Skip = c.headerSize
	}
	if f := selfDescribing(in); f != nil && layout.Skip == 0 {
		s.opts.Files.Warnf(formats.Position{File: in.Name}, "source-format", "read as %s, so its %s header counts as sound; remove SOURCEFORMAT", c.format, f.Name)
	}
	return layout.Read(in)
}

// prepare reduces audio to one channel, at the configured rate.
func (s *source) prepare(u *Utterance, r *audio.Recording) (_ *audio.Recording, err error) {
	c := s.settings
	switch {
	case c.audioErr != nil:
		return nil, c.audioErr
	case r.Channels == 1:
	case c.channel >= 0 || s.wantsKaldiMFCC():
		if r, err = r.Channel(max(c.channel, 0)); err != nil {
			return nil, err
		}
	default:
		if r = r.Mix(); r.Bits <= 16 {
			for i, v := range r.Samples { // HTK mixes in whole numbers
				r.Samples[i] = float32(int32(v))
			}
		}
	}
	if c.resample > 0 {
		return frontend.Resample(r, c.resample)
	}
	if s.folder.beside && s.opts.Dim > 0 && !s.wantsKaldiMFCC() {
		return s.atModelRate(r)
	}
	if c.period > 0 {
		if math.Abs(c.period*r.Rate/1e7-1) > 0.01 {
			s.opts.Files.Warnf(formats.Position{File: u.Path}, "source-rate",
				"the file has %g samples a second, but SOURCERATE makes that %g, as in HTK; RESAMPLE = %[2]g converts the sound", r.Rate, 1e7/c.period)
		}
		relabelled := *r
		relabelled.Rate = 1e7 / c.period
		r = &relabelled
	}
	return r, nil
}

// atModelRate converts the sound of a corpus folder for an HTK model, which records no rate of its own.
func (s *source) atModelRate(r *audio.Recording) (*audio.Recording, error) {
	const usual, telephone = 16000, 8000
	rate := float64(usual)
	if s.settings.period > 0 {
		rate = math.Round(1e7 / s.settings.period)
	} else if r.Rate == telephone {
		rate = telephone
	}
	if _, warned := s.folder.rates.LoadOrStore(rate, true); !warned && s.settings.period == 0 {
		s.opts.Files.Warnf(formats.Position{}, "source-rate", "no configuration gives the model's sampling rate, so sound is analysed at %g Hz; "+
			"set RESAMPLE to the rate of the training speech, since at another most times and words will be wrong", rate)
	}
	if r.Rate == rate {
		return r, nil
	}
	return frontend.Resample(r, rate)
}

// Len returns the number of frames, or of samples.
func (d Data) Len() int {
	if d.Audio != nil {
		return d.Audio.Len()
	}
	return d.Features.Frames()
}

// Period returns the time between frames or samples, in units of 100 ns.
func (d Data) Period() float64 {
	if d.Audio != nil {
		return 1e7 / d.Audio.Rate
	}
	return float64(d.Features.Period)
}

// Kind returns the kind as a file's header gives it, with _C and _K.
func (d Data) Kind() feature.Kind {
	if d.Audio != nil {
		return feature.Waveform
	}
	kind := d.Features.Kind
	if d.Features.Storage.Compression == feature.HTKShorts {
		kind |= feature.Compressed
	}
	if d.Features.Storage.Checksum {
		kind |= feature.Checksum
	}
	return kind
}

// Slice returns the frames or samples from start up to end.
func (d Data) Slice(start, end int) (Data, error) {
	d.buffers = nil // other slices may share them
	if start < 0 || start >= end || end > d.Len() {
		unit := "frames"
		if d.Audio != nil {
			unit = "samples"
		}
		return d, fmt.Errorf("the range from %d to %d does not lie within the file's %d %s", start, end-1, d.Len(), unit)
	}
	if d.Audio != nil {
		d.Audio = d.Audio.Slice(start, end)
		return d, nil
	}
	part := *d.Features
	part.Values, part.Storage = part.Values[start*part.Dim:end*part.Dim], feature.Storage{}
	d.Features = &part
	return d, nil
}
