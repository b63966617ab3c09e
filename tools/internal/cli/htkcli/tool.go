// Package htkcli gives commands the command line of HTK's tools: the standard
// options, configuration files and scripts.
package htkcli

import (
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/htk/script"
	"github.com/accentkit/accentkit/internal/version"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// Runner is a Kong struct of one tool's own flags. Each has HTK's letter as
// its short name. Positional arguments arrive in [Call.Args].
type Runner interface {
	Run(*Call) error
}

// Tool describes one of HTK's tools.
type Tool struct {
	Name     string
	Summary  string
	Operands string // such as "dictionary hmmList [dataFile ...]"
	MinArgs  int
	Example  string
	New      func() Runner
}

// Call is one run of a tool.
type Call struct {
	*cli.Env
	// Args are the positional arguments, followed by the entries of -S scripts.
	Args []string
	// Config is HCONFIG overlaid with each -C file in turn.
	Config *config.Config
	Trace  int
}

type standardOptions struct {
	PrintCommand bool     `short:"A" group:"Standard options" help:"Print the command line."`
	Config       []string `short:"C" group:"Standard options" sep:"none" placeholder:"FILE" help:"Read a configuration file."`
	ShowConfig   bool     `short:"D" group:"Standard options" help:"Print the configuration."`
	Script       []string `short:"S" group:"Standard options" sep:"none" placeholder:"FILE" help:"Read further arguments from a script."`
	Trace        string   `short:"T" group:"Standard options" placeholder:"N" help:"Set the trace level."`
	Version      bool     `short:"V" group:"Standard options" help:"Print the version."`
	Help         bool     `group:"Standard options" help:"Print this text."`
	Args         []string `arg:"" optional:"" help:"See above."`
}

// Command returns the tool as a command.
func (t Tool) Command() cli.Command {
	return cli.Command{Path: t.Name, Summary: t.Summary, Example: t.Example, Raw: t.run}
}

func (t Tool) run(env *cli.Env, args []string) error {
	var std standardOptions
	runner := t.New()
	parser, err := kong.New(&struct{ kong.Plugins }{kong.Plugins{runner, &std}}, kong.Name(t.Name), kong.Embed(env), cli.ExactStrings(),
		kong.Description(cli.WithExample(t.Summary+"\n\nArguments: "+t.Operands, t.Example)),
		kong.Writers(env.Stdout, env.Stderr), kong.NoDefaultHelp(), kong.WithHyphenPrefixedParameters(true),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 110}))
	if err != nil {
		return err
	}
	if len(args) == 0 || len(args) == 1 && args[0] == "--help" {
		ctx, err := kong.Trace(parser, nil)
		if err != nil {
			return err
		}
		return ctx.PrintUsage(false)
	}
	ctx, err := cli.Parse(parser, env, args)
	if err != nil {
		return err
	}
	if std.Help {
		return ctx.PrintUsage(false)
	}
	call, err := t.prepare(env, &std, args)
	if err != nil {
		return err
	}
	if len(call.Args) == 0 && t.MinArgs > 0 && (std.Version || std.ShowConfig) {
		return nil
	}
	if len(call.Args) < t.MinArgs {
		return cli.Usagef("expected the arguments %s", t.Operands)
	}
	return runner.Run(call)
}

func (t Tool) prepare(env *cli.Env, std *standardOptions, args []string) (*Call, error) {
	if std.PrintCommand {
		env.Printf("%s %s \n", t.Name, strings.Join(args, " "))
	}
	if std.Version {
		env.Printf("%s: accentkit %s, compatible with HTK 3.4.1\n", t.Name, version.String())
	}
	conf, err := config.LoadForTool(env.Options(), std.Config...)
	if err != nil {
		return nil, err
	}
	env.InputFilters, env.OutputFilters = conf.Filters()
	if std.ShowConfig {
		showConfig(env, conf)
	}
	call := &Call{Env: env, Args: std.Args, Config: conf}
	for _, path := range std.Script {
		entries, err := ReadScript(path, env.Options())
		if err != nil {
			return nil, err
		}
		call.Args = append(call.Args, entries...)
	}
	scope := conf.For(t.Name)
	call.Trace = scope.Int("TRACE", 0)
	if std.Trace != "" {
		level, err := strconv.ParseInt(std.Trace, 0, 32)
		if err != nil {
			return nil, cli.Usagef("-T: found %q, expected a whole number", std.Trace)
		}
		call.Trace = int(level)
	}
	return call, scope.Err()
}

func showConfig(env *cli.Env, conf *config.Config) {
	if len(conf.Settings) == 0 {
		env.Printf("\nNo HTK Configuration Parameters Set\n\n")
		return
	}
	env.Printf("\nHTK Configuration Parameters[%d]\n  %-14s  %-14s  %16s\n", len(conf.Settings), "Module/Tool", "Parameter", "Value")
	for _, s := range conf.Settings {
		env.Printf("  %-14s  %-14s  %16s\n", s.Module, s.Name, s.Value)
	}
	env.Printf("\n")
}

// ReadScript reads an HTK script: names separated by white space, each in
// quotes if it holds a blank. A backslash is part of the name.
func ReadScript(path string, opts formats.Options) ([]string, error) {
	in, err := formats.Open(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	s, err := script.Read(in)
	if err != nil {
		return nil, err
	}
	var entries []string
	for _, line := range s.Lines {
		entries = append(entries, line.Names...)
	}
	return entries, nil
}

// CheckByteOrder refuses a request for binary models in the machine's own byte order.
func (c *Call) CheckByteOrder(binary bool) error {
	scope := c.Config.For("HSHELL")
	if binary {
		scope.Refuse("NATURALWRITEORDER", "F")
	}
	return scope.Err()
}
