// Package formats is the registry of file formats and the input and output
// layer that they share.
//
// A format is a plugin, as in the image package: a codec calls [Register] from
// its init function, and a program enables it with a blank import. Package
// formats/all enables every built-in codec. Every file is read as a stream of
// items of one [Kind]: a model file holds one item, an archive one for each
// utterance.
package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

// Kind names a kind of data. All formats of one kind share an in-memory type.
type Kind string

// Item is one unit of data: a model set, a lexicon, one utterance's lattice.
type Item interface {
	DataKind() Kind
}

// Confidence says how well an input's content fits a format.
type Confidence int

// The levels of confidence. Values between them settle near ties.
const (
	No       Confidence = 0
	Possible Confidence = 20 // it would parse, as would much else
	Likely   Confidence = 60 // it has features that other formats lack
	Certain  Confidence = 100
)

// Setting is an option that a codec understands. Commands offer it as the flag
// --Name. Codecs that use one name must give it one meaning.
type Setting struct {
	Name        string
	Placeholder string // such as "FILE"; empty for a switch
	Help        string
}

// Format describes a codec.
type Format struct {
	Name        string // such as "htk-mmf"
	Kind        Kind
	Description string
	// Extensions choose the format of an output. One without a leading dot, such
	// as "lexicon.txt", is a whole file name.
	Extensions []string
	Settings   []Setting
	// Archive marks the format that a Kaldi specifier (ark:, scp:) selects for
	// an output of this kind.
	Archive bool
	// Directory marks a format that is stored as a folder of files.
	Directory bool

	// Sniff judges an input by its content, without consuming it.
	Sniff func(*Input) Confidence
	// Read yields the items in order and stops at the first error.
	Read func(*Input) iter.Seq2[Item, error]
	// Write writes the items; the caller commits the output. It may be nil.
	Write func(*Output, iter.Seq2[Item, error]) error
}

var registry struct {
	sync.RWMutex
	formats     []*Format
	conversions []Conversion
}

// Register adds a format. It panics if the name is taken or a part is missing.
func Register(f Format) {
	registry.Lock()
	defer registry.Unlock()
	if f.Name == "" || f.Kind == "" || f.Sniff == nil || f.Read == nil {
		panic("formats: a format needs a name, a kind, Sniff and Read")
	}
	at, taken := slices.BinarySearchFunc(registry.formats, f.Name, func(g *Format, name string) int {
		return cmp.Compare(g.Name, name)
	})
	if taken {
		panic("formats: " + f.Name + " is registered twice")
	}
	registry.formats = slices.Insert(registry.formats, at, &f)
}

// All returns the registered formats, sorted by name.
func All() []*Format {
	registry.RLock()
	defer registry.RUnlock()
	return slices.Clone(registry.formats)
}

// Lookup returns the format with the given name.
func Lookup(name string) (*Format, error) {
	for _, f := range All() {
		if f.Name == name {
			return f, nil
		}
	}
	return nil, fmt.Errorf("unknown format %q; `accentkit formats` lists them", name)
}

// Detect returns the format that fits the input best, among those of the given
// kinds if any are given. The file's extension only breaks ties.
func Detect(in *Input, kinds ...Kind) (*Format, error) {
	var best []*Format
	top, probe := No, in.forSniffing()
	for _, f := range All() {
		if len(kinds) > 0 && !slices.Contains(kinds, f.Kind) || f.Directory != in.IsDir() {
			continue
		}
		switch c := f.Sniff(probe); {
		case c > top:
			best, top = []*Format{f}, c
		case c == top && c > No:
			best = append(best, f)
		}
	}
	if err := in.headErr; err != nil && len(best) == 0 {
		return nil, in.Wrap(err)
	}
	if len(best) == 0 {
		return nil, undetected(in, kinds)
	}
	for _, f := range best {
		if f.HasExtension(in.Name) {
			return f, nil
		}
	}
	if top < Possible && len(kinds) == 0 {
		return nil, in.Errorf("the content fits no format well; if it is %s, say so with --from", best[0].Name)
	}
	return best[0], nil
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

// HasExtension reports whether path, less a final ".gz", ends in one of the
// format's extensions.
func (f *Format) HasExtension(path string) bool {
	base := filepath.Base(strings.TrimSuffix(path, ".gz"))
	return slices.ContainsFunc(f.Extensions, func(e string) bool { return e == base || strings.EqualFold(e, filepath.Ext(base)) })
}

// Conversion turns items of one kind into items of another, such as a lattice
// into an n-best list.
type Conversion struct {
	From, To Kind
	Settings []Setting
	Convert  func(iter.Seq2[Item, error], Options) iter.Seq2[Item, error]
}

// RegisterConversion adds a conversion between two kinds.
func RegisterConversion(c Conversion) {
	registry.Lock()
	defer registry.Unlock()
	registry.conversions = append(registry.conversions, c)
}

// Conversions returns the registered conversions.
func Conversions() []Conversion {
	registry.RLock()
	defer registry.RUnlock()
	return slices.Clone(registry.conversions)
}

// Route returns the shortest chain of conversions from one kind to another. It
// is empty when the kinds are equal; ok is false when there is none.
func Route(from, to Kind) (chain []Conversion, ok bool) {
	routes := map[Kind][]Conversion{from: nil}
	all := Conversions()
	for queue := []Kind{from}; len(queue) > 0; queue = queue[1:] {
		for _, c := range all {
			if _, seen := routes[c.To]; c.From == queue[0] && !seen {
				routes[c.To] = append(slices.Clone(routes[c.From]), c)
				queue = append(queue, c.To)
			}
		}
	}
	chain, ok = routes[to]
	return chain, ok
}
