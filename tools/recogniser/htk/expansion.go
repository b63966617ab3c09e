package htk

import (
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/transforms/decode"
)

// readExpansion returns nil unless the configuration has settings for contexts.
func readExpansion(conf *config.Config) (*decode.Expansion, error) {
	scope, given := conf.For("HNET"), false
	setting := func(name string, fallback bool) bool {
		_, ok := scope.Lookup(name)
		given = given || ok
		return scope.Bool(name, fallback)
	}
	e := &decode.Expansion{
		Never: !setting("ALLOWCXTEXP", true), Force: setting("FORCECXTEXP", false), CrossWord: setting("ALLOWXWRDEXP", false),
		LeftOnly: setting("FORCELEFTBI", false), RightOnly: setting("FORCERIGHTBI", false), SkipInsideWords: !setting("CFWORDBOUNDARY", true),
	}
	if !given {
		e = nil
	}
	return e, scope.Err()
}
