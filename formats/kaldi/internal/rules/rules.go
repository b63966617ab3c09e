// Package rules reads the small tables of Kaldi's directories as strictly as
// Kaldi's validators do, and reports what they would refuse.
package rules

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
)

// Folder is a directory under examination.
type Folder struct {
	Path    string
	Options formats.Options
	Report  func(formats.Problem)
}

// Pedantic returns the folder of an input whose reader is to report Kaldi's rules as warnings.
func Pedantic(in *formats.Input) (_ Folder, wanted bool) {
	return Folder{in.Name, in.Options.Companion(), in.Options.Warn}, in.Options.Pedantic && in.Options.Warn != nil
}

// File is one file of a [Folder].
type File struct {
	Name  string // within the folder
	Found bool
	Rows  []Row

	folder Folder
}

// Row is a line that is not blank.
type Row struct {
	Fields []string
	Line   int
}

// File names a file without reading it.
func (f Folder) File(name string) *File { return &File{Name: name, folder: f} }

// Path returns the file's whole name.
func (f *File) Path() string { return filepath.Join(f.folder.Path, f.Name) }

// Faultf reports an error at a line, or for the whole file if that is 0.
func (f *File) Faultf(line int, code, remedy, format string, args ...any) {
	f.report(formats.Fault, line, code, remedy, fmt.Sprintf(format, args...))
}

// Warn reports what Kaldi only warns of.
func (f *File) Warn(code, remedy, message string) {
	f.report(formats.Warning, 0, code, remedy, message)
}

func (f *File) report(severity formats.Severity, line int, code, remedy, message string) {
	f.folder.Report(formats.Problem{Position: formats.Position{File: f.Path(), Line: line, Column: min(line, 1)},
		Severity: severity, Code: code, Message: message, Remedy: remedy})
}

// Unreadable reports an error of reading.
func (f *File) Unreadable(err error) {
	if errors.Is(err, fs.ErrNotExist) {
		f.Faultf(0, "missing-file", "", "there is no such file, and Kaldi needs it")
	} else if placed, ok := errors.AsType[*formats.Error](err); ok {
		f.folder.Report(formats.Problem{Position: placed.Position, Severity: formats.Fault, Code: "unreadable", Message: placed.Err.Error()})
	} else {
		f.Faultf(0, "unreadable", "", "%v", err)
	}
}

// Optional reads a file that may be missing or empty.
func (f Folder) Optional(name string) *File {
	file := f.File(name)
	err := file.read()
	if file.Found = !errors.Is(err, fs.ErrNotExist); err != nil && file.Found {
		file.Unreadable(err)
	}
	return file
}

// Present reads a file that must exist, but may be empty.
func (f Folder) Present(name string) *File {
	file := f.Optional(name)
	if !file.Found {
		file.Unreadable(fs.ErrNotExist)
	}
	return file
}

// Required reads a file that must have entries.
func (f Folder) Required(name string) *File { return f.Present(name).NotEmpty() }

// NotEmpty reports a file that exists without entries.
func (f *File) NotEmpty() *File {
	if f.Found && len(f.Rows) == 0 {
		f.Faultf(0, "empty-file", "", "the file has no entries, which Kaldi refuses")
	}
	return f
}

func (f *File) read() error {
	in, err := formats.OpenFile(f.Path(), f.folder.Options)
	if err != nil {
		return err
	}
	defer in.Close()
	raw, err := io.ReadAll(in)
	if err != nil {
		return in.Wrap(err)
	}
	f.checkBytes(raw)
	if in, err = formats.NewInput(bytes.NewReader(raw), in.Name, formats.Options{Encoding: in.Options.Encoding}); err != nil {
		return err
	}
	lines, blank := in.Lines(), false
	for lines.NextRaw() {
		if fields := lines.Fields(); len(fields) > 0 {
			f.Rows = append(f.Rows, Row{fields, lines.Number()})
		} else if !blank {
			blank = true
			f.Faultf(lines.Number(), "blank-line", "remove it", "the line is blank, which Kaldi refuses")
		}
	}
	return lines.Err()
}

func (f *File) checkBytes(raw []byte) {
	line := func(at int) int { return 1 + bytes.Count(raw[:at], []byte("\n")) }
	const remedy = "save the file as UTF-8 with LF and no mark"
	switch {
	case bytes.HasPrefix(raw, []byte("\xff\xfe")), bytes.HasPrefix(raw, []byte("\xfe\xff")):
		f.Faultf(1, "utf-16", remedy, "the text is UTF-16, which Kaldi does not read")
		return
	case bytes.HasPrefix(raw, []byte("\ufeff")):
		f.Faultf(1, "byte-order-mark", remedy, "there is a byte-order mark (U+FEFF), which Kaldi takes for part of the line")
	}
	if at := bytes.IndexByte(raw, '\r'); at >= 0 {
		f.Faultf(line(at), "line-ends", remedy, "there is a carriage return, which Kaldi refuses")
	}
	if len(raw) > 0 && raw[len(raw)-1] != '\n' {
		f.Faultf(line(len(raw)), "final-newline", "add one", "the last line has no newline, which Kaldi needs")
	}
}

// Names returns every field, with the line on which it first stands. It reports
// those that repeat, and those that hold a space other than ASCII's.
func (f *File) Names() map[string]int {
	lines := map[string]int{}
	for _, row := range f.Rows {
		for _, name := range row.Fields {
			if first, ok := lines[name]; ok {
				f.Faultf(row.Line, "duplicate", "remove one", "%q is already on line %d", name, first)
				continue
			}
			if lines[name] = row.Line; utf8.ValidString(name) && strings.ContainsFunc(name, unicode.IsSpace) {
				f.Faultf(row.Line, "odd-space", "replace it", "%q holds a space that does not separate fields, which Kaldi refuses", name)
			}
		}
	}
	return lines
}

// Within reports each field that is not in a set, which is named by where.
func (f *File) Within(set map[string]int, where string) {
	for _, row := range f.Rows {
		for _, phone := range row.Fields {
			if _, ok := set[phone]; !ok && len(set) > 0 {
				f.Faultf(row.Line, "missing-phone", "add it there or remove it here", "%q is not in %s", phone, where)
			}
		}
	}
}

// Apart reports each field that is also in a set, which is named by where.
func (f *File) Apart(set map[string]int, where string) {
	for _, row := range f.Rows {
		for _, phone := range row.Fields {
			if _, ok := set[phone]; ok {
				f.Faultf(row.Line, "phone-lists", "keep it in one list", "%q is also in %s", phone, where)
			}
		}
	}
}

// Single reports a file that has more than one field.
func (f *File) Single() *File {
	if n := len(f.Rows); n > 1 || n == 1 && len(f.Rows[0].Fields) > 1 {
		f.Faultf(f.Rows[n-1].Line, "bad-entry", "keep one", "found several names, expected one")
	}
	return f
}
