package files

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

type list struct {
	JSON bool `help:"Print JSON."`
}

type listedFormat struct {
	Name        string       `json:"name"`
	Kind        formats.Kind `json:"kind"`
	Description string       `json:"description"`
	Writable    bool         `json:"writable"`
	Extensions  []string     `json:"extensions"`
	Settings    []string     `json:"settings"`
}

func (c *list) Run(env *cli.Env) error {
	var rows []listedFormat
	for _, f := range formats.All() {
		row := listedFormat{f.Name, f.Kind, f.Description, f.Write != nil, append([]string{}, f.Extensions...), []string{}}
		for _, s := range f.Settings {
			row.Settings = append(row.Settings, "--"+cli.SettingFlag(s.Name))
		}
		rows = append(rows, row)
	}
	slices.SortStableFunc(rows, func(a, b listedFormat) int { return cmp.Compare(a.Kind, b.Kind) })
	if c.JSON {
		return cli.WriteJSON(env.Stdout, rows)
	}
	table := tabwriter.NewWriter(env.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "FORMAT\tKIND\tDESCRIPTION")
	for _, row := range rows {
		description := row.Description
		if !row.Writable {
			description += "; read only"
		}
		if extras := slices.Concat(row.Extensions, row.Settings); len(extras) > 0 {
			description += " (" + strings.Join(extras, " ") + ")"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", row.Name, row.Kind, description)
	}
	return table.Flush()
}
