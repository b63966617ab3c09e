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
	"cmp"
	"fmt"
	"iter"
	"slices"
	"sync"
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
	// Extensions choose the format of an output, and the kind of an input that
	// fits several. One without a leading dot, such as "lexicon.txt", is a whole file name.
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
