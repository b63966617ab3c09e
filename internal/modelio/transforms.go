package modelio

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/mmf"
)

// Transforms finds transforms, base classes and regression trees by name: among
// a set's macros, then as files in the folders of HTK's -J, then as a path. What
// it returns has no External part left. It is safe for concurrent use.
type Transforms struct {
	opts formats.Options
	dirs []string

	mu      sync.Mutex
	known   map[hmm.MacroName]hmm.Object
	loading []hmm.MacroName
}

// NewTransforms returns a finder; set may be nil.
func NewTransforms(opts formats.Options, set *hmm.Set, dirs ...string) *Transforms {
	t := &Transforms{opts: opts.Companion().Filtered(hmm.AdaptationKind), dirs: dirs, known: map[hmm.MacroName]hmm.Object{}}
	if set != nil {
		for _, m := range set.Macros() {
			if !m.External() {
				t.known[m.Name()] = m.Object
			}
		}
	}
	return t
}

// Transform returns the named transform, such as "speaker1.mllr".
func (t *Transforms) Transform(name string) (*hmm.Transform, error) {
	return find[*hmm.Transform](t, hmm.TransformMacro, name)
}

// BaseClasses returns the named base classes.
func (t *Transforms) BaseClasses(name string) (*hmm.BaseClasses, error) {
	return find[*hmm.BaseClasses](t, hmm.BaseClassesMacro, name)
}

// RegressionTree returns the named regression tree.
func (t *Transforms) RegressionTree(name string) (*hmm.RegressionTree, error) {
	return find[*hmm.RegressionTree](t, hmm.RegressionTreeMacro, name)
}

// InputTransform returns the named input transform.
func (t *Transforms) InputTransform(name string) (*hmm.InputTransform, error) {
	return find[*hmm.InputTransform](t, hmm.InputTransformMacro, name)
}

func find[T hmm.Object](t *Transforms, kind hmm.MacroType, name string) (T, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return resolve[T](t, hmm.MacroName{Type: kind, Name: name})
}

func resolve[T hmm.Object](t *Transforms, name hmm.MacroName) (found T, err error) {
	if slices.Contains(t.loading, name) || len(t.loading) > formats.MaxNesting {
		return found, fmt.Errorf("%v is its own parent, or has too many", name)
	}
	t.loading = append(t.loading, name)
	defer func() { t.loading = t.loading[:len(t.loading)-1] }()
	o := t.known[name]
	if o == nil {
		if o, err = t.read(name); err != nil {
			return found, err
		}
	}
	if err := t.link(o); err != nil {
		return found, fmt.Errorf("%v: %w", name, err)
	}
	// Speakers' transforms are not kept, so that memory does not grow with their number.
	if name.Type != hmm.TransformMacro {
		t.known[name] = o
	}
	found, _ = o.(T)
	return found, nil
}

// link replaces the references to other files by what they name.
func (t *Transforms) link(o hmm.Object) (err error) {
	var classes **hmm.BaseClasses
	switch o := o.(type) {
	case *hmm.Transform:
		classes = &o.BaseClasses
		if o.Parent != nil && o.Parent.External {
			err = replace(t, &o.Parent)
		} else if o.Parent != nil {
			err = t.link(o.Parent)
		}
	case *hmm.RegressionTree:
		classes = &o.BaseClasses
	}
	if err == nil && classes != nil && (*classes).External {
		err = replace(t, classes)
	}
	if x, ok := o.(*hmm.Transform); ok && err == nil && len(x.Assignment) != len(x.BaseClasses.Classes) {
		return fmt.Errorf("the transform has %d classes, but %q has %d", len(x.Assignment), x.BaseClasses.Name, len(x.BaseClasses.Classes))
	}
	return err
}

func replace[T hmm.Object](t *Transforms, reference *T) error {
	o, err := resolve[T](t, hmm.MacroOf(*reference).Name())
	if err == nil {
		*reference = o
	}
	return err
}

func (t *Transforms) read(name hmm.MacroName) (hmm.Object, error) {
	var paths []string
	for _, dir := range t.dirs {
		paths = append(paths, filepath.Join(dir, filepath.Base(name.Name)))
	}
	paths = append(paths, name.Name)
	at := slices.IndexFunc(paths, func(path string) bool {
		info, err := os.Stat(t.opts.Stored(path))
		return err == nil && info.Mode().IsRegular()
	})
	if at < 0 {
		return nil, fmt.Errorf("%v is in none of %q; name its folder with -J: %w", name, paths, os.ErrNotExist)
	}
	in, err := formats.OpenFile(paths[at], t.opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	file, err := mmf.ReadAdaptation(in)
	if err != nil {
		return nil, err
	}
	// A file that was renamed still holds the macro's old name.
	var o hmm.Object
	for _, m := range file.Macros {
		if m.Type == name.Type {
			if o = m.Object; m.Name().Name == filepath.Base(name.Name) {
				break
			}
		}
	}
	if o == nil {
		return nil, in.Errorf("the file does not define %v", name)
	}
	return o, nil
}

// Resolve loads the input and parent transforms that a set only names.
func (t *Transforms) Resolve(set *hmm.Set) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if set.InputTransform != nil && set.InputTransform.External {
		if err := replace(t, &set.InputTransform); err != nil {
			return err
		}
	}
	switch p := set.ParentTransform; {
	case p == nil:
		return nil
	case p.External:
		return replace(t, &set.ParentTransform)
	default:
		return t.link(p)
	}
}

// SaveTransforms writes transforms, base classes or regression trees to one
// file. The path is taken literally, since it may hold a speaker's name.
func SaveTransforms(opts formats.Options, path string, binary bool, objects ...hmm.Object) error {
	file := hmm.NewAdaptation(objects...)
	file.Binary = binary
	out := formats.CreateFile(path, opts.Filtered(hmm.DataKind))
	defer out.Abort()
	if err := mmf.WriteAdaptation(out, file); err != nil {
		return formats.Position{File: path}.Errorf("%w", err)
	}
	return out.Commit()
}
