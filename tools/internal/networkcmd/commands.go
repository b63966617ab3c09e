// Package networkcmd holds the commands that build and sample word networks.
package networkcmd

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return nil
}
