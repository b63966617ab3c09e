package mmf

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
)

// NewMacros is the file that takes new macros when a set has no MMF to hold them.
const NewMacros = "newMacros"

// wantsBinary applies the settings to the form in which the data was read.
func wantsBinary(opts formats.Options, was bool) (bool, error) {
	if opts.Switch("binary") && opts.Switch("text") {
		return false, errors.New("--binary and --text exclude each other")
	}
	return opts.Switch("binary") || was && !opts.Switch("text"), nil
}

func newSetEncoder(set *hmm.Set) (*encoder, error) {
	if err := set.Validate(); err != nil {
		return nil, err
	}
	l, err := newLayout(set.Roots(), set.VarianceFloors, set.InputTransform, set.ParentTransform)
	if err != nil {
		return nil, err
	}
	l.arrange(set.Sources)
	return &encoder{layout: l, written: make(map[hmm.Macro]bool, len(l.macros))}, nil
}

// Write writes a whole set to one file. A macro is defined before its first
// use; a shared object with no name, or with one that is taken, gets a new one.
func Write(out *formats.Output, set *hmm.Set) error {
	e, err := newSetEncoder(set)
	if err != nil {
		return err
	}
	style := hmm.Source{NoOptions: len(set.StreamWidths) == 0}
	if len(set.Sources) > 0 {
		style = set.Sources[0]
		style.BareFloors = style.BareFloors && len(set.Sources) == 1
	}
	if err := writeCompanions(out, set); err != nil {
		return err
	}
	return e.file(out, set, style, e.macros)
}

// WriteFiles writes each macro back to the file that it came from, and new ones
// to the last MMF, or to [NewMacros] if there is none. With distinct, each new
// model gets a file of its own. create opens a file: it is given the path of
// an MMF as it was read, or for a file of one model that model's name.
func WriteFiles(set *hmm.Set, distinct bool, create func(name string, oneModel bool) (*formats.Output, error)) error {
	e, err := newSetEncoder(set)
	if err != nil {
		return err
	}
	sources := slices.Clone(set.Sources)
	fresh := len(sources) - 1
	for fresh >= 0 && sources[fresh].OneModel {
		fresh--
	}
	if fresh < 0 {
		sources, fresh = append(sources, hmm.Source{Path: NewMacros}), len(sources)
	}
	files := make([][]hmm.Macro, len(sources))
	for i, m := range e.macros {
		switch file := e.files[i]; {
		case file != unplaced && (m.Type == hmm.ModelMacro || !sources[file].OneModel):
			files[file] = append(files[file], m)
		case distinct && m.Type == hmm.ModelMacro:
			sources, files = append(sources, hmm.Source{OneModel: true}), append(files, []hmm.Macro{m})
		default:
			files[fresh] = append(files[fresh], m)
		}
	}
	// HTK loads the MMFs first, so they are written first and take whatever is shared.
	for _, oneModel := range []bool{false, true} {
		for i, s := range sources {
			if s.OneModel != oneModel || len(files[i]) == 0 && (oneModel || i >= len(set.Sources)) {
				continue
			}
			if oneModel {
				if s.Path = e.names[files[i][0]]; filepath.Base(s.Path) != s.Path || !filepath.IsLocal(s.Path) {
					return fmt.Errorf("the model %q cannot be the name of a file; write the set to one MMF", s.Path)
				}
			}
			out, err := create(s.Path, oneModel)
			if err != nil {
				return err
			}
			s.BareFloors = false
			if err := cmp.Or(e.file(out, set, s, files[i]), out.Finish()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *encoder) file(out *formats.Output, set *hmm.Set, style hmm.Source, macros []hmm.Macro) (err error) {
	if e.binary, err = wantsBinary(out.Options, style.Binary); err != nil {
		return err
	}
	e.out, e.bareFloors, e.wide = out, style.BareFloors && !e.binary, style.WideExponents
	if !style.NoOptions || set.FeatureKind != feature.Anon {
		e.options(set, style.NoCovariance)
	}
	for _, m := range macros {
		e.define(m)
	}
	e.flush()
	return e.err
}

// WriteAdaptation writes a file of transforms, base classes or regression
// trees. Other named transforms and base classes are referred to, not written.
func WriteAdaptation(out *formats.Output, a *hmm.Adaptation) error {
	l, err := newLayout(a.Macros, nil)
	if err != nil {
		return err
	}
	e := &encoder{layout: l, out: out, written: map[hmm.Macro]bool{}}
	if e.binary, err = wantsBinary(out.Options, a.Binary); err != nil {
		return err
	}
	for _, m := range l.macros {
		elsewhere := m.Type == hmm.TransformMacro || m.Type == hmm.BaseClassesMacro
		e.written[m] = elsewhere && m.Name().Name != "" && !slices.Contains(a.Macros, m)
	}
	for _, m := range a.Macros {
		e.define(m)
	}
	e.flush()
	return e.err
}

func (e *encoder) options(set *hmm.Set, omitCovariance bool) {
	var transforms []hmm.Macro
	if set.InputTransform != nil {
		transforms = append(transforms, hmm.MacroOf(set.InputTransform))
	}
	if set.ParentTransform != nil {
		transforms = append(transforms, hmm.MacroOf(set.ParentTransform))
	}
	for _, m := range transforms {
		e.prepare(m)
	}
	e.buf = append(e.buf, "~o\n"...)
	if set.ID != "" {
		e.keyword(kHMMSetID).word(" ", set.ID).text("\n")
	}
	if len(set.StreamWidths) > 0 {
		e.keyword(kStreamInfo).shorts(len(set.StreamWidths)).shorts(set.StreamWidths...).line()
		e.keyword(kVecSize).shorts(set.Dim())
	}
	if set.Nuisance > 0 {
		e.keyword(kProjSize).shorts(set.Nuisance)
	}
	e.keyword(kNullD + keyword(set.Duration))
	if set.FeatureKind != feature.Anon {
		e.text("<" + set.FeatureKind.String() + ">")
	}
	if kind, ok := commonCovariance(set); ok && !omitCovariance && set.FeatureKind.Base() != feature.Discrete {
		e.text(covarianceKeywords[kind].String())
	}
	e.line()
	for _, m := range transforms {
		if m.Type == hmm.InputTransformMacro {
			e.keyword(kInputXform)
		} else {
			e.keyword(kParentXform)
		}
		e.part(m)
	}
}
