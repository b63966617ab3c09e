// Package hcopy holds HCopy.
package hcopy

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		htkcli.Tool{
			Name: "HCopy", Summary: "Copy, join, cut and analyse speech files.",
			Operands: "source [+ source ...] target ...", MinArgs: 2,
			Example: "accentkit HCopy -C plp.conf -S pairs.scp",
			New:     func() htkcli.Runner { return &hcopy{} },
		}.Command(),
	}
}
