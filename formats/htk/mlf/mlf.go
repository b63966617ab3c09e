// Package mlf reads and writes HTK master label files, "htk-mlf".
//
// The first line is #!MLF!#. Each entry after it is either a pattern, the lines
// of a label file (see package label) and a line with a dot:
//
//	"*/a1.lab"
//	0 3600000 ice
//	.
//
// or a pattern with a folder in which to look for label files:
//
//	"*/dr1_*" -> "labs/dr1"
//
// With => in place of ->, the file's own parent folders are tried inside that
// folder too. In a pattern, * stands for any text and ? for one character.
//
// Entries are read one at a time. Blank lines are skipped, a repeated header is
// skipped, and an entry that lacks its dot is read with a warning. A pattern
// has no escapes: a backslash in it separates folders, as on Windows.
package mlf

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"path"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/formats/htk/label"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/pattern"
)

const header = "#!MLF!#"

func init() {
	formats.Register(formats.Format{
		Name: "htk-mlf", Kind: transcript.DataKind, Description: "HTK master label file",
		Extensions: []string{".mlf"},
		Settings: append(label.Settings(),
			formats.Setting{Name: "follow", Help: "Read the label files that an MLF's search paths lead to."},
			formats.Setting{Name: "label-extension", Placeholder: "EXT", Help: "The extension in the patterns of an MLF that is written; HResults needs rec for recognised words."}),
		Sniff: sniff, Read: formats.ReadMany(Read), Write: formats.WriteMany(write),
	})
}

// labelFile matches a line that can only be meant as the pattern of an entry.
var labelFile = pattern.Lazy(`^"(\*[/\\].*|.*\.(lab|rec))"$`)

func sniff(in *formats.Input) formats.Confidence {
	first, _, _ := bytes.Cut(bytes.TrimLeft(in.TextHead(), " \t\n"), []byte("\n"))
	switch first = bytes.TrimSpace(first); {
	case bytes.EqualFold(first, []byte(header)):
		return formats.Certain
	case labelFile().Match(first) && bytes.Contains(in.TextHead(), []byte("\n.")):
		return formats.Likely + 20
	}
	return formats.No
}

// ErrStrayEnd is wrapped by the error for a last line that belongs to no entry.
// All entries have been read by then, and HTK ignores such a line.
var ErrStrayEnd = errors.New("after the last entry, expected a pattern or the end of the file")

// Read yields the entries of an MLF in order.
func Read(in *formats.Input) iter.Seq2[*transcript.Utterance, error] {
	return func(yield func(*transcript.Utterance, error) bool) {
		r := reader{lines: in.Lines(), opts: in.Options}
		var err error
		if r.parser, err = label.NewParser(r.lines, in.Options); err == nil {
			err = r.start()
		}
		for err == nil {
			var u *transcript.Utterance
			switch u, err = r.next(); {
			case err != nil:
			case u == nil:
				return
			case u.Search != nil && in.Options.Switch("follow"):
				if !follow(u, in.Options, yield) {
					return
				}
			case !yield(u, nil):
				return
			}
		}
		yield(nil, err)
	}
}

type reader struct {
	lines  *formats.Lines
	parser *label.Parser
	opts   formats.Options
	held   bool // the current line has not been used
}

func (r *reader) line() ([]byte, bool) {
	ok := r.held || r.lines.Next()
	r.held = false
	text := r.lines.Bytes()
	if len(text) > 0 && (text[0] <= ' ' || text[len(text)-1] <= ' ') {
		text = bytes.Trim(text, " \t")
	}
	return text, ok
}

func (r *reader) start() error {
	switch text, ok := r.line(); {
	case !ok && r.lines.Err() != nil:
		return r.lines.Err()
	case !ok:
		return r.lines.At(0).Errorf("the file is empty, expected %s", header)
	case bytes.EqualFold(text, []byte(header)):
	case labelFile().Match(text):
		r.opts.Warnf(r.lines.Field(0), "header", "the first line is not %s, which HTK needs", header)
		r.held = true
	default:
		return r.lines.Errorf("found %.40q, expected %s", text, header)
	}
	return nil
}

// next returns the next entry, or nil at the end.
func (r *reader) next() (*transcript.Utterance, error) {
	text, ok := r.line()
	for ok && (bytes.EqualFold(text, []byte(header)) || string(text) == ".") {
		r.opts.Warnf(r.lines.Field(0), "stray-line", "skipped a repeated %q, which HTK refuses", text)
		text, ok = r.line()
	}
	if !ok {
		return nil, r.lines.Err()
	}
	u, err := r.pattern(string(text))
	if err != nil || u.Search != nil {
		return u, err
	}
	for {
		text, ok := r.line()
		if len(text) == 1 && text[0] == '.' && ok {
			break
		}
		if err := r.lines.Err(); err != nil {
			return nil, err
		}
		if !ok {
			r.opts.Warnf(r.lines.At(1), "cut-short", "the entry %q has no closing dot; the file may be cut short", u.Pattern)
			break
		}
		if text[0] == '"' && labelFile().Match(text) || bytes.EqualFold(text, []byte(header)) {
			r.opts.Warnf(r.lines.Field(0), "unclosed", "the entry %q has no closing dot before the next one", u.Pattern)
			r.held = true
			break
		}
		if err := r.parser.Line(); err != nil {
			return nil, err
		}
	}
	u.Alternatives = r.parser.Finish()
	return u, nil
}

