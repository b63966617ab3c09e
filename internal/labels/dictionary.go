package labels

import (
	"bytes"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/dict"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// LoadDictionary reads the dictionary argument of an HTK tool. A file is always
// an HTK dictionary, so that WORD(2) stays a word as it does in HTK.
func LoadDictionary(path string, opts formats.Options) (*lexicon.Lexicon, error) {
	in, err := formats.Open(path, opts.Filtered(lexicon.DataKind))
	if err != nil {
		return nil, err
	}
	defer in.Close()
	if in.IsDir() {
		return formats.Load[*lexicon.Lexicon](path, opts)
	}
	// A file that is certainly something else shows it at once, and weighing more would take longer than reading.
	start, err := formats.NewInput(bytes.NewReader(in.Head()[:min(len(in.Head()), 2048)]), in.Name, in.Options)
	if err != nil {
		return nil, err
	}
	if f, err := formats.Detect(start); err == nil && f.Kind != lexicon.DataKind && f.Sniff(in) == formats.Certain {
		return nil, in.Errorf("found %s data (%s), expected a dictionary", f.Kind, f.Name)
	}
	return dict.Read(in)
}
