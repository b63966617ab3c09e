package all

import (
	_ "github.com/accentkit/accentkit/formats/accentjson"          // accentkit-accent, accentkit-speakers
	_ "github.com/accentkit/accentkit/formats/accumulator/accjson" // accentkit-accumulator
	_ "github.com/accentkit/accentkit/formats/phoneipa"            // phone-ipa
	_ "github.com/accentkit/accentkit/formats/summary"             // accentkit-summary
)
