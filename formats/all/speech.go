package all

import _ "github.com/accentkit/accentkit/formats/htk/param" // htk-param, htk-param-dir, htk-wave
