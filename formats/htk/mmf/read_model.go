package mmf

import (
	"fmt"
	"strconv"

	"github.com/accentkit/accentkit/formats/hmm"
)

func (p *parser) model() *hmm.Model {
	p.expect(kBeginHMM)
	p.options()
	p.expect(kNumStates)
	n := p.short("the number of states", 3, maxShort)
	m := &hmm.Model{States: make([]*hmm.State, max(n-2, 0))}
	for p.accept(kState) {
		i := p.short("the number of an emitting state", 2, n-1)
		if p.err != nil {
			return m
		}
		if m.States[i-2] != nil {
			p.fail("state %d is defined twice", i)
		}
		m.States[i-2] = part[hmm.State](p, hmm.StateMacro)
	}
	for i, s := range m.States {
		if s == nil {
			p.unexpected(fmt.Sprintf("<STATE> %d", i+2))
			return m
		}
	}
	p.peek()
	at := p.start
	if m.Transitions = part[hmm.Transitions](p, hmm.TransitionsMacro); m.Transitions.Size != n {
		p.failAt(at, "found a transition matrix of size %d, expected %d as in <NUMSTATES>", m.Transitions.Size, n)
	}
	m.Duration = p.optionalVector(hmm.DurationMacro)
	p.expect(kEndHMM)
	return m
}

func (p *parser) transitions() *hmm.Transitions {
	p.expect(kTransP)
	n := p.short("the size of the transition matrix", 3, maxShort)
	return &hmm.Transitions{Size: n, Values: p.floats(kTransP, n*n, false)}
}

func (p *parser) state() *hmm.State {
	streams := max(1, len(p.set.StreamWidths))
	s := &hmm.State{Streams: make([]hmm.Mixture, streams)}
	var counts [maxStreams]int
	// The HTK Book's examples put the stream weights on either side of the counts.
	s.StreamWeights = p.optionalVector(hmm.WeightsMacro)
	if p.accept(kNumMixes) {
		for i := range streams {
			counts[i] = p.short("the number of components", 1, maxShort)
			if p.budget -= int64(counts[i]); p.budget+p.offset+int64(p.at) < 0 {
				p.fail("the file announces millions of components more than it defines")
			}
		}
	}
	if s.StreamWeights == nil {
		s.StreamWeights = p.optionalVector(hmm.WeightsMacro)
	}
	if w := s.StreamWeights; w != nil && len(w.Values) != streams {
		p.fail("found %d stream weights, expected %d as in <STREAMINFO>", len(w.Values), streams)
	}
	for range streams {
		i := 1
		if p.accept(kStream) {
			i = p.short("the stream's number", 1, streams)
		}
		if p.err != nil {
			return s
		}
		if mix := s.Streams[i-1]; mix.Components != nil || mix.Discrete != nil {
			p.unexpected(fmt.Sprintf("each of the %d streams once", streams))
		}
		s.Streams[i-1] = p.mixture(i-1, max(1, counts[i-1]))
	}
	s.Duration = p.optionalVector(hmm.DurationMacro)
	return s
}

func (p *parser) mixture(stream, n int) hmm.Mixture {
	if p.accept(kDProb) {
		return hmm.Mixture{Discrete: p.discrete(n)}
	}
	mix := hmm.Mixture{Components: make([]hmm.Component, n)}
	switch {
	case p.accept(kTMix):
		mix.Pool = p.name("the name of the tied mixtures")
		for i := 0; i < n && p.err == nil; i++ {
			g, _ := p.lookup(hmm.MacroName{Type: hmm.GaussianMacro, Name: mix.Pool + strconv.Itoa(i+1)}).(*hmm.Gaussian)
			mix.Components[i].Gaussian = p.fitted(p.last, g, stream)
		}
		p.tiedWeights(mix.Components)
	case p.peek() != kMixture && n == 1:
		mix.Components[0] = hmm.Component{Weight: 1, Gaussian: p.component(stream)}
	case p.peek() != kMixture:
		p.unexpected(kMixture.String())
	}
	for mix.Pool == "" && p.accept(kMixture) {
		i := p.short("the component's number", 1, n)
		if p.err != nil {
			break
		}
		c := &mix.Components[i-1]
		if c.Gaussian != nil {
			p.fail("component %d is defined twice", i)
		}
		if c.Weight = p.float("the component's weight"); c.Weight < 0 {
			p.fail("found the weight %g, which cannot be negative", c.Weight)
		}
		c.Gaussian = p.component(stream)
	}
	return mix
}

func (p *parser) component(stream int) *hmm.Gaussian {
	p.peek()
	at := p.start
	return p.fitted(at, part[hmm.Gaussian](p, hmm.GaussianMacro), stream)
}

// fitted checks a Gaussian against its stream. In a file with no options the
// first one settles the width.
func (p *parser) fitted(at int, g *hmm.Gaussian, stream int) *hmm.Gaussian {
	if p.err != nil {
		return g
	}
	if p.set.StreamWidths == nil {
		p.set.StreamWidths = []int{len(g.Mean.Values)}
	}
	if got, want := len(g.Mean.Values), p.set.StreamWidths[stream]; got != want {
		p.failAt(at, "found a mean of size %d, expected %d, the width of stream %d", got, want, stream+1)
	}
	return g
}

