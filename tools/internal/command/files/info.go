package files

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

type info struct {
	Files    []string     `arg:"" name:"file" help:"Files, folders or Kaldi specifiers."`
	From     string       `placeholder:"FORMAT" help:"The format, if detection fails."`
	JSON     bool         `help:"Print one JSON object for each file."`
	Settings cli.Settings `embed:""`
}

func (c *info) Run(env *cli.Env) error {
	var used []*formats.Format
	for i, path := range c.Files {
		f, facts, err := c.summarise(env, path)
		if err != nil {
			return err
		}
		used = append(used, f)
		if i == len(c.Files)-1 {
			if err := c.Settings.RefuseUnused(used...); err != nil {
				return err
			}
		}
		if c.JSON {
			if err := printFactsJSON(env, facts); err != nil {
				return err
			}
			continue
		}
		if i > 0 {
			env.Printf("\n")
		}
		printFacts(env, facts)
	}
	return nil
}

func (c *info) summarise(env *cli.Env, path string) (*formats.Format, []formats.Fact, error) {
	in, f, err := open(env, path, c.From, c.Settings)
	if err != nil {
		return nil, nil, err
	}
	defer in.Close()
	var s formats.Summary
	s.Note("file", path)
	s.Note("format", f.Name)
	s.Note("kind", string(f.Kind))
	items := 0
	for item, err := range f.Read(in) {
		if err != nil {
			return nil, nil, err
		}
		items++
		if described, ok := item.(formats.Summariser); ok {
			described.Summarise(&s)
		}
	}
	if len(s.Facts) == 3 {
		s.Add("items", float64(items))
	}
	return f, s.Facts, nil
}

func printFacts(env *cli.Env, facts []formats.Fact) {
	width := 0
	for _, f := range facts {
		width = max(width, len(f.Name)+1)
	}
	for _, f := range facts {
		value := strings.Join(f.Values, ", ")
		if f.Values == nil {
			value = count(f)
		}
		env.Printf("%-*s %s\n", width, strings.ReplaceAll(f.Name, "_", " ")+":", value)
	}
}

// count hides the rounding noise of a long sum.
func count(f formats.Fact) string {
	return strconv.FormatFloat(math.Round(f.Count*1e6)/1e6, 'f', -1, 64)
}

func printFactsJSON(env *cli.Env, facts []formats.Fact) error {
	object := map[string]json.RawMessage{}
	for _, f := range facts {
		var err error
		switch len(f.Values) {
		case 0:
			object[f.Name] = json.RawMessage(count(f))
		case 1:
			object[f.Name], err = json.Marshal(f.Values[0])
		default:
			object[f.Name], err = json.Marshal(f.Values)
		}
		if err != nil {
			return err
		}
	}
	return cli.WriteJSON(env.Stdout, object)
}
