package check

import (
	"bytes"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// fields returns the sets of first and of further fields of the text that is held.
func (in *input) fields() (first, further map[string]bool) {
	first, further = map[string]bool{}, map[string]bool{}
	for line := range bytes.Lines(in.text) {
		for i, field := range formats.Fields(string(bytes.TrimSuffix(line, []byte("\n")))) {
			if i == 0 {
				first[field] = true
			} else {
				further[field] = true
			}
		}
	}
	return first, further
}

// settle lets the other files decide about one that only loosely fits a lexicon.
// It is transcripts if it starts with their utterances, or goes on with their words.
func (in *input) settle(inputs []*input) {
	if !in.is(lexicon.DataKind) || in.wanted != "" || in.opts.Format != "" || in.text == nil ||
		in.format.HasExtension(in.source.Name) || in.format.Sniff(in.source) >= formats.Likely {
		return
	}
	for _, other := range inputs {
		keyed := slices.ContainsFunc([]formats.Kind{datadir.SpeakerKind, datadir.RecordingKind, datadir.SegmentKind}, other.is)
		if other == in || other.doubt != nil || !keyed && !other.is(lexicon.DataKind) {
			continue
		}
		ours, rest := in.fields()
		heads, phones := other.fields()
		for phone := range phones {
			if !keyed {
				delete(heads, phone)
			}
		}
		if keyed && shared(ours, heads) > len(ours)/2 || !keyed && shared(rest, heads) > shared(rest, phones)+shared(ours, heads) {
			in.format, _ = formats.Lookup("kaldi-text")
			in.doubt = nil
			return
		}
	}
	if in.doubt != nil {
		in.format = nil
		in.file.Report(fault(in.doubt))
	}
}

func shared(a, b map[string]bool) (n int) {
	for name := range a {
		if b[name] {
			n++
		}
	}
	return n
}
