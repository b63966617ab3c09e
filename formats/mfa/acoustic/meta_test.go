package acoustic

import (
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
)

func parse(text string) (*metaFile, error) {
	in, err := formats.NewInput(strings.NewReader(text), "meta", formats.Options{})
	if err != nil {
		return nil, err
	}
	return readMeta(in)
}

// The defaults are those with which our boundaries agree with MFA 3's.
func TestDefaultsFollowTheVersion(t *testing.T) {
	for text, snips := range map[string]bool{
		"features: mfcc+deltas":                       true,
		"features: {type: mfcc, deltas: true}":        false,
		`{"features": {"snip_edges": true}}`:          true,
		`{"features": {"splice_left_context": null}}`: false,
	} {
		m, err := parse(text)
		if err != nil || m.Features.SnipEdges != snips || m.Features.Left != 3 {
			t.Errorf("%s gave %+v, %v", text, m, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "empty",
		"architecture: nnet":                   `"nnet" is not supported`,
		"features: {type: plp}":                `"plp" are not supported`,
		"features:\n  pitch: true":             "meta:2:10: the model needs pitch",
		`{"features": {"use_voicing": true}}`:  "needs use_voicing",
		`{"features": {"frame_shift": 0}}`:     "out of range",
		`{"features": {"frame_shift": "ten"}}`: "wrong type: line 1",
		`{"initial_silence_probability": 1.5}`: "between 0 and 1",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
}

func FuzzMeta(f *testing.F) {
	f.Add(`{"phones": ["a"], "features": {"type": "mfcc", "frame_shift": 10}}`)
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := parse(text); err == nil && (len(m.phoneTables()) == 0 || m.Features.Shift > m.Features.Window) {
			t.Errorf("took %+v", m)
		}
	})
}
