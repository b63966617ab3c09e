package cli

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// Runner is a struct of Kong flags and arguments that can run.
type Runner interface {
	Run(*Env) error
}

// Command describes one command.
type Command struct {
	Path    string // such as "score" or "model merge"
	Summary string // one line
	Details string // further paragraphs for --help; optional
	Example string // one or more command lines
	// New returns a pointer to a fresh Kong struct.
	New func() Runner
	// Raw replaces New for a command with a grammar of its own: HTK's tools.
	Raw func(env *Env, args []string) error
}

// Program is a set of commands.
type Program struct {
	Name, Description, Version string
	Commands                   []Command
	// Parents describes the first word of two-word commands.
	Parents map[string]string
	// Sections orders the first words of commands under headings in --help.
	Sections []Section
}

// Section is a heading of the top-level help.
type Section struct {
	Title string
	Words []string
}

// Run runs one command line and returns the exit status.
func (p *Program) Run(env *Env, args []string) int {
	stdout := &checkedWriter{w: env.Stdout}
	env.Stdout = stdout
	name, err := p.dispatch(env, args)
	if stdout.err != nil && (err == nil || errors.Is(err, errFinished)) {
		err = fmt.Errorf("standard output: %w", stdout.err)
	}
	return exitStatus(env, name, err)
}

// Raw returns the command with its own grammar that has this name, or nil.
func (p *Program) Raw(name string) *Command {
	for i, c := range p.Commands {
		if c.Raw != nil && c.Path == name {
			return &p.Commands[i]
		}
	}
	return nil
}

func (p *Program) dispatch(env *Env, args []string) (name string, err error) {
	if len(args) == 0 {
		args = []string{"--help"}
	}
	if args[0] == "help" {
		args = append(slices.Clone(args[1:]), "--help")
	}
	if c := p.Raw(args[0]); c != nil {
		return c.Path, c.Raw(env, args[1:])
	}
	words := p.firstWords()
	if slices.Contains(words, args[0]) {
		words = args[:1] // the grammar of all commands would take longer than a small job
	}
	parser, runners, err := p.parser(env, words)
	if err != nil {
		return p.Name, err
	}
	ctx, err := Parse(parser, env, args)
	if err != nil {
		return p.Name, err
	}
	path := strings.TrimPrefix(ctx.Selected().FullPath(), p.Name+" ")
	run, ok := runners[path]
	if !ok {
		return p.Name, Usagef("global flags go after %s", path)
	}
	return p.Name + " " + path, run.Run(env)
}

// Parse parses a command line into the parser's structs, which include env.
func Parse(parser *kong.Kong, env *Env, args []string) (ctx *kong.Context, err error) {
	// Kong calls Exit after --help and expects it not to return.
	parser.Exit = func(int) { panic(errFinished) }
	defer func() {
		if r := recover(); r == errFinished { //nolint:errorlint // the very value given to panic
			err = errFinished
		} else if r != nil {
			panic(r)
		}
	}()
	if ctx, err = parser.Parse(escaped(args)); err != nil {
		return nil, Usagef("%w (see --help)", err)
	}
	if env.Jobs < 0 {
		return nil, Usagef("--jobs must not be negative")
	}
	if env.Jobs == 0 {
		env.Jobs = runtime.GOMAXPROCS(0)
	}
	return ctx, nil
}

// Parser builds the Kong grammar, and returns with it each command's struct by path.
func (p *Program) Parser(env *Env) (*kong.Kong, map[string]Runner, error) {
	return p.parser(env, p.firstWords())
}

func (p *Program) parser(env *Env, words []string) (*kong.Kong, map[string]Runner, error) {
	runners := map[string]Runner{}
	options := []kong.Option{
		kong.Name(p.Name), kong.Description(p.Description), kong.Writers(env.Stdout, env.Stderr), ExactStrings(),
		kong.Embed(env), kong.Vars{"version": p.Name + " " + p.Version}, kong.WithHyphenPrefixedParameters(true),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true, WrapUpperBound: 110}),
	}
	for _, word := range words {
		options = append(options, p.grammar(word, runners))
	}
	var root struct {
		Version kong.VersionFlag `help:"Print the version."`
	}
	parser, err := kong.New(&root, options...)
	if err != nil {
		return nil, nil, err
	}
	p.document(parser.Model.Node, "")
	return parser, runners, nil
}

// firstWords lists the top-level commands: those of the sections, then the rest.
func (p *Program) firstWords() []string {
	var present, words []string
	for _, c := range p.Commands {
		word, _, _ := strings.Cut(c.Path, " ")
		present = append(present, word)
	}
	for _, s := range p.Sections {
		words = append(words, s.Words...)
	}
	var ordered []string
	for _, word := range append(words, present...) {
		if slices.Contains(present, word) && !slices.Contains(ordered, word) {
			ordered = append(ordered, word)
		}
	}
	return ordered
}

func (p *Program) grammar(word string, runners map[string]Runner) kong.Option {
	section := ""
	for _, s := range p.Sections {
		if slices.Contains(s.Words, word) {
			section = s.Title
		}
	}
	var fields []reflect.StructField
	var children []string
	for _, c := range p.Commands {
		first, second, nested := strings.Cut(c.Path, " ")
		switch {
		case first != word:
			continue
		case c.Raw != nil:
			return kong.DynamicCommand(word, c.Summary, "HTK's tools, with HTK's flags", &rawCommand{})
		}
		runners[c.Path] = c.New()
		if !nested {
			return kong.DynamicCommand(word, c.Summary, section, runners[c.Path])
		}
		children = append(children, c.Path)
		fields = append(fields, reflect.StructField{
			Name: fmt.Sprintf("C%d", len(fields)),
			Type: reflect.TypeOf(runners[c.Path]).Elem(),
			Tag:  reflect.StructTag(fmt.Sprintf(`cmd:"" name:%q help:%q`, second, c.Summary)),
		})
	}
	parent := reflect.New(reflect.StructOf(fields))
	for i, path := range children {
		// Kong would replace a pointer field, so each struct moves into its parent.
		field := parent.Elem().Field(i)
		field.Set(reflect.ValueOf(runners[path]).Elem())
		runners[path] = field.Addr().Interface().(Runner)
	}
	return kong.DynamicCommand(word, p.Parents[word], section, parent.Interface())
}

// rawCommand stands for a Raw command in the help.
type rawCommand struct {
	Args []string `arg:"" optional:"" passthrough:""`
}

// document gives each command its details, and its own or its children's examples.
func (p *Program) document(node *kong.Node, prefix string) {
	for _, child := range node.Children {
		path := prefix + child.Name
		var examples []string
		for _, c := range p.Commands {
			if c.Path == path {
				child.Detail = c.Details
			}
			if c.Path == path || strings.HasPrefix(c.Path, path+" ") {
				examples = append(examples, c.Example)
			}
		}
		child.Detail = WithExample(child.Detail, strings.Join(examples, "\n"))
		p.document(child, path+" ")
	}
}

// WithExample appends command lines to a help text.
func WithExample(details, example string) string {
	return strings.TrimSpace(details + "\n\nExample:\n\n    " + strings.ReplaceAll(example, "\n", "\n    "))
}
