// Package audio holds sampled sound.
package audio

import (
	"fmt"
	"math"
	"strconv"

	"github.com/accentkit/accentkit/formats"
)

// DataKind is the kind of data of a [Recording].
const DataKind formats.Kind = "audio"

// Limits on what a header may announce.
const (
	MaxChannels = 256
	MaxRate     = 10_000_000
)

// Recording is the sound of one file.
type Recording struct {
	Rate     float64 // samples a second in each channel
	Channels int
	// Samples are interleaved, and scaled as 16-bit integers are whatever the
	// file's depth: full scale is 32768. Both HTK and Kaldi analyse them so.
	Samples []float32
	// Bits is the depth that holds the samples: 8, 16, 24 or 32. Zero means 16.
	Bits  int
	Float bool // the file held floating-point samples
}

// DataKind implements [formats.Item].
func (*Recording) DataKind() formats.Kind { return DataKind }

// Len returns the number of samples in each channel.
func (r *Recording) Len() int { return len(r.Samples) / max(r.Channels, 1) }

// Slice returns the samples from start up to end, without copying them.
func (r *Recording) Slice(start, end int) *Recording {
	part := *r
	part.Samples = r.Samples[start*r.Channels : end*r.Channels]
	return &part
}

// Channel returns one channel, counted from 0.
func (r *Recording) Channel(c int) (*Recording, error) {
	if c < 0 || c >= r.Channels {
		return nil, fmt.Errorf("there is no channel %d in a recording of %d", c+1, r.Channels)
	}
	return r.mono(func(all []float32) float32 { return all[c] }), nil
}

// Mix returns the mean of the channels.
func (r *Recording) Mix() *Recording {
	return r.mono(func(all []float32) (sum float32) {
		for _, v := range all {
			sum += v
		}
		return sum / float32(len(all))
	})
}

func (r *Recording) mono(pick func([]float32) float32) *Recording {
	if r.Channels == 1 {
		return r
	}
	out := *r
	out.Channels, out.Samples = 1, make([]float32, r.Len())
	for i := range out.Samples {
		out.Samples[i] = pick(r.Samples[i*r.Channels : (i+1)*r.Channels])
	}
	return &out
}

// Summarise implements [formats.Summariser].
func (r *Recording) Summarise(s *formats.Summary) {
	s.Add("samples", float64(r.Len()))
	s.Add("seconds", float64(r.Len())/r.Rate)
	s.Note("sample_rate", strconv.FormatFloat(r.Rate, 'g', 8, 64))
	s.Note("channels", strconv.Itoa(r.Channels))
	s.Note("bits", strconv.Itoa(r.Bits))
}

// Compare implements [formats.Comparer].
func (r *Recording) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Recording)
	switch {
	case !ok:
		c.Differ("the second file is not audio")
	case r.Channels != o.Channels:
		c.Differ("%d channels against %d", r.Channels, o.Channels)
	case !c.Close(r.Rate, o.Rate):
		c.Differ("sample rate: %g against %g", r.Rate, o.Rate)
	default:
		c.Floats("samples", r.Samples, o.Samples)
	}
}

// Check implements [formats.Checker].
func (r *Recording) Check(report func(formats.Problem)) {
	clipped, silent := 0, true
	for _, v := range r.Samples {
		silent = silent && v == 0
		if math.Abs(float64(v)) >= math.MaxInt16 {
			clipped++
		}
	}
	switch {
	case silent:
		report(formats.Problem{Severity: formats.Warning, Code: "silent", Message: "the recording holds no sound"})
	case clipped*100 > len(r.Samples):
		report(formats.Problem{
			Severity: formats.Warning, Code: "clipped", Remedy: "record at a lower level",
			Message: fmt.Sprintf("%d of %d samples are at full scale", clipped, len(r.Samples)),
		})
	}
}
