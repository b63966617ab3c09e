package all

import (
	_ "github.com/accentkit/accentkit/formats/htk/config" // htk-config
	_ "github.com/accentkit/accentkit/formats/phonemap"   // phone-map
)
