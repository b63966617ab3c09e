package all

import (
	_ "github.com/accentkit/accentkit/formats/flac"      // flac
	_ "github.com/accentkit/accentkit/formats/htk/param" // htk-param, htk-param-dir, htk-wave
	_ "github.com/accentkit/accentkit/formats/mp3"       // mp3
	_ "github.com/accentkit/accentkit/formats/sphere"    // nist-sphere
	_ "github.com/accentkit/accentkit/formats/wav"       // wav
)
