package mmf

import (
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/pattern"
)

const (
	maxShort   = math.MaxInt16
	maxStreams = 64
	// spareComponents is how many more components a set may have than its files
	// have bytes: omitted and repeated ones take memory but no room in the file.
	spareComponents = 1 << 23
	floorPrefix     = "varFloor"
)

var wideExponent = pattern.Lazy(`\d\.\d{6}e[-+]0\d\d\s`)

// Reader reads several files into one set. The zero value is ready to use.
type Reader struct {
	set     hmm.Set
	defined map[hmm.MacroName]hmm.Object
	order   []hmm.Macro
	used    map[hmm.Object]bool
	given   map[keyword]bool // the global options so far
	budget  int64            // of components, apart from the bytes of the current file
}

// Read reads a file that is a whole set.
func Read(in *formats.Input) (*hmm.Set, error) {
	var r Reader
	if err := r.Add(in); err != nil {
		return nil, err
	}
	set := r.Set()
	return set, LoadCompanions(set, in.Options)
}

// Add reads a file, which may use the macros of those before it. A model with
// no name takes the file's.
func (r *Reader) Add(in *formats.Input) error {
	return r.add(in, strings.TrimSuffix(filepath.Base(in.Name), ".gz"), false)
}

// AddModel reads the file that holds the named model. The model takes that
// name whatever the file calls it, since such files are often copies of one prototype.
func (r *Reader) AddModel(in *formats.Input, name string) error { return r.add(in, name, true) }

// HasModel reports whether a model of that name has been read.
func (r *Reader) HasModel(name string) bool {
	return r.defined[hmm.MacroName{Type: hmm.ModelMacro, Name: name}] != nil
}

func (r *Reader) add(in *formats.Input, modelName string, oneModel bool) error {
	s := newScanner(in)
	if r.defined == nil {
		r.defined, r.used, r.given = map[hmm.MacroName]hmm.Object{}, map[hmm.Object]bool{}, map[keyword]bool{}
		r.set.FeatureKind, r.budget = feature.Anon, spareComponents
	}
	p := parser{scanner: s, Reader: r, opts: in.Options, modelName: modelName}
	p.source = hmm.Source{Path: in.Name, OneModel: oneModel, NoOptions: true}
	if p.peek() == kEnd && p.err == nil {
		return in.Errorf("the file is empty")
	}
	for p.peek() != kEnd {
		p.forget()
		p.definition()
	}
	r.budget += p.offset + int64(len(p.data))
	if p.err == nil && oneModel && !r.HasModel(modelName) {
		return in.Errorf("the file does not define the model %q", modelName)
	}
	p.source.Binary = p.anyBinary
	p.source.WideExponents = !p.anyBinary && wideExponent().Match(in.Head()[:min(len(in.Head()), 1024)])
	r.set.Sources = append(r.set.Sources, p.source)
	return p.err
}

// Set returns what has been read. The feature kind is [feature.Anon] if no file gave one.
func (r *Reader) Set() *hmm.Set {
	set := r.set
	for n := 1; n <= max(1, len(set.StreamWidths)) || len(set.StreamWidths) == 0; n++ {
		floor, ok := r.defined[hmm.MacroName{Type: hmm.VarianceMacro, Name: floorPrefix + strconv.Itoa(n)}].(*hmm.Vector)
		if !ok {
			break
		}
		set.VarianceFloors = append(set.VarianceFloors, floor)
	}
	if len(set.VarianceFloors) < len(set.StreamWidths) {
		set.VarianceFloors = nil
	}
	for _, m := range r.order {
		v, _ := m.Object.(*hmm.Vector)
		if model, ok := m.Object.(*hmm.Model); ok {
			set.Models = append(set.Models, model)
		} else if !r.used[m.Object] && !slices.Contains(set.VarianceFloors, v) {
			set.Unused = append(set.Unused, m)
		}
	}
	if !r.given[kDiagC] {
		set.Covariance, _ = commonCovariance(&set)
	}
	return &set
}

// commonCovariance returns the kind of covariance that all the Gaussians have.
func commonCovariance(set *hmm.Set) (kind hmm.CovarianceKind, ok bool) {
	kind, ok = set.Covariance, false
	for _, s := range set.States() {
		for _, mix := range s.Streams {
			for _, c := range mix.Components {
				if c.Gaussian == nil {
					continue
				}
				if ok && c.Gaussian.Covariance != kind {
					return hmm.Diagonal, false
				}
				kind, ok = c.Gaussian.Covariance, true
			}
		}
	}
	return kind, true
}

// parser reads one file.
type parser struct {
	*scanner
	*Reader
	opts      formats.Options
	source    hmm.Source
	modelName string
	depth     int
}

func (p *parser) definition() {
	name := hmm.MacroName{Type: hmm.ModelMacro, Name: p.modelName}
	first := p.peek()
	at := p.start
	switch {
	case first == kBeginHMM:
	case !p.accept(kMacro):
		p.unexpected("a macro such as ~h or ~s")
		return
	case p.macro == 'o':
		if p.options(); p.source.NoOptions {
			p.unexpected("an option such as <VECSIZE>")
		}
		return
	case !strings.ContainsRune("hsmtuvwdyicxfabrj", rune(p.macro)):
		p.fail("unknown type of macro ~%c", p.macro)
		return
	default:
		name = hmm.MacroName{Type: p.macro, Name: p.name("the macro's name")}
		if name.Name == "" {
			p.fail("the macro's name is empty")
		} else if name.Type == hmm.VarianceMacro && strings.HasPrefix(name.Name, floorPrefix) {
			p.source.BareFloors = p.data[p.last] != '"'
		} else if name.Type == hmm.ModelMacro && p.source.OneModel && !p.HasModel(p.modelName) {
			name.Name = p.modelName
		}
	}
	m := hmm.Macro{Type: name.Type, Object: p.body(name.Type)}
	if p.err != nil {
		return
	}
	m.Rename(name.Name)
	if earlier := p.defined[name]; earlier != nil {
		p.redefine(at, hmm.Macro{Type: name.Type, Object: earlier}, m)
		return
	}
	p.defined[name] = m.Object
	p.order = append(p.order, m)
	p.source.Macros = append(p.source.Macros, name)
}

