package check

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/check/internal/audit"
)

// repair is one of the paths with what was changed in it.
type repair struct {
	*input
	changes []Change
}

// fix repairs and writes the paths. What it cannot read is left for the
// check to report.
func (c *checker) fix(inputs []*input) (changes []Change, written []string, err error) {
	var repairer audit.Repairer
	var repairs []*repair
	// Lexicons come first, since transcripts take their spellings.
	for _, lexicons := range []bool{true, false} {
		for _, in := range inputs {
			switch {
			case in.format == nil || in.is(lexicon.DataKind) != lexicons:
			case in.wanted == "":
				if r := (&repair{input: in}); r.mend(&repairer) {
					repairs = append(repairs, r)
				}
			case lexicons && in.path != "-":
				if l, err := formats.Load[*lexicon.Lexicon](in.path, in.quiet()); err == nil {
					repairer.Consult(l)
				}
			}
		}
	}
	if err := c.ctx.Err(); err != nil {
		return nil, nil, err
	}
	targets, err := c.targets(repairs, inputs)
	if err != nil {
		return nil, nil, err
	}
	for _, r := range repairs {
		if path, wanted := targets[r]; wanted {
			if err := r.write(path); err != nil {
				return nil, nil, err
			}
			changes, written = append(changes, r.changes...), append(written, path)
			if r.source.IsDir() {
				r.reportCopy(path)
			}
		}
	}
	return changes, written, nil
}

// reportCopy reports what reading finds wrong with the repaired copy of a folder.
func (r *repair) reportCopy(path string) {
	opts := r.opts
	opts.Warn = r.file.Report
	in, err := formats.OpenFile(path, opts)
	if err == nil {
		defer in.Close()
		_, err = formats.Collect(r.format.Read(in))
	}
	if err != nil {
		r.file.Report(fault(err))
	}
}

