// Package adaptcmd holds the adapt and demo commands.
package adaptcmd

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return nil
}
