package checkcmd

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/internal/audit"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// report is the result of a run, and its JSON.
type report struct {
	OK       bool              `json:"ok"`
	Errors   int               `json:"errors"`
	Warnings int               `json:"warnings"`
	Files    []checked         `json:"files"`
	Problems []formats.Problem `json:"problems"`
	Changes  []audit.Change    `json:"changes,omitempty"`
	Written  []string          `json:"written,omitempty"`
}

type checked struct {
	File   string       `json:"file"`
	Format string       `json:"format,omitempty"`
	Kind   formats.Kind `json:"kind,omitempty"`
}

func (r *report) fill(inputs []*input, problems []formats.Problem) {
	r.Files, r.Problems = []checked{}, append([]formats.Problem{}, problems...)
	for _, in := range inputs {
		c := checked{File: in.file.Name}
		if in.format != nil {
			c.Format, c.Kind = in.format.Name, in.format.Kind
		}
		r.Files = append(r.Files, c)
		in.placeColumns(r.Problems)
	}
	for _, p := range problems {
		if p.Severity == formats.Fault {
			r.Errors++
		} else {
			r.Warnings++
		}
	}
	r.OK = r.Errors == 0
}

// placeColumns moves a problem that knows only its line to the field that its
// message quotes first.
func (in *input) placeColumns(problems []formats.Problem) {
	var lines [][]byte
	for i, p := range problems {
		_, rest, found := strings.Cut(p.Message, `"`)
		if p.File != in.file.Name || p.Line == 0 || p.Column > 1 || p.Code == "unreadable" || !found {
			continue
		}
		if lines == nil {
			lines = slices.Collect(bytes.Lines(in.text))
		}
		quoted, _ := strconv.QuotedPrefix(`"` + rest)
		if name, err := strconv.Unquote(quoted); err == nil && p.Line <= len(lines) {
			padded := " " + strings.NewReplacer("\t", " ", "\n", " ").Replace(string(lines[p.Line-1])) + " "
			problems[i].Column = max(strings.Index(padded, " "+name+" ")+1, p.Column)
		}
	}
}

func (r *report) write(w io.Writer, json bool, most int) error {
	if json {
		return cli.WriteJSON(w, r)
	}
	for _, f := range r.Files {
		if f.Format != "" {
			fmt.Fprintf(w, "%s: read as %s\n", f.File, f.Format)
		}
	}
	if len(r.Changes) > 0 {
		fmt.Fprintf(w, "\n%s\n", count(len(r.Changes), "change"))
	}
	for _, c := range r.Changes {
		fmt.Fprintf(w, "  %s: %s\n", c.Position, c.Message)
	}
	for _, path := range r.Written {
		fmt.Fprintf(w, "wrote %s\n", path)
	}
	for rest := r.Problems; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Code == rest[0].Code && rest[n].Severity == rest[0].Severity {
			n++
		}
		fmt.Fprintf(w, "\n%s: %s\n", rest[0].Code, count(n, string(rest[0].Severity)))
		for i, p := range rest[:n] {
			if i >= most {
				fmt.Fprintf(w, "  and %d more; --most or --json shows them\n", n-i)
				break
			}
			fmt.Fprintf(w, "  %s\n", p)
		}
		rest = rest[n:]
	}
	if len(r.Problems) == 0 {
		fmt.Fprintln(w, "\nno problems")
	} else {
		fmt.Fprintf(w, "\n%s, %s\n", count(r.Errors, "error"), count(r.Warnings, "warning"))
	}
	return nil
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
