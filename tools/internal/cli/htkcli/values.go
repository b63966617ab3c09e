package htkcli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/rawbytes"
)

// Numbers is a flag with one or more numbers, such as -t 250 150 1000. The tag
// most:"3" bounds how many it takes.
type Numbers []float64

// Decode implements [kong.MapperValue].
func (n *Numbers) Decode(ctx *kong.DecodeContext) error {
	*n = nil
	for len(*n) < tagNumber(ctx, "most", 1) {
		v, ok := formats.ParseNumber(ctx.Scan.Peek().String())
		if !ok {
			break
		}
		ctx.Scan.Pop()
		*n = append(*n, v)
	}
	if len(*n) == 0 {
		return fmt.Errorf("found %s, expected a number", ctx.Scan.Peek())
	}
	return nil
}

// Groups is a repeatable flag with several words each time, such as -e s t or
// -J dir [ext]. The tags least:"1" and most:"2" bound their number. As in HTK,
// an optional word is taken whenever the next argument is not a flag.
type Groups [][]string

// Decode implements [kong.MapperValue].
func (g *Groups) Decode(ctx *kong.DecodeContext) error {
	least := tagNumber(ctx, "least", 1)
	var words []string
	for len(words) < tagNumber(ctx, "most", least) {
		next := ctx.Scan.Peek()
		if next.IsEOL() || len(words) >= least && strings.HasPrefix(next.String(), "-") {
			break
		}
		words = append(words, rawbytes.Unescape(ctx.Scan.Pop().String()))
	}
	if len(words) < least {
		return fmt.Errorf("found %d values, expected %d", len(words), least)
	}
	*g = append(*g, words)
	return nil
}

func tagNumber(ctx *kong.DecodeContext, name string, fallback int) int {
	if n, err := strconv.Atoi(ctx.Value.Tag.Get(name)); err == nil {
		return n
	}
	return fallback
}
