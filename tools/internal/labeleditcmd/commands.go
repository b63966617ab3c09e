// Package labeleditcmd holds HLEd and HDMan.
package labeleditcmd

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return nil
}
