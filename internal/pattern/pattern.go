// Package pattern compiles regular expressions on first use. Compiling all of the
// program's as it starts would take a tenth of a short run.
package pattern

import (
	"regexp"
	"sync"
)

// Lazy returns a function that gives the compiled expression. It panics if that is invalid.
func Lazy(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
