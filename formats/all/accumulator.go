package all

import _ "github.com/accentkit/accentkit/formats/accumulator/accjson" // accentkit-accumulator
