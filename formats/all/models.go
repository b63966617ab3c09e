package all

import (
	_ "github.com/accentkit/accentkit/formats/htk/hed"      // htk-hed
	_ "github.com/accentkit/accentkit/formats/htk/hmmlist"  // htk-hmmlist
	_ "github.com/accentkit/accentkit/formats/htk/mmf"      // htk-mmf, htk-xform
	_ "github.com/accentkit/accentkit/formats/htk/stats"    // htk-stats
	_ "github.com/accentkit/accentkit/formats/htk/tree"     // htk-tree
	_ "github.com/accentkit/accentkit/formats/mfa/acoustic" // mfa-model, mfa-model-dir
	_ "github.com/accentkit/accentkit/formats/prosodylab"   // prosodylab-model
)
