package pronounce

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/internal/phonebigram"
)

// Utterance is speech with its word transcript.
type Utterance struct {
	Name, Speaker string
	Words         []string
	// Load returns the features. It is called once in each pass, from any goroutine.
	Load func() (*feature.Matrix, error)
}

// Speech is a stream of utterances that can be gone through several times.
type Speech = iter.Seq2[Utterance, error]

// Listener finds what was said in speech whose words are known. It runs one pass at a time.
type Listener struct {
	Language *Language
	Models   *decode.Models
	// Compiler holds the language's lexicon, and says where silence may be.
	Compiler *decode.Compiler
	// Search may give a Beam in place of the default ones. A beam widens if no path survives.
	Search decode.Search
	Jobs   int
	// Done, if set, is told of each utterance of each pass, in order, with the
	// reason if it was left out: an unknown word, or no path.
	Done func(name string, skipped error)

	completed *decode.Models
}

// Pass is one way of listening. [Listener] makes them.
type Pass struct {
	// Either offers makes each worker's source of alternatives, or loop is a phone recogniser.
	offers func() (offerer, error)
	loop   *decode.Graph
	scale  float64
	// unweighted offers every change alike, and pairs phones by time.
	unweighted bool
}

type offerer interface {
	bins(dst []bin, e entry) []bin
}

// Neighbours aligns through a network that offers each phone's neighbours within
// a [phonetics.Distance], and its deletion. With a source language it also offers
// a schwa after a phone that makes a cluster illegal there. Each change must gain
// the penalty in log likelihood.
func (l *Listener) Neighbours(radius, penalty float64, source *Language) Pass {
	n := l.Language.newNeighbourhood(radius, penalty, source)
	return Pass{offers: func() (offerer, error) { return n, nil }, scale: 1}
}

// Predicted aligns through a network of the changes that an accent predicts, with
// their log probabilities times scale. An accent that is Published offers them as Tan
// and Besacier's temporary lexicon does, without probabilities.
func (l *Listener) Predicted(a *Accent, scale float64) Pass {
	if a.Published {
		scale = 0
	}
	return Pass{offers: func() (offerer, error) { return a.predictor() }, scale: scale, unweighted: a.Published}
}

// Recognised recognises phones freely, with a bigram counted from the lexicon,
// and pairs them by time with those of the forced alignment.
func (l *Listener) Recognised(scale float64) (Pass, error) {
	if err := l.complete(); err != nil {
		return Pass{}, err
	}
	s := l.spelling()
	net := lattice.New("phones")
	net.Nodes, net.End = make([]lattice.Node, 3), 1
	const between = 2 // words
	type phoneNode struct{ phone, node int }
	edge, numbers := len(l.Language.names), map[string]int{}
	nodes := []phoneNode{{edge, between}}
	for i, name := range l.Language.names {
		numbers[name] = i
		if model, ok := s.model(name, "", "_I"); ok {
			nodes, net.Nodes = append(nodes, phoneNode{i, len(net.Nodes)}), append(net.Nodes, lattice.Node{Word: model})
		}
	}
	counts := phonebigram.New(edge)
	for _, entries := range l.Language.words {
		for _, e := range entries {
			counts.Add(e.phones, numbers)
		}
	}
	for _, a := range nodes {
		next := counts.After(a.phone, float64(edge+1)) // adds one to every count
		for _, b := range nodes {
			if a.node != between || b.node != between {
				net.Arcs = append(net.Arcs, lattice.Arc{From: a.node, To: b.node, Language: math.Log(next[b.phone])})
			}
		}
	}
	net.Arcs = append(net.Arcs, lattice.Arc{From: net.Start, To: between}, lattice.Arc{From: between, To: net.End})
	if silence := l.Models.Silence(); silence != "" {
		net.Arcs = append(net.Arcs, lattice.Arc{From: between, To: between, Word: silence})
	}
	loop, err := decode.NewPhoneCompiler(l.completed).Network(net)
	return Pass{loop: loop, scale: scale}, err
}

// Spoken is what one utterance showed.
type Spoken struct {
	Name, Speaker string
	Observations  []Observation
	skipped       error
}

// Listen yields what was said in each utterance that could be aligned, in order.
func (l *Listener) Listen(speech Speech, pass Pass) iter.Seq2[Spoken, error] {
	return func(yield func(Spoken, error) bool) {
		if err := l.complete(); err != nil {
			yield(Spoken{}, err)
			return
		}
		spelling, phones := l.spelling(), decode.NewPhoneCompiler(l.completed)
		for s, err := range parallel.Map(speech, l.Jobs, func() func(Utterance) (Spoken, error) {
			pw := &passWorker{Listener: l, Pass: pass, names: spelling, phones: phones}
			return pw.listen
		}) {
			if err != nil {
				yield(s, err)
				return
			}
			if l.Done != nil {
				l.Done(s.Name, s.skipped)
			}
			if s.skipped == nil && !yield(s, nil) {
				return
			}
		}
	}
}

