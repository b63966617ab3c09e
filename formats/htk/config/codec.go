package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/internal/pattern"
)

func init() {
	formats.Register(formats.Format{
		Name: "htk-config", Kind: DataKind, Description: "HTK configuration file",
		Extensions: []string{".conf", ".cfg"},
		Sniff:      sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

// maxIncludes bounds the files that one configuration may include in all.
const maxIncludes = formats.MaxNesting

var assignment = pattern.Lazy(`^[ \t]*(?:([A-Za-z]\w*)[ \t]*:[ \t]*)?([A-Za-z]\w*)[ \t]*=(.*)$`)

func sniff(in *formats.Input) formats.Confidence {
	good, bad := 0, 0
	for _, fields := range in.HeadFields() {
		m := assignment().FindStringSubmatch(strings.Join(fields, " "))
		switch {
		case strings.HasPrefix(fields[0], "#") && fields[0] != "#include":
		case fields[0] == "#include" || m != nil && len(m[2]) > 1:
			good++
		default:
			bad++
		}
	}
	switch {
	case good > 0 && bad == 0:
		return formats.Likely + 20
	case good > 0 && good >= bad: // so that a mistyped line is reported, not read as a word
		return formats.Likely + 10
	}
	return formats.No
}

// Load reads the files in order into one configuration, and warns of settings
// that HTK lacks. It is for programs that take only the settings of features and
// networks, and so it also names the others that would seem to apply.
func Load(opts formats.Options, paths ...string) (*Config, error) {
	c, err := load(opts, paths)
	if err == nil {
		c.warnOfToolSettings(opts)
		err = c.onlySpeechFilters(opts)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}

// LoadForTool is like [Load] for one of HTK's tools, which applies all of
// [Config.Filters]. The file that HCONFIG names comes first, and filters may be
// variables of the environment.
func LoadForTool(opts formats.Options, paths ...string) (*Config, error) {
	if first := os.Getenv("HCONFIG"); first != "" {
		paths = append([]string{first}, paths...)
	}
	c, err := load(opts, paths)
	if err == nil {
		c.addEnvironment()
	}
	return c, err
}

func load(opts formats.Options, paths []string) (*Config, error) {
	r := reader{config: &Config{}}
	for _, path := range paths {
		in, err := formats.Open(path, opts)
		if err != nil {
			return nil, err
		}
		err = r.read(in)
		_ = in.Close()
		if err != nil {
			return nil, err
		}
	}
	if opts.Warn != nil {
		r.config.Check(opts.Warn)
	}
	return r.config, nil
}

// Read reads a configuration and the files that it includes.
func Read(in *formats.Input) (*Config, error) {
	r := reader{config: &Config{}}
	if err := r.read(in); err != nil {
		return nil, err
	}
	return r.config, nil
}

type reader struct {
	config   *Config
	includes int
}

func (r *reader) read(in *formats.Input) error {
	lines := in.Lines()
	for lines.Next() {
		line := strings.Trim(lines.Text(), " \t")
		if lines.Fields()[0] == "#include" {
			if err := r.include(in, lines, line[len("#include"):]); err != nil {
				return err
			}
			continue
		}
		if line[0] == '#' {
			continue
		}
		m := assignment().FindStringSubmatch(line)
		if m == nil {
			return lines.Errorf("found %.40q, expected [MODULE:] NAME = VALUE", line)
		}
		value, rest, quoted, _ := quoting.Cut(m[3])
		if !quoted {
			// A comment may follow a bare value without a space.
			bare, _, _ := strings.Cut(m[3], "#")
			value, rest, quoted, _ = quoting.Cut(bare)
		}
		if value == "" && !quoted {
			return lines.At(len(lines.Bytes())+1).Errorf("%s has no value", m[2])
		}
		if rest = strings.Trim(rest, " \t"); rest != "" && rest[0] != '#' {
			return lines.Errorf("found %.40q after the value of %s; put a value that holds blanks in quotes", rest, m[2])
		}
		r.config.Set(Setting{strings.ToUpper(m[1]), strings.ToUpper(m[2]), value, quoted, lines.Field(0)})
	}
	return lines.Err()
}

func (r *reader) include(in *formats.Input, lines *formats.Lines, argument string) error {
	path, _, _, ok := quoting.Cut(argument)
	if !ok {
		return lines.Errorf("#include needs a file name")
	}
	if r.includes++; r.includes > maxIncludes {
		return lines.Errorf("more than %d included files; does one include itself?", maxIncludes)
	}
	// HTK looks from the working folder; beside the including file is the fallback.
	if _, err := os.Stat(path); err != nil && !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(in.Name), path)
	}
	inner, err := formats.OpenFile(path, in.Options)
	if err != nil {
		return lines.Errorf("#include: %w", err)
	}
	defer inner.Close()
	return r.read(inner)
}

// Write writes a configuration, one setting on each line.
func Write(out *formats.Output, c *Config) error {
	for _, s := range c.Settings {
		var style quoting.Style
		if s.Quoted || strings.Contains(s.Value, "#") {
			style.Quote = '"'
		}
		fmt.Fprintf(out, "%s = %s\n", s.label(), quoting.Append(nil, s.Value, style))
	}
	return nil
}
