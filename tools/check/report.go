package check

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// Report is what [Run] found and did.
type Report struct {
	// OK is true if no problem is an error.
	OK       bool   `json:"ok"`
	Errors   int    `json:"errors"`
	Warnings int    `json:"warnings"`
	Files    []File `json:"files"`
	// Problems has the errors first, grouped by code. After a repair, they are those that remain.
	Problems []formats.Problem `json:"problems"`
	// Uncompared lists those of several files that had nothing to be checked against.
	Uncompared []string `json:"uncompared,omitempty"`
	Changes    []Change `json:"changes,omitempty"`
	// Written lists the repaired copies.
	Written []string `json:"written,omitempty"`
}

// File says how a file was read. Format and Kind are empty if they were not detected.
type File struct {
	Name   string       `json:"file"`
	Format string       `json:"format,omitempty"`
	Kind   formats.Kind `json:"kind,omitempty"`
}

// Change is one repair, at its place in the input.
type Change struct {
	formats.Position
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (r *Report) fill(inputs []*input, problems []formats.Problem) {
	r.Files, r.Problems = []File{}, append([]formats.Problem{}, problems...)
	for _, in := range inputs {
		c := File{Name: in.file.Name}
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
