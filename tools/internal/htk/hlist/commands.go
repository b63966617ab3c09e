// Package hlist holds HList.
package hlist

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		htkcli.Tool{
			Name: "HList", Summary: "Print the contents of speech files.",
			Operands: "file ...", MinArgs: 1,
			Example: "accentkit HList -h -e 9 a1.plp",
			New:     func() htkcli.Runner { return &hlist{} },
		}.Command(),
	}
}
