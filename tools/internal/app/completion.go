package app

import (
	"os"

	"github.com/willabides/kongplete"

	"github.com/accentkit/accentkit/tools/internal/cli"
)

var completionCommand = cli.Command{
	Path: "completion", Summary: "Print the lines that give a shell completion of commands and flags.",
	Example: `eval "$(accentkit completion bash)"`,
	New:     func() cli.Runner { return &completion{} },
}

type completion struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"One of: ${enum}."`
}

func (c *completion) Run(env *cli.Env) error {
	const bash = "complete -o default -C accentkit accentkit\n"
	switch c.Shell {
	case "bash":
		env.Printf(bash)
	case "zsh":
		env.Printf("autoload -U +X bashcompinit && bashcompinit\n" + bash)
	case "fish":
		env.Printf("complete -c accentkit -a '(env COMP_LINE=(commandline -cp) accentkit)'\n")
	}
	return nil
}

// complete answers a shell that asks for completions, and then exits.
func complete(program *cli.Program, env *cli.Env) {
	if os.Getenv("COMP_LINE") == "" {
		return
	}
	if parser, _, err := program.Parser(env); err == nil {
		kongplete.Complete(parser)
	}
}
