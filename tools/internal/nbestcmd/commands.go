// Package nbestcmd holds the commands that rescore n-best lists and lattices.
package nbestcmd

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return nil
}
