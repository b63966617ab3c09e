// Package lexiconcmd holds the commands that adapt lexicons and analyse speakers.
package lexiconcmd

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return nil
}
