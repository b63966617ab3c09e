// Package rebuildcmd holds the commands for confusion analysis and tree merging.
package rebuildcmd

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return nil
}