// redefine lets a macro be repeated exactly, as when two files both carry the
// variance floor, and refuses a second meaning.
func (p *parser) redefine(at int, earlier, later hmm.Macro) {
	if !sameDefinition(earlier, later) {
		p.failAt(at, "%v is defined twice, in different ways; rename or remove one", later.Name())
		return
	}
	p.opts.Warnf(p.position(at), "duplicate", "%v is defined twice; the copy was skipped", later.Name())
}

func (p *parser) body(t hmm.MacroType) hmm.Object {
	switch t {
	case hmm.ModelMacro:
		return p.model()
	case hmm.StateMacro:
		return p.state()
	case hmm.GaussianMacro:
		return p.gaussian()
	case hmm.TransitionsMacro:
		return p.transitions()
	case hmm.InverseMacro, hmm.CholeskyMacro, hmm.MatrixMacro:
		return p.matrix(t)
	case hmm.LinearMacro:
		return p.linear()
	case hmm.TransformMacro:
		return p.transform()
	case hmm.BaseClassesMacro:
		return p.baseClasses()
	case hmm.RegressionTreeMacro:
		return p.regressionTree()
	case hmm.InputTransformMacro:
		return p.inputTransform()
	default:
		return p.vector(t)
	}
}

// part reads a reference to a macro of type t, or else a definition in place.
// After an error it returns an empty object.
func part[T any, P interface {
	*T
	hmm.Object
}](p *parser, t hmm.MacroType) P {
	var o hmm.Object
	if p.atMacro(t) {
		p.accept(kMacro)
		o = p.lookup(hmm.MacroName{Type: t, Name: p.name("the macro's name")})
	} else {
		o = p.body(t)
	}
	if typed, ok := o.(P); ok && p.err == nil {
		return typed
	}
	return new(T)
}

func (p *parser) lookup(name hmm.MacroName) hmm.Object {
	o := p.defined[name]
	switch {
	case o != nil:
		p.used[o] = true
		return o
	case name.Name == "":
	case name.Type == hmm.TransformMacro:
		return &hmm.Transform{Name: name.Name, External: true}
	case name.Type == hmm.BaseClassesMacro:
		return &hmm.BaseClasses{Name: name.Name, External: true}
	case name.Type == hmm.InputTransformMacro:
		return &hmm.InputTransform{Name: name.Name, External: true}
	}
	p.fail("%v is not defined before this point; if it lies in another file, give that file first", name)
	return nil
}

// setOption stores a global option, which may be repeated but not changed.
func setOption[T comparable](p *parser, k keyword, what string, field *T, value T) {
	if p.given[k] && *field != value {
		p.fail("%s differs from that given earlier; all the files of a set must agree", what)
	}
	p.given[k], *field = true, value
}

func (p *parser) options() {
	var widths []int
	size, sizeAt := 0, 0
	for {
		switch k := p.peek(); {
		case p.accept(kHMMSetID):
			setOption(p, k, "the set's ID", &p.set.ID, p.name("the set's ID"))
		case p.accept(kStreamInfo):
			widths, sizeAt = p.streamWidths(), p.last
		case p.accept(kVecSize):
			size, sizeAt = p.short("the vector size", 1, maxShort), p.last
		case p.accept(kProjSize):
			setOption(p, k, "<PROJSIZE>", &p.set.Nuisance, p.short("<PROJSIZE>", 0, maxShort))
		case p.accept(kFeatureKind):
			setOption(p, k, "the parameter kind "+p.kind.String(), &p.set.FeatureKind, p.kind)
		case k >= kNullD && k <= kGenD && p.accept(k):
			setOption(p, kNullD, "the kind of duration", &p.set.Duration, hmm.DurationKind(k-kNullD))
			p.source.NoCovariance = !p.given[kDiagC] // as older versions of HTK wrote
		case slices.Contains(covarianceKeywords, k) && p.accept(k):
			setOption(p, kDiagC, "the kind of covariance", &p.set.Covariance, hmm.CovarianceKind(slices.Index(covarianceKeywords, k)))
			p.source.NoCovariance = false
		case p.accept(kInputXform):
			p.set.InputTransform = part[hmm.InputTransform](p, hmm.InputTransformMacro)
		case p.accept(kParentXform):
			p.set.ParentTransform = part[hmm.Transform](p, hmm.TransformMacro)
		default:
			p.setWidths(sizeAt, widths, size)
			return
		}
		p.source.NoOptions = false
	}
}

func (p *parser) streamWidths() []int {
	widths := make([]int, p.short("the number of streams", 1, maxStreams))
	for i := range widths {
		widths[i] = p.short("a stream's width", 1, maxShort)
	}
	return widths
}

func (p *parser) setWidths(at int, widths []int, size int) {
	known := p.set.StreamWidths
	switch {
	case widths == nil && size == 0:
		return
	case widths == nil && p.set.Dim() == size:
		widths = known
	case widths == nil:
		widths = []int{size}
	}
	if p.set.StreamWidths = widths; known != nil && !slices.Equal(known, widths) {
		p.failAt(at, "found stream widths %v, but %v earlier; all the files of a set must agree", widths, known)
	} else if size != 0 && p.set.Dim() != size {
		p.failAt(at, "the stream widths %v do not sum to the vector size %d", widths, size)
	}
}
