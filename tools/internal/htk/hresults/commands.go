// Package hresults holds HResults.
package hresults

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		htkcli.Tool{
			Name: "HResults", Summary: "Count recognition errors, with HTK's report.",
			Operands: "labelList recFile ...", MinArgs: 2,
			Example: "accentkit HResults -I words.mlf hmmlist recognised.mlf",
			New:     func() htkcli.Runner { return &hresults{} },
		}.Command(),
	}
}
