package audit

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
)

// shape is one form of features in a file, with the first utterance that has it.
type shape struct {
	kind     feature.Kind
	dim      int
	labelled bool
	first    string
}

func (s shape) String() string {
	if !s.labelled {
		return fmt.Sprintf("features of size %d", s.dim)
	}
	return fmt.Sprintf("%s features of size %d", s.kind, s.dim)
}

func (f *File) addShape(m *feature.Matrix) {
	s := shape{m.Kind, m.Dim, m.Labelled(), m.Name}
	if m.Storage.Vector || m.Frames() == 0 || len(f.shapes) > 20 || slices.ContainsFunc(f.shapes, func(o shape) bool { return o.kind == s.kind && o.dim == s.dim }) {
		return
	}
	if f.shapes = append(f.shapes, s); len(f.shapes) > 1 {
		f.problem(formats.Fault, 0, "feature-kind", "make them all with one configuration", "%q has %s, but %q has %s", s.first, s, f.shapes[0].first, f.shapes[0])
	}
}

// derivable reports whether loading can turn one kind of features into another.
func derivable(from, to feature.Kind) bool {
	for _, stored := range []feature.Kind{feature.Energy, feature.ZerothCoeff} {
		if to.Has(stored) && !from.Has(stored) {
			return false
		}
	}
	return from.Base() == to.Base() && (to.Has(feature.ZeroMean) || !from.Has(feature.ZeroMean))
}

func checkModels(files []*File) {
	models := having(files, func(f *File) bool { return f.set != nil && len(f.set.Models) > 0 })
	if len(models) == 0 {
		return
	}
	defined := map[string]bool{}
	for _, f := range models {
		for name := range f.set.Index() {
			defined[name] = true
		}
	}
	for _, f := range files {
		if f.list != nil {
			f.compare(models...)
			f.checkList(defined, names(models))
		}
	}
	configs := having(files, func(f *File) bool { return f.TargetKind != nil })
	for _, m := range models {
		kind := m.set.FeatureKind.Plain()
		if kind == feature.Anon || m.set.InputTransform != nil {
			continue
		}
		configured := slices.ContainsFunc(configs, func(f *File) bool { return f.TargetKind.Plain() == kind })
		m.compare(configs...)
		for _, f := range configs {
			if severity := formats.Fault; !configured && m.set.Origin == nil {
				if derivable(f.TargetKind.Plain(), kind) {
					severity = formats.Warning
				}
				f.problem(severity, 0, "feature-kind", "HTK needs TARGETKIND = "+kind.String()+" to use these models",
					"TARGETKIND is %s, but the models in %s are for %s", f.TargetKind, m.Name, kind)
			}
		}
		for _, f := range files {
			for _, s := range f.shapes {
				f.compare(m)
				f.checkShape(s, m.set, m.Name, configured)
			}
		}
	}
}

func (f *File) checkList(defined map[string]bool, where string) {
	var missing uses
	for _, e := range f.list.Entries {
		if !defined[e.Physical] {
			missing.add(e.Physical, e.Line)
		}
	}
	for _, u := range missing.all {
		f.problem(formats.Fault, u.line, "missing-model", "give the list that goes with these models", "the model %q is not defined in %s%s", u.name, where, times(u.count))
	}
}

func (f *File) checkShape(s shape, set *hmm.Set, model string, configured bool) {
	want := shape{kind: set.FeatureKind.Plain(), dim: set.Dim(), labelled: set.FeatureKind != feature.User}
	severity, remedy := formats.Fault, "make the features with the configuration that the models were trained with"
	n, sized := s.kind.Coefficients(s.dim)
	switch {
	case !s.labelled || !want.labelled:
		if want.dim == s.dim || want.dim == 2*s.dim || want.dim == 3*s.dim {
			return // recipes add the differences on loading
		}
		if set.Origin != nil {
			severity, remedy = formats.Warning, "that is right only if a transform such as final.mat comes between them"
		}
	case s.kind == want.kind && s.dim == want.dim:
		return
	case sized && derivable(s.kind, want.kind) && want.kind.Dim(n) == want.dim:
		if configured {
			return
		}
		severity, remedy = formats.Warning, "they convert on loading, for which HTK needs TARGETKIND = "+want.kind.String()
	}
	f.problem(severity, 0, "feature-kind", remedy, "%q has %s, but the models in %s are for %s", s.first, s, model, want)
}