func (r *reader) pattern(text string) (*transcript.Utterance, error) {
	pattern, rest, quoted := cutPath(text)
	if pattern == "" || !quoted && (!strings.ContainsAny(pattern, "*/") && !labelFile().MatchString(`"`+pattern+`"`) || pattern[0] == '"') {
		at := r.lines.Field(0)
		if _, more := r.line(); !more && r.lines.Err() == nil {
			return nil, at.Errorf("found %.40q %w; remove the line", text, ErrStrayEnd)
		}
		return nil, at.Errorf(`found %.40q, expected a pattern in double quotes, such as "*/name.lab"`, text)
	}
	u := &transcript.Utterance{Name: transcript.NameOf(pattern), Pattern: pattern, Line: r.lines.Number()}
	if rest == "" {
		return u, nil
	}
	if mode := rest[:min(2, len(rest))]; mode == "->" || mode == "=>" {
		if folder, after, _ := cutPath(strings.TrimLeft(rest[2:], " \t")); folder != "" && after == "" {
			u.Name, u.Search = pattern, &transcript.Search{Folder: folder, Full: mode == "=>"}
			return u, nil
		}
	}
	return nil, r.lines.Field(1).Errorf(`found %.40q after the pattern, expected the end of the line or -> "folder"`, rest)
}

// octal matches characters beyond ASCII in octal, which some programs put in patterns.
var octal = pattern.Lazy(`(\\3[0-7][0-7](\\2[0-7][0-7])+)+`)

// cutPath reads a pattern or folder. Unlike a label, it has no escapes.
func cutPath(s string) (path, rest string, quoted bool) {
	end := strings.IndexAny(s+" ", " \t")
	path, rest = s[:end], s[end:]
	for i := 1; i < len(s) && (s[0] == '"' || s[0] == '\''); i++ {
		if s[i] == s[0] && (i+1 == len(s) || strings.IndexByte(" \t-=", s[i+1]) >= 0) {
			path, rest, quoted = s[1:i], s[i+1:], true
			break
		}
	}
	if strings.Contains(path, `\`) {
		path = octal().ReplaceAllStringFunc(path, quoting.Unescape)
	}
	return path, strings.Trim(rest, " \t"), quoted
}

func quotePath(path string) (string, error) {
	for _, q := range []string{`"`, "'"} {
		if !strings.ContainsAny(path, q+"\r\n\x00") {
			return q + path + q, nil
		}
	}
	return "", fmt.Errorf("an MLF cannot hold the name %q; rename it", path)
}

// Writer writes an MLF entry by entry. Errors in writing surface when the
// output is committed.
type Writer struct {
	out    *formats.Output
	style  label.Style
	buffer []byte
}

// NewWriter writes the header and returns a writer of entries.
func NewWriter(out *formats.Output, style label.Style) *Writer {
	_, _ = out.WriteString(header + "\n")
	return &Writer{out: out, style: style}
}

// Write writes one entry. Without a pattern, it gets "*/NAME.lab". The setting
// label-extension replaces the extension.
func (w *Writer) Write(u *transcript.Utterance) error {
	pattern := u.Pattern
	if pattern == "" {
		pattern = "*/" + u.Name + ".lab"
		if strings.ContainsAny(u.Name, `/\`) {
			w.out.Dropped("the folders in utterance names, which a reader of the MLF ignores")
		}
	}
	if ext := w.out.Options.Settings["label-extension"]; ext != "" && u.Search == nil {
		pattern = strings.TrimSuffix(pattern, path.Ext(pattern)) + "." + strings.TrimPrefix(ext, ".")
	}
	quoted, err := quotePath(pattern)
	if err != nil {
		return err
	}
	b := append(w.buffer[:0], quoted...)
	if u.Search == nil {
		b = append(label.Append(append(b, '\n'), u.Alternatives, w.style), '.')
	} else if quoted, err = quotePath(u.Search.Folder); err != nil {
		return err
	} else if u.Search.Full {
		b = append(b, " => "+quoted...)
	} else {
		b = append(b, " -> "+quoted...)
	}
	w.buffer = append(b, '\n')
	_, err = w.out.Write(w.buffer)
	return err
}

func write(out *formats.Output, utterances iter.Seq2[*transcript.Utterance, error]) error {
	w := NewWriter(out, label.Style{Octal: out.Options.Switch("octal")})
	for u, err := range utterances {
		if err != nil {
			return err
		}
		if u.Search == nil {
			columns.TranscriptLosses(out, u, columns.Times|columns.Scores|columns.Levels|columns.Alternatives)
		}
		if err := w.Write(u); err != nil {
			return err
		}
	}
	return nil
}
