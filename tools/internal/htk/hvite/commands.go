// Package hvite holds HVite.
package hvite

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
)

// Commands returns the package's commands. HVite's -K runs herest.
func Commands(herest cli.Command) []cli.Command {
	return []cli.Command{
		htkcli.Tool{
			Name:     "HVite",
			Summary:  "Recognise or align speech.",
			Operands: "dictionary hmmList dataFile ...",
			MinArgs:  2,
			Example:  "HVite -C config -H hmmdefs -S test.scp -l '*' -i out.mlf -w network.slf -s 16 -t 220 dict hmmlist",
			New:      func() htkcli.Runner { return &hvite{herest: herest} },
		}.Command(),
	}
}
