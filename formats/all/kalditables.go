package all

import (
	_ "github.com/accentkit/accentkit/formats/kaldi/alignment" // kaldi-alignment
	_ "github.com/accentkit/accentkit/formats/kaldi/matrix"    // kaldi-matrix
	_ "github.com/accentkit/accentkit/formats/kaldi/model"     // kaldi-model, kaldi-tree, kaldi-topology
)
