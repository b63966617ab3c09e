package gaussian

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/internal/vector"
)

// Scorer scores the states of a [Bank] on one utterance at a time. It keeps
// buffers, so each goroutine needs its own. Frame t is lane t%Width of block
// t/Width; the lanes after the last frame repeat it.
type Scorer struct {
	bank    *Bank
	frames  int
	x       []Lanes // for each view and block, each dimension in order of streams
	starts  []int   // of each stream within a block, and the end
	terms   []Lanes
	centred []Lanes
	part    Lanes
	pools   []scoredPool
}

// scoredPool keeps the densities of tied Gaussians, which every state needs.
type scoredPool struct {
	block int
	terms []Lanes
}

// NewScorer returns a scorer with no utterance loaded.
func (b *Bank) NewScorer() *Scorer {
	s := &Scorer{bank: b, terms: make([]Lanes, b.largest), centred: make([]Lanes, b.dim), starts: []int{0}}
	for i, c := range b.columns {
		s.starts = append(s.starts, s.starts[i]+len(c))
	}
	for _, p := range b.pools {
		s.pools = append(s.pools, scoredPool{terms: make([]Lanes, p.size)})
	}
	return s
}

// Load copies the features of an utterance: one matrix, or one for each view of
// [CompileViews]. For discrete models they are codebook indexes from 1, one for
// each stream.
func (s *Scorer) Load(views ...*feature.Matrix) error {
	s.frames = 0
	if len(views) < s.bank.views {
		return fmt.Errorf("found %d views of the features, expected %d", len(views), s.bank.views)
	}
	for _, m := range views {
		if err := s.check(m, views[0].Frames()); err != nil {
			return err
		}
	}
	s.frames = views[0].Frames()
	size := s.Blocks() * s.bank.dim
	s.x = slices.Grow(s.x[:0], len(views)*size)[:len(views)*size]
	for v, m := range views {
		for block := 0; len(s.bank.columns) == 1 && block < s.Blocks(); block++ {
			vector.Transpose(s.view(v, 0, block), m.Values[block*Width*m.Dim:], m.Dim, min(Width, s.frames-block*Width))
		}
		for t := 0; len(s.bank.columns) > 1 && t < s.Blocks()*Width; t++ {
			frame := m.Frame(min(t, s.frames-1))
			for stream, columns := range s.bank.columns {
				x := s.view(v, stream, t/Width)
				for d, c := range columns {
					x[d][t%Width] = frame[c]
				}
			}
		}
	}
	for i := range s.pools {
		s.pools[i].block = -1
	}
	return nil
}

func (s *Scorer) check(m *feature.Matrix, frames int) error {
	if m.Dim != s.bank.dim {
		return fmt.Errorf("the features have %d values a frame (%v), but the models take %d: check TARGETKIND in the configuration", m.Dim, m.Kind, s.bank.dim)
	}
	if m.Frames() != frames {
		return fmt.Errorf("views of the features have %d and %d frames", frames, m.Frames())
	}
	if i := vector.NonFinite(m.Values); i >= 0 {
		return fmt.Errorf("value %d of frame %d is %g: expected a finite number", i%m.Dim+1, i/m.Dim, m.Values[i])
	}
	return nil
}

// Frames returns the length of the loaded utterance.
func (s *Scorer) Frames() int { return s.frames }

// Blocks returns the number of blocks that cover the loaded utterance.
func (s *Scorer) Blocks() int { return (s.frames + Width - 1) / Width }

// view returns one stream of a block, one entry for each dimension.
func (s *Scorer) view(view, stream, block int) []Lanes {
	return s.x[(view*s.Blocks()+block)*s.bank.dim:][s.starts[stream]:s.starts[stream+1]]
}

// Score sets dst to the log likelihoods of a state: the sum over its streams,
// each times its weight.
func (s *Scorer) Score(state, block int, dst *Lanes) {
	streams := len(s.bank.columns)
	mixtures := s.bank.mixtures[state*streams:][:streams]
	if streams == 1 && mixtures[0].streamWeight == 1 {
		s.mixture(&mixtures[0], 0, block, dst, false)
		return
	}
	*dst = Lanes{}
	for i := range mixtures {
		s.mixture(&mixtures[i], i, block, &s.part, false)
		for j, v := range &s.part {
			dst[j] += mixtures[i].streamWeight * v
		}
	}
}

// Posteriors returns each component's share of one stream of a state, and sets
// total to the stream's log likelihood, without its stream weight. Components
// keep their numbers; a discrete stream has none. The result is valid until the
// scorer's next call.
func (s *Scorer) Posteriors(state, stream, block int, total *Lanes) []Lanes {
	m := &s.bank.mixtures[state*len(s.bank.columns)+stream]
	s.mixture(m, stream, block, total, true)
	return s.terms[:m.size]
}

// Components returns ln(weight × density) for each component of one stream of a
// state. The result is valid until the scorer's next call.
func (s *Scorer) Components(state, stream, block int) []Lanes {
	m := &s.bank.mixtures[state*len(s.bank.columns)+stream]
	if m.size > 0 {
		s.components(m, stream, block, s.terms[:m.size])
	}
	return s.terms[:m.size]
}

func (s *Scorer) mixture(m *mixture, stream, block int, total *Lanes, shares bool) {
	if m.discrete != nil {
		for i, v := range &s.view(0, stream, block)[0] {
			total[i] = LogZero
			if v >= 1 && v <= float32(len(m.discrete)) {
				total[i] = m.discrete[int(v)-1]
			}
		}
		return
	}
	terms := s.terms[:m.size]
	s.components(m, stream, block, terms)
	if m.size == 1 && !shares {
		*total = terms[0]
		return
	}
	s.bank.kernel.logSum(terms, total, shares)
}

func (s *Scorer) components(m *mixture, stream, block int, terms []Lanes) {
	if m.pool >= 0 {
		pool := &s.pools[m.pool]
		if pool.block != block {
			pool.block = block
			s.components(&s.bank.pools[m.pool], stream, block, pool.terms)
		}
		for g, w := range m.logWeights {
			for i, v := range &pool.terms[g] {
				terms[g][i] = v + w
			}
		}
		return
	}
	if m.views == nil {
		s.bank.kernel.densities(s.view(0, stream, block), m.rows, terms)
	}
	for from, to := 0, 0; from < len(m.views); from = to {
		stride := len(m.rows) / m.size
		for to < m.size && m.view(to) == m.view(from) {
			to++
		}
		s.bank.kernel.densities(s.view(m.view(from), stream, block), m.rows[from*stride:to*stride], terms[from:to])
	}
	for i := range m.full {
		c := m.full[i].component
		m.full[i].subtract(s.view(m.view(c), stream, block), s.centred, &terms[c])
	}
}
