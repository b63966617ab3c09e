package formats

import (
	"fmt"
	"iter"
)

// Read streams the items of a file as type T, such as *transcript.Utterance.
// The format is opts.Format, or else detected; data of another kind is
// converted where a [Conversion] is registered.
func Read[T Item](path string, opts Options) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		in, err := Open(path, opts)
		if err != nil {
			yield(none, err)
			return
		}
		defer in.Close()
		f, err := in.Format(none.DataKind())
		if err != nil {
			yield(none, err)
			return
		}
		items, err := Convert(f.Read(in), f.Kind, none.DataKind(), opts)
		if err != nil {
			yield(none, in.Wrap(err))
			return
		}
		As[T](items)(yield)
	}
}

// Load reads a file that holds exactly one item, such as a *lexicon.Lexicon.
func Load[T Item](path string, opts Options) (T, error) {
	return only(Read[T](path, opts), path)
}

// Format returns the format named in the input's options, or else detects it.
// A wanted kind narrows detection to that kind, then to kinds that convert to it.
func (in *Input) Format(wanted ...Kind) (*Format, error) {
	if in.Options.Format != "" {
		return Lookup(in.Options.Format)
	}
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
	switch {
	case converts && (err != nil || other.Sniff(in) >= Likely):
		return other, nil
	case other.Sniff(in) >= Certain:
		return nil, in.Errorf("found %s data (%s), expected %s data", other.Kind, other.Name, wanted[0])
	}
	return f, err
}

// Convert turns a stream of one kind into a stream of another.
func Convert(items iter.Seq2[Item, error], from, to Kind, opts Options) (iter.Seq2[Item, error], error) {
	chain, ok := Route(from, to)
	if !ok {
		return nil, fmt.Errorf("%s data cannot be converted to %s data", from, to)
	}
	for _, c := range chain {
		items = c.Convert(items, opts)
	}
	return items, nil
}

// Write writes items to path in the named format, converting their kind if it
// must and T says what it is. The file is replaced only if everything succeeds.
func Write[T Item](path, format string, items iter.Seq2[T, error], opts Options) error {
	f, err := Lookup(format)
	if err != nil {
		return err
	}
	var none T
	if Item(none) == nil { // T is an interface, which names no kind
		return f.WriteFile(path, Items(items), opts)
	}
	converted, err := Convert(Items(items), none.DataKind(), f.Kind, opts)
	if err != nil {
		return err
	}
	return f.WriteFile(path, converted, opts)
}

// Save writes one item to path in the named format.
func Save[T Item](path, format string, item T, opts Options) error {
	return Write(path, format, Values(item), opts)
}

// WriteFile writes items of the format's kind to path.
func (f *Format) WriteFile(path string, items iter.Seq2[Item, error], opts Options) error {
	if f.Write == nil {
		return fmt.Errorf("%s can be read but not written", f.Name)
	}
	return WriteFile(path, opts, func(out *Output) error { return f.Write(out, items) })
}

// ForOutput chooses the format in which to write data that was read as from:
// the archive format for a Kaldi specifier, the one that path's extension
// names, or else from itself.
func ForOutput(path string, from *Format) *Format {
	spec, _, _ := parseSpecifier(path)
	best, distance := from, -1
	for _, f := range append([]*Format{from}, All()...) {
		chain, ok := Route(from.Kind, f.Kind)
		named := spec.Present() && f.Archive || !spec.Present() && f.HasExtension(path)
		if ok && named && f.Write != nil && (distance < 0 || len(chain) < distance) {
			best, distance = f, len(chain)
		}
	}
	return best
}
