package all

import (
	_ "github.com/accentkit/accentkit/formats/arpa"                  // arpa
	_ "github.com/accentkit/accentkit/formats/htk/slf"               // htk-slf, htk-slf-dir
	_ "github.com/accentkit/accentkit/formats/kaldi/lattices"        // kaldi-lattice, kaldi-nbest, kaldi-linear, kaldi-linear-dir
	_ "github.com/accentkit/accentkit/formats/nbest"                 // conversions of lattices and n-best lists
	_ "github.com/accentkit/accentkit/formats/rescorer/rescorerjson" // accentkit-rescorer
)
