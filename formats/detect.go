package formats

import (
	"bytes"
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"
)

// ErrAmbiguous is the cause when neither a file's content nor its name tells its kind.
var ErrAmbiguous = errors.New("the content fits two kinds of data")

// fit is a format that an input may have.
type fit struct {
	*Format
	confidence Confidence
}

// fits returns the formats that the content allows, the best first.
func (in *Input) fits(kinds []Kind) []fit {
	var fits []fit
	probe := in.forSniffing()
	for _, f := range All() {
		if len(kinds) > 0 && !slices.Contains(kinds, f.Kind) || f.Directory != in.IsDir() {
			continue
		}
		if c := f.Sniff(probe); c > No {
			fits = append(fits, fit{f, c})
		}
	}
	slices.SortStableFunc(fits, func(a, b fit) int { return cmp.Compare(b.confidence, a.confidence) })
	return fits
}

// Detect returns the format that fits the input best, among those of the given
// kinds if any are given. Where the content fits several kinds loosely, the
// file's name chooses; if it does not, and two fit equally, that is an error.
func Detect(in *Input, kinds ...Kind) (*Format, error) {
	if err := in.impostor(); err != nil && !in.isKnownZip() {
		return nil, err
	}
	fits := in.fits(kinds)
	if err := in.headErr; err != nil && len(fits) == 0 {
		return nil, in.Wrap(err)
	}
	if len(fits) == 0 {
		return nil, undetected(in, kinds)
	}
	best := fits[0]
	for _, f := range fits {
		switch {
		case !f.HasExtension(in.Name):
		case f.confidence == best.confidence:
			return f.Format, nil
		case f.hasName(in.Name) && best.confidence < Likely+30, best.confidence < Likely && !vague(in.Name):
			// The name gives the kind; the content knows the dialect better.
			return fits[slices.IndexFunc(fits, func(g fit) bool { return g.Kind == f.Kind })].Format, nil
		}
	}
	if len(kinds) > 0 || best.confidence >= Likely {
		return best.Format, nil
	}
	if other := misnamed(in.Name, best.Format); other != nil {
		return nil, in.Errorf("the name is that of %s data (%s), but the content is not; if it is %s, say so with --from", other.Kind, other.Name, best.Name)
	}
	if best.confidence < Possible {
		return nil, in.Errorf("the content fits no format well; if it is %s, say so with --from", best.Name)
	}
	for _, f := range fits {
		if f.confidence == best.confidence && f.Kind != best.Kind {
			return nil, in.Errorf("%w, %s and %s; say which with --from %s or --from %s", ErrAmbiguous, best.Kind, f.Kind, best.Name, f.Name)
		}
	}
	return best.Format, nil
}

func undetected(in *Input, kinds []Kind) error {
	switch {
	case !in.IsDir() && len(in.Head()) == 0:
		return in.Errorf("the file is empty")
	case bytes.Count(in.Head(), []byte{0})*20 <= len(in.Head()) && utf8.Valid(in.Head()) && bytes.IndexByte(in.Head(), 0) > 0:
		line := 1 + bytes.Count(in.Head()[:bytes.IndexByte(in.Head(), 0)], []byte("\n"))
		return Position{File: in.Name, Line: line}.Errorf("found a zero byte in what is otherwise text; remove it")
	case len(kinds) == 0:
		return in.Errorf("the content fits no known format; name one with --from")
	}
	if f, err := Detect(in); err == nil {
		return in.Errorf("found %s data (%s), expected %s data", f.Kind, f.Name, kinds[0])
	}
	return in.Errorf("the content fits no known %s format", kinds[0])
}

// Format returns the format named in the input's options, or else detects it.
// A wanted kind narrows detection to that kind, then to kinds that convert to it.
func (in *Input) Format(wanted ...Kind) (f *Format, err error) {
	if in.Options.Format != "" {
		f, err = Lookup(in.Options.Format)
	} else {
		f, err = in.detectAs(wanted)
	}
	if err == nil {
		in.Options.Trace.update(in.Name, func(read *tracedFile) { read.kind = f.Kind })
	}
	return f, err
}

func (in *Input) detectAs(wanted []Kind) (*Format, error) {
	f, err := Detect(in, wanted...)
	if len(wanted) == 0 || err == nil && f.Sniff(in) >= Likely {
		return f, err
	}
	// A weak match must not hide that the file is plainly something else.
	other, otherErr := Detect(in)
	if otherErr != nil || other == f {
		return f, err
	}
	_, converts := Route(other.Kind, wanted[0])
	switch c := other.Sniff(in); {
	case converts && (err != nil || c >= Likely):
		return other, nil
	case c >= Certain, err == nil && !converts && other.hasName(in.Name) && c >= Possible && f.Sniff(in) < c:
		return nil, in.Errorf("found %s data (%s), expected %s data", other.Kind, other.Name, wanted[0])
	}
	return f, err
}

// HasExtension reports whether path, less a final ".gz", ends in one of the
// format's extensions.
func (f *Format) HasExtension(path string) bool {
	return f.hasName(path) || slices.ContainsFunc(f.Extensions, func(e string) bool { return strings.EqualFold(e, extension(path)) })
}

// hasName reports whether path has one of the format's whole file names.
func (f *Format) hasName(path string) bool {
	return slices.Contains(f.Extensions, filepath.Base(strings.TrimSuffix(path, ".gz")))
}

func extension(path string) string {
	return filepath.Ext(filepath.Base(strings.TrimSuffix(path, ".gz")))
}

// vague reports whether recipes put path's extension on many kinds of data.
func vague(path string) bool {
	return slices.Contains([]string{".list", ".map", ".stats"}, strings.ToLower(extension(path)))
}

// misnamed returns a format that path's name stands for, if none such is of f's kind.
func misnamed(path string, f *Format) (other *Format) {
	if vague(path) || f.Archive && extension(path) == ".ark" {
		return nil
	}
	for _, g := range All() {
		if !g.HasExtension(path) {
			continue
		} else if g.Kind == f.Kind {
			return nil
		}
		other = cmp.Or(other, g)
	}
	return other
}
