// Package decodecmd holds the commands that align and recognise speech.
package decodecmd

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return nil
}
