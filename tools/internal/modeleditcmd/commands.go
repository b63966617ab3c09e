// Package modeleditcmd holds HHEd.
package modeleditcmd

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return nil
}
