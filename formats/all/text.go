package all

import (
	_ "github.com/accentkit/accentkit/formats/cmudict"        // cmudict
	_ "github.com/accentkit/accentkit/formats/ctm"            // ctm
	_ "github.com/accentkit/accentkit/formats/htk/dict"       // htk-dict
	_ "github.com/accentkit/accentkit/formats/htk/editscript" // htk-hled, htk-hdman
	_ "github.com/accentkit/accentkit/formats/htk/label"      // htk-label
	_ "github.com/accentkit/accentkit/formats/htk/mlf"        // htk-mlf
	_ "github.com/accentkit/accentkit/formats/htk/script"     // htk-script
	_ "github.com/accentkit/accentkit/formats/kaldi/datadir"  // kaldi-data-dir and its tables
	_ "github.com/accentkit/accentkit/formats/kaldi/dictdir"  // kaldi-dict-dir and its files
	_ "github.com/accentkit/accentkit/formats/kaldi/langdir"  // kaldi-lang-dir
	_ "github.com/accentkit/accentkit/formats/kaldi/lexicon"  // kaldi-lexicon and its variants
	_ "github.com/accentkit/accentkit/formats/kaldi/symbols"  // kaldi-symbols
	_ "github.com/accentkit/accentkit/formats/kaldi/text"     // kaldi-text
	_ "github.com/accentkit/accentkit/formats/mfa"            // mfa-dict
	_ "github.com/accentkit/accentkit/formats/sentence"       // sentence
	_ "github.com/accentkit/accentkit/formats/stm"            // stm
	_ "github.com/accentkit/accentkit/formats/textgrid"       // textgrid
	_ "github.com/accentkit/accentkit/formats/transcriptdir"  // transcript-dir
	_ "github.com/accentkit/accentkit/formats/trn"            // trn
)