// targets says where each file goes. Of several, one goes to Fix itself if that
// names a file and only that one has changed.
func (c *checker) targets(repairs []*repair, inputs []*input) (map[*repair]string, error) {
	targets := map[*repair]string{}
	info, err := os.Stat(c.Fix)
	folder := err == nil && info.IsDir() || strings.HasSuffix(filepath.ToSlash(c.Fix), "/")
	changed := slices.DeleteFunc(slices.Clone(repairs), func(r *repair) bool { return len(r.changes) == 0 })
	switch file := !folder && (err == nil || c.Fix == "-" || filepath.Ext(c.Fix) != ""); {
	case len(repairs) == 0:
	case len(c.Paths) == 1 && (!folder || repairs[0].source.IsDir()):
		targets[repairs[0]] = c.Fix
	case file && len(changed) == 1:
		targets[changed[0]] = c.Fix
	case file:
		for _, r := range repairs {
			if filepath.Ext(r.path) == filepath.Ext(c.Fix) {
				targets[r] = c.Fix
			}
		}
		if len(targets) != 1 {
			return nil, optionsError(fmt.Sprintf("%s names one file, but %d need repair; name a folder", c.Fix, len(changed)))
		}
	default:
		for _, r := range repairs {
			path := filepath.Join(c.Fix, filepath.Base(r.source.Name))
			for other, taken := range targets {
				if taken == path {
					return nil, optionsError(fmt.Sprintf("%s and %s would both be written to %s; repair them one at a time", other.path, r.path, path))
				}
			}
			targets[r] = path
		}
		if err := os.MkdirAll(c.Fix, 0o777); err != nil {
			return nil, err
		}
	}
	for _, path := range targets {
		for _, in := range inputs {
			if in.source != nil && (sameFile(path, in.source.Name) || sameFile(filepath.Dir(path), in.source.Name) && exists(path)) {
				return nil, optionsError(fmt.Sprintf("writing %s would change the input %s, which check.Options.Fix never does; name another place", path, in.path))
			}
		}
	}
	return targets, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func sameFile(a, b string) bool {
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	return errX == nil && errY == nil && os.SameFile(x, y)
}

// mend repairs the content in memory, and reports whether there is something to write.
func (r *repair) mend(repairer *audit.Repairer) bool {
	if r.text == nil && !r.hasRows() {
		r.file.Report(formats.Problem{Severity: formats.Fault, Code: "unrepaired",
			Message: "check.Options.Fix repairs text files of up to 64 MiB, and this is not one", Remedy: "`accentkit convert` writes a clean copy"})
		r.repaired = true
		return false
	}
	warnings, err := r.collect()
	if err != nil {
		if r.repaired = r.text == nil; r.repaired { // it cannot be read a second time
			r.file.Report(fault(err))
		}
		return false
	}
	for _, p := range append(r.notes, warnings...) {
		message, mended := mends[p.Code]
		switch {
		case !mended && r.source.IsDir(): // it is reported if the copy has it too
			continue
		case !mended || !r.hasRows() && (p.Code == "blank-line" || !slices.Contains(r.notes, p)):
			r.file.Report(p)
			continue
		case p.Code == "quoting":
			message += ": " + p.Message
		}
		r.changes = append(r.changes, Change{Position: p.Position, Code: p.Code, Message: message})
	}
	if r.notes, r.repaired = nil, true; !r.hasRows() {
		return true
	}
	var changes []audit.Change
	r.items, changes = repairer.Repair(r.items)
	for _, change := range changes {
		if change.File == "" {
			change.File = r.source.Name
		}
		r.changes = append(r.changes, Change(change))
	}
	return true
}

// collect reads all the items. Where a line is unreadable and has odd spaces,
// they were meant to separate its fields.
func (r *repair) collect() ([]formats.Problem, error) {
	for {
		r.items = nil
		warnings, err := r.read(r.text, func(item formats.Item) { r.items = append(r.items, item) })
		if err == nil {
			return warnings, nil
		}
		if p := fault(err); p.File != r.source.Name || !r.separate(p.Line) {
			return nil, err
		}
	}
}

// separate replaces the odd spaces on a line, and on all that have no other
// spaces. It reports whether that line had any.
func (r *repair) separate(bad int) bool {
	odd := func(line []byte) bool { return utf8.Valid(line) && bytes.ContainsFunc(line, audit.IsOddSpace) }
	if line, _ := lineOf(r.text, bad); !odd(line) {
		return false
	}
	text, number := make([]byte, 0, len(r.text)), 0
	for line := range bytes.Lines(r.text) {
		if number++; odd(line) && (number == bad || r.is(lexicon.DataKind) && !bytes.ContainsAny(line, " \t")) {
			c, _ := utf8.DecodeRune(line[bytes.IndexFunc(line, audit.IsOddSpace):])
			r.changes = append(r.changes, Change{Position: formats.Position{File: r.source.Name, Line: number},
				Code: "look-alike", Message: fmt.Sprintf("replaced %s by a space", audit.Describe(c))})
			line = bytes.Join(bytes.FieldsFunc(line, audit.IsOddSpace), []byte(" "))
		}
		text = append(text, line...)
	}
	r.text = text
	return true
}

// write writes rows through their codec, which settles quoting and spacing, and
// any other text as it was, so that its comments and numbers stay.
func (r *repair) write(path string) error {
	if r.hasRows() && r.format.Write != nil && (len(r.changes) > 0 || r.text == nil) {
		opts := r.opts
		opts.Settings = nil
		return r.format.WriteFile(path, func(yield func(formats.Item, error) bool) {
			for _, item := range r.items {
				if !yield(item, nil) {
					return
				}
			}
		}, opts)
	}
	return formats.WriteFile(path, r.opts, func(out *formats.Output) error {
		_, err := out.Write(r.text)
		if err == nil && len(r.text) > 0 && !bytes.HasSuffix(r.text, []byte("\n")) {
			_, err = io.WriteString(out, "\n")
		}
		return err
	})
}