// modelSpelling writes bare phones as the models name them.
type modelSpelling struct {
	*spelling
	known []string // sorted
}

func (l *Listener) spelling() modelSpelling {
	known := l.Models.Phones()
	return modelSpelling{newSpelling(l.Language.inventory, known), known}
}

func (s modelSpelling) model(bare, stress, position string) (string, bool) {
	name := s.spell(bare, stress)
	for _, form := range []string{name + position, name, name + "_I"} {
		if _, ok := slices.BinarySearch(s.known, form); ok {
			return form, true
		}
	}
	return "", false
}

// The more a graph offers, the narrower its beam can be.
const (
	alignmentBeam = 1000
	networkBeam   = 200
	loopBeam      = 100
)

// mostActive bounds the models in the beam. Only the many contexts of triphones come near it.
const mostActive = 400

// passWorker holds one goroutine's decoder and buffers.
type passWorker struct {
	*Listener
	Pass
	names   modelSpelling
	phones  *decode.Compiler
	decoder decode.Decoder
	offerer offerer
	slots   map[offerKey][2][]alternative
}

func (pw *passWorker) listen(u Utterance) (Spoken, error) {
	observations, err := pw.observe(u)
	s := Spoken{Name: u.Name, Speaker: u.Speaker, Observations: observations}
	if _, unknown := errors.AsType[*decode.UnknownWordError](err); unknown || errors.Is(err, decode.ErrNoPath) {
		s.skipped = err
	} else if err != nil {
		return s, fmt.Errorf("utterance %s: %w", u.Name, err)
	}
	return s, nil
}

func (pw *passWorker) decode(g *decode.Graph, scale, beam float64, detail decode.Detail) (*decode.Result, error) {
	search := decode.Search{Scale: scale, PronunciationScale: 1, Detail: detail, Beam: beam, MaxActive: mostActive}
	result, err := pw.decoder.Decode(g, search)
	if errors.Is(err, decode.ErrNoPath) {
		search.MaxActive, search.BeamStep, search.BeamLimit = 0, 3*beam, 40*beam
		return pw.decoder.Decode(g, search)
	}
	return result, err
}

func (pw *passWorker) observe(u Utterance) ([]Observation, error) {
	graph, err := pw.Compiler.Transcript(u.Words)
	if err != nil {
		return nil, err
	}
	features, err := u.Load()
	if err == nil {
		err = pw.decoder.Load(pw.completed, features)
	}
	if err != nil {
		return nil, err
	}
	aligned, err := pw.decode(graph, 1, max(alignmentBeam, pw.Search.Beam), decode.PhoneTimes)
	if err != nil {
		return nil, err
	}
	words := make([]spokenWord, len(aligned.Words))
	for i, w := range aligned.Words {
		words[i] = spokenWord{name: w.Pronunciation.Word, start: transcript.Time(w.Start), end: transcript.Time(w.Start)}
		for _, p := range w.Phones {
			if phone := pw.timed(p.Name, p.Start, p.End); phone.name != "" {
				words[i].aligned, words[i].end = append(words[i].aligned, phone), phone.end
			}
		}
		words[i].entries = []entry{pw.Language.canonical(join(names(words[i].aligned)))}
	}
	var said [][]timedPhone
	if pw.loop != nil {
		said, err = pw.recognise(words)
	} else {
		said, err = pw.realign(aligned, words)
	}
	if err != nil {
		return nil, err
	}
	return pw.Language.compare(words, said, pw.loop != nil || pw.unweighted), nil
}

func (pw *passWorker) timed(name string, start, end int) timedPhone {
	return timedPhone{name: pw.names.symbol(name).bare, start: transcript.Time(start), end: transcript.Time(end)}
}

func (pw *passWorker) recognise(words []spokenWord) ([][]timedPhone, error) {
	result, err := pw.decode(pw.loop, pw.scale, cmp.Or(pw.Search.Beam, loopBeam), decode.WordTimes)
	if err != nil {
		return nil, err
	}
	var phones []timedPhone
	for _, w := range result.Words {
		if p := pw.timed(w.Pronunciation.Word, w.Start, w.End); p.name != "" {
			phones = append(phones, p)
		}
	}
	return divideByTime(words, phones), nil
}
