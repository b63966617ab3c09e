package all

import _ "github.com/accentkit/accentkit/formats/kaldi/matrix" // kaldi-matrix
