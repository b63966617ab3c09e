package all

import (
	_ "github.com/accentkit/accentkit/formats/htk/dict"      // htk-dict
	_ "github.com/accentkit/accentkit/formats/htk/label"     // htk-label
	_ "github.com/accentkit/accentkit/formats/htk/mlf"       // htk-mlf
	_ "github.com/accentkit/accentkit/formats/kaldi/datadir" // kaldi-data-dir and its tables
	_ "github.com/accentkit/accentkit/formats/kaldi/symbols" // kaldi-symbols
	_ "github.com/accentkit/accentkit/formats/kaldi/text"    // kaldi-text
)
