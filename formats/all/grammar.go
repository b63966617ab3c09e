package all

import _ "github.com/accentkit/accentkit/formats/htk/ebnf" // htk-grammar