// repeats reads the count that may follow a weight, of which at most room fit.
func (p *parser) repeats(flagged bool, room int) int {
	n := 1
	switch {
	case flagged:
		n = (p.integer(1, "the repeat count", 0, 255)+255)%256 + 1 // 256 is stored as 0
	case !p.binary:
		if p.skipSpace(); p.at < len(p.data) && p.data[p.at] == '*' {
			p.at++
			n = p.short("the repeat count", 1, maxShort)
		}
	}
	if n > room {
		p.fail("found a repeat count of %d, but only %d weights are left", n, room)
	}
	return min(n, room)
}

func (p *parser) tiedWeights(components []hmm.Component) {
	for len(components) > 0 && p.err == nil {
		w := p.float("a tied-mixture weight")
		flagged := p.binary && w < 0
		if flagged {
			w += 2
		}
		if w < 0 {
			p.fail("found the weight %g, which cannot be negative", w)
		}
		for range p.repeats(flagged, len(components)) {
			components[0].Weight, components = w, components[1:]
		}
	}
}

func (p *parser) discrete(n int) []int16 {
	values := make([]int16, 0, n)
	for len(values) < n && p.err == nil {
		high := maxShort
		if p.binary {
			high |= repeatBit
		}
		v := p.short("a discrete probability", 0, high)
		for range p.repeats(v&repeatBit != 0, n-len(values)) {
			values = append(values, int16(v&maxShort))
		}
	}
	return values
}

// repeatBit marks a discrete probability that a repeat count follows.
const repeatBit = 1 << 15

func (p *parser) gaussian() *hmm.Gaussian {
	g := &hmm.Gaussian{}
	if p.accept(kRClass) {
		g.Class = p.short("the regression class", 0, maxShort)
	}
	g.Mean = part[hmm.Vector](p, hmm.MeanMacro)
	p.peek()
	at, size := p.start, 0
	switch {
	case p.startsPart(hmm.InverseMacro):
		g.Covariance = hmm.Full
	case p.startsPart(hmm.CholeskyMacro):
		g.Covariance = hmm.Cholesky
	case p.startsPart(hmm.MatrixMacro):
		g.Covariance = hmm.Transformed
	case p.set.Covariance == hmm.InverseDiagonal:
		g.Covariance = hmm.InverseDiagonal
	}
	if g.Covariance <= hmm.InverseDiagonal {
		g.Variance = part[hmm.Vector](p, hmm.VarianceMacro)
		size = len(g.Variance.Values)
	} else {
		g.Matrix = part[hmm.Matrix](p, g.CovarianceMacro().Type)
		size = g.Matrix.Cols
	}
	if size != len(g.Mean.Values) {
		p.failAt(at, "found a covariance of size %d, expected %d as for the mean", size, len(g.Mean.Values))
	}
	if p.accept(kGConst) {
		g.GConst = p.float(kGConst.String())
	} else if p.err == nil && !g.UpdateGConst() {
		p.failAt(at, "the inverse covariance is not positive definite")
	}
	return g
}

// startsPart reports whether a vector or matrix of type t comes next.
func (p *parser) startsPart(t hmm.MacroType) bool { return p.peek() == bodyKeywords[t] || p.atMacro(t) }

// optionalVector reads a vector that may be absent. Since a definition may end
// here, a macro's name that its own keyword follows starts the next definition.
func (p *parser) optionalVector(t hmm.MacroType) *hmm.Vector {
	if !p.startsPart(t) {
		return nil
	}
	if at := p.start; p.accept(kMacro) {
		p.name("the macro's name")
		defines := p.peek() == bodyKeywords[t]
		if p.err != nil {
			return nil
		}
		if p.at, p.peeked = at, false; defines {
			return nil
		}
	}
	return part[hmm.Vector](p, t)
}

func (p *parser) vector(t hmm.MacroType) *hmm.Vector {
	k := bodyKeywords[t]
	p.expect(k)
	n := p.short("the size of the vector", 1, maxShort)
	return &hmm.Vector{Values: p.floats(k, n, t != hmm.VarianceMacro)}
}

func (p *parser) matrix(t hmm.MacroType) *hmm.Matrix {
	k := bodyKeywords[t]
	p.expect(k)
	n := p.short("the size of the matrix", 1, maxShort)
	if t == hmm.MatrixMacro {
		cols := p.short("the number of columns", 1, maxShort)
		return &hmm.Matrix{Rows: n, Cols: cols, Values: p.floats(k, n*cols, true)}
	}
	at := p.last
	upper := p.floats(k, n*(n+1)/2, true)
	if p.err != nil {
		return &hmm.Matrix{}
	}
	m := &hmm.Matrix{Rows: n, Cols: n, Values: make([]float32, n*n)}
	for i := range n {
		if upper[0] < 0 && t == hmm.InverseMacro {
			p.failAt(at, "found %g on the diagonal in row %d of %v, which cannot be negative", upper[0], i+1, k)
		}
		for j := i; j < n; j++ {
			m.Values[i*n+j], m.Values[j*n+i], upper = upper[0], upper[0], upper[1:]
		}
	}
	return m
}
