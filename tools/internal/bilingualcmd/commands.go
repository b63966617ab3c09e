// Package bilingualcmd holds the commands that predict accented models from two native ones.
package bilingualcmd

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return nil
}
