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
		in, err := Open(path, opts.Filtered(none.DataKind()))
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
	return WriteFile(path, opts.Filtered(f.Kind), func(out *Output) error {
		out.kind = f.Kind
		return f.Write(out, items)
	})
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

// OutputFormat is like [ForOutput], but refuses an extension that belongs to a kind of
// data that from's cannot become.
func OutputFormat(path string, from *Format) (*Format, error) {
	to := ForOutput(path, from)
	spec, _, _ := parseSpecifier(path)
	if other := misnamed(path, to); other != nil && !spec.Present() && extension(path) != "" {
		return nil, Position{File: path}.Errorf("the name is that of %s data (%s), which %s data (%s) cannot become; choose another name, or a format with --to",
			other.Kind, other.Name, from.Kind, from.Name)
	}
	for _, f := range All() {
		if f.Write == nil && f.Kind == to.Kind && f.HasExtension(path) && !to.HasExtension(path) && !spec.Present() {
			return nil, Position{File: path}.Errorf("%s can be read but not written; choose another name", f.Name)
		}
	}
	return to, nil
}
