package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/pattern"
)

// location is one line of a script.
type location struct {
	key, path string
	offset    int64 // -1 if there is none
	part      string
}

var suffixes = pattern.Lazy(`^(.+?)(?::(\d{1,18}))?(?:\[([\d:, ]+)\])?$`)

func parseLocation(line string) (loc location, ok bool) {
	line = strings.Trim(line, " \t")
	end := strings.IndexAny(line, " \t")
	if end < 0 {
		return loc, false
	}
	m := suffixes().FindStringSubmatch(strings.TrimLeft(line[end:], " \t"))
	if m == nil {
		return loc, false
	}
	loc = location{key: line[:end], path: m[1], offset: -1, part: m[3]}
	if m[2] != "" {
		loc.offset, _ = strconv.ParseInt(m[2], 10, 64)
	}
	return loc, true
}

func (l location) isCommand() bool { return strings.HasSuffix(l.path, "|") }

// file returns the path at which the location's file is to be found.
func (l location) file(script string) (path string, found bool) {
	for _, path := range []string{l.path, filepath.Join(filepath.Dir(script), l.path)} {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return path, true
		}
	}
	return l.path, false
}

func firstLocation(in *formats.Input) (location, bool) {
	line, _, _ := bytes.Cut(bytes.TrimLeft(in.TextHead(), " \t\n"), []byte{'\n'})
	if len(line) > 4*maxToken {
		return location{}, false
	}
	return parseLocation(string(line))
}

func isScript(in *formats.Input) bool {
	if in.Specifier.Present() {
		return in.Specifier.Script
	}
	loc, ok := firstLocation(in)
	if !ok {
		return false
	}
	if loc.isCommand() {
		return true
	}
	if !strings.ContainsAny(loc.path, `./\`) {
		return false
	}
	_, found := loc.file(in.Name)
	return found || loc.offset >= 0 && !strings.ContainsAny(loc.path, " \t")
}

// targets opens the objects of a script, and keeps the latest archive open.
type targets struct {
	script *formats.Input
	path   string
	file   *os.File
	buffer *bufio.Reader
	whole  *formats.Input
	spare  []byte
}

func (t *targets) close() {
	if t.file != nil {
		_ = t.file.Close()
	}
	if t.whole != nil {
		_ = t.whole.Close()
	}
	t.file, t.whole = nil, nil
}

func (t *targets) open(loc location) (d *Decoder, err error) {
	if loc.offset < 0 {
		t.close()
		if loc.isCommand() {
			t.whole, err = t.script.OpenCommand(loc.path)
		} else {
			path, _ := loc.file(t.script.Name)
			t.whole, err = formats.OpenFile(path, t.script.Options)
		}
		if err != nil {
			return nil, err
		}
		return newDecoder(t.whole), nil
	}
	if t.file == nil || t.path != loc.path {
		t.close()
		path, _ := loc.file(t.script.Name)
		if t.file, err = os.Open(path); err != nil {
			return nil, err
		}
		t.path = loc.path
		t.script.Options.Trace.Note(t.file)
	}
	if _, err := t.file.Seek(loc.offset, io.SeekStart); err != nil {
		return nil, err
	}
	if t.buffer == nil {
		t.buffer = bufio.NewReaderSize(nil, 8<<10)
	}
	t.buffer.Reset(t.file)
	at := formats.Position{File: t.file.Name(), Offset: loc.offset}
	d = &Decoder{r: t.buffer, here: at, last: at, scratch: t.spare}
	if len(d.Peek(1)) == 0 && d.err == nil {
		return nil, fmt.Errorf("%s ends before the offset %d; the script is stale or the archive cut short", loc.path, loc.offset)
	}
	return d, nil
}

// keyed reports whether head is plainly the start of an archive of matrices or
// binary objects, and if so where its first object starts.
func keyed(head []byte) (offset int, ok bool) {
	object, ok := firstObject(head)
	if !ok || isLone(bytes.TrimLeft(head, " \t\r\n")) {
		return 0, false
	}
	return len(head) - len(object), isLone(bytes.TrimLeft(object, " \t"))
}

func readScript[T any](in *formats.Input, object func(string, *Decoder) T, yield func(T, error) bool) {
	var none T
	t := targets{script: in}
	defer t.close()
	lines := in.Lines()
	for lines.Next() {
		loc, ok := parseLocation(lines.Text())
		if !ok {
			yield(none, lines.Errorf("found %.40q alone, expected a key and then the place of its data", lines.Text()))
			return
		}
		item, err := readTarget(&t, loc, object)
		switch {
		case err == nil:
			if !yield(item, nil) {
				return
			}
		case in.Specifier.Permissive && !errors.Is(err, formats.ErrCommand):
			in.Options.Warnf(lines.Field(1), "skipped", "skipped %s: %v", loc.key, err)
		default:
			yield(none, lines.Field(1).Errorf("%s: %w", loc.key, err))
			return
		}
	}
	if err := lines.Err(); err != nil {
		yield(none, err)
	}
}

func readTarget[T any](t *targets, loc location, object func(string, *Decoder) T) (item T, err error) {
	d, err := t.open(loc)
	if err != nil {
		return item, err
	}
	if offset, ok := keyed(d.Peek(512)); ok && loc.offset <= 0 {
		return item, fmt.Errorf("%s is an archive, so the entry needs an offset, such as %s:%d; or read the archive itself", loc.path, loc.path, offset)
	}
	d.part = loc.part
	d.begin()
	item = object(loc.key, d)
	if d.part != "" {
		d.Failf("the range [%s] applies to matrices and vectors only", d.part)
	}
	if loc.isCommand() {
		d.More() // a command's failure arrives in place of the end of its output
	}
	t.spare = d.scratch
	return item, d.err
}

func sniffScript(in *formats.Input, judge func([]byte) formats.Confidence) formats.Confidence {
	loc, ok := firstLocation(in)
	if !ok {
		return formats.Possible
	}
	if loc.isCommand() && !in.Specifier.Script {
		return formats.No // as likely a wav.scp
	}
	if _, found := loc.file(in.Name); !found && !loc.isCommand() {
		if loc.offset >= 0 {
			return formats.Likely + 5 // only a script has offsets
		}
		return formats.Possible
	}
	t := targets{script: in}
	defer t.close()
	d, err := t.open(loc)
	if err != nil {
		return formats.Likely + 5
	}
	head := d.Peek(d.r.Size())
	if offset, ok := keyed(head); ok && loc.offset <= 0 {
		head = head[offset:]
	}
	c := judge(head)
	if c == formats.No && loc.offset >= 0 && !isLone(head) {
		return formats.Possible // perhaps a stale offset
	}
	return c
}
