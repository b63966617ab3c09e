package lattices

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/model"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// aligner rebuilds a lattice so that each arc is one word or one silence.
type aligner struct {
	opts    formats.Options
	model   *model.Transitions
	phones  *symbols.Table
	entries map[string][]*lexicon.Pronunciation // nil if phones have position marks
	shift   float64
}

func newAligner(opts formats.Options, shift float64) (*aligner, error) {
	path := opts.Settings["transition-model"]
	if path == "" {
		return nil, nil //nolint:nilnil // aligning is optional
	}
	a := &aligner{opts: opts, shift: shift}
	var err error
	if a.model, err = model.LoadTransitions(path, opts); err != nil {
		return nil, err
	}
	if a.phones, err = symbols.FromSetting(opts, "phones"); err != nil {
		return nil, err
	} else if a.phones == nil {
		return nil, errors.New("--transition-model needs --phone-table phones.txt to find the ends of words in a lattice")
	}
	if slices.ContainsFunc(a.phones.Symbols(), func(p string) bool { return position(p) != 0 }) {
		return a, nil
	}
	if opts.Settings["lexicon"] == "" || opts.Settings["words"] == "" {
		return nil, errors.New("the phones have no position marks (_B, _E), so finding the ends of words needs --lexicon and --words")
	}
	lex, err := formats.Load[*lexicon.Lexicon](opts.Settings["lexicon"], opts.Companion())
	if err != nil {
		return nil, err
	}
	a.entries = lex.Index()
	return a, nil
}

// position returns a phone's mark, such as 'B', or 0.
func position(phone string) byte {
	if n := len(phone); n > 2 && phone[n-2] == '_' && strings.IndexByte("BIES", phone[n-1]) >= 0 {
		return phone[n-1]
	}
	return 0
}

// backlog is a node of the old lattice with the frames and words that lead to
// it but are on no new arc yet.
type backlog struct {
	node  int
	ids   []int32
	words []string
}

func (b backlog) key() string {
	key := binary.AppendUvarint(binary.AppendUvarint(nil, uint64(b.node)), uint64(len(b.ids)))
	for _, id := range b.ids {
		key = binary.AppendUvarint(key, uint64(id))
	}
	return string(key) + strings.Join(b.words, " ")
}

// alignment is the work on one lattice.
type alignment struct {
	*aligner
	old, aligned *lattice.Lattice
	leaving      lattice.Adjacency
	next         [][]int32 // for each old node, the transition-ids that may come next
	nodes        map[string]int
	queue        []backlog // by new node
	budget       int
	err          error
}

var errTooLarge = errors.New("it would grow too large; prune it first")

// align keeps every path and its total scores. If it fails, the lattice stays
// as it was, with a warning.
func (a *aligner) align(l *lattice.Lattice) (*lattice.Lattice, error) {
	order, err := l.TopologicalOrder()
	if err != nil {
		return l, err
	}
	aligned := *l
	aligned.Arcs, aligned.Start, aligned.FrameArcs = nil, 0, false
	w := alignment{
		aligner: a, old: l, aligned: &aligned, leaving: l.Leaving(), next: make([][]int32, len(l.Nodes)),
		nodes: map[string]int{}, budget: 200*len(l.Arcs) + 100_000,
	}
	for _, n := range slices.Backward(order) {
		for _, i := range w.leaving.Of(n) {
			if arc := &l.Arcs[i]; len(arc.Transitions) > 0 {
				w.next[n] = append(w.next[n], arc.Transitions[0])
			} else {
				w.next[n] = append(w.next[n], w.next[arc.To]...)
			}
		}
		slices.Sort(w.next[n])
		w.next[n] = slices.Compact(w.next[n])
	}
	w.node(backlog{node: l.Start})
	aligned.End = w.node(backlog{node: l.End})
	for n := 0; n < len(w.queue) && w.err == nil; n++ {
		if n != aligned.End {
			w.extend(lattice.Arc{From: n}, w.queue[n])
		}
	}
	aligned.Nodes = make([]lattice.Node, len(w.queue))
	result := aligned.Trim()
	if w.err == nil && len(result.Arcs) == 0 {
		w.err = errors.New("no path's phones fit its words")
	} else if w.err != nil && !errors.Is(w.err, errTooLarge) {
		return l, w.err
	}
	if w.err == nil {
		w.err = sameBest(l, result)
	}
	if w.err != nil {
		a.opts.Warnf(l.Origin, "not-aligned", "%s: word ends were not placed: %v", l.Name, w.err)
		return l, nil
	}
	setTimes(result, a.shift)
	result.LooseTimes = false
	return result, nil
}

// sameBest guards against losing the best path, as a wrong lexicon would.
func sameBest(old, aligned *lattice.Lattice) error {
	before, err := old.BestPath()
	after, alignedErr := aligned.BestPath()
	if err = errors.Join(err, alignedErr); err == nil && after.Score < before.Score-0.01 {
		return fmt.Errorf("the phones of the best path do not fit its words, %q", strings.Join(old.Words(before), " "))
	}
	return err
}

func (w *alignment) node(b backlog) int {
	key := b.key()
	n, ok := w.nodes[key]
	if !ok {
		n, w.nodes[key], w.queue = len(w.queue), len(w.queue), append(w.queue, b)
	}
	return n
}

// extend follows old arcs, adding their scores to arc, until the backlog begins
// with a whole word or silence.
func (w *alignment) extend(arc lattice.Arc, b backlog) {
	if w.budget -= 1 + len(b.ids)/256; w.budget < 0 && w.err == nil {
		w.err = errTooLarge
	}
	segments := w.wholePhones(b)
	if w.err != nil {
		return
	}
	names := make([]string, len(segments))
	for i, s := range segments {
		names[i], _ = w.phones.Name(int(s.Phone))
	}
	atEnd := b.node == w.old.End
	cuts, decided := w.cuts(names, b.words, atEnd)
	switch {
	case atEnd && len(b.ids)+len(b.words) == 0:
		arc.To = w.aligned.End
		w.aligned.Arcs = append(w.aligned.Arcs, arc)
	case decided:
		for _, c := range cuts {
			w.emit(arc, b, segments[:c.phones], names, c)
		}
	default:
		for _, i := range w.leaving.Of(b.node) {
			old, longer, next := &w.old.Arcs[i], arc, b
			longer.Acoustic, longer.Language = arc.Acoustic+old.Acoustic, arc.Language+old.Language
			if next.node, next.ids = old.To, slices.Concat(b.ids, old.Transitions); old.Word != "" {
				next.words = append(slices.Clip(b.words), old.Word)
			}
			w.extend(longer, next)
		}
	}
}

// wholePhones leaves out a last phone that may go on.
func (w *alignment) wholePhones(b backlog) []model.Segment {
	segments, err := w.model.Segments(b.ids)
	if err != nil {
		w.err = err
	}
	if len(segments) == 0 {
		return nil
	}
	last := segments[len(segments)-1]
	for _, id := range w.next[b.node] {
		if longer, _ := w.model.Segments(append(slices.Clip(b.ids[last.Start:]), id)); !last.Finished || len(longer) < 2 {
			return segments[:len(segments)-1]
		}
	}
	return segments
}

// cut is a way to take an arc from the front of a backlog.
type cut struct {
	phones, variant int
	word            bool
}

// cuts returns the ways to begin, once no more of the lattice can change them.
func (w *alignment) cuts(phones, words []string, atEnd bool) (cuts []cut, decided bool) {
	switch {
	case len(phones) == 0:
		return nil, atEnd
	case w.entries != nil:
		return w.lexiconCuts(phones, words, atEnd)
	case position(phones[0]) == 0:
		return []cut{{phones: 1}}, true
	}
	n := 1 + slices.IndexFunc(phones, func(p string) bool { return position(p) == 'E' || position(p) == 'S' })
	if n == 0 && atEnd {
		n = len(phones) // the recording stops inside a word
	}
	if n == 0 || len(words) == 0 && !atEnd {
		return nil, false
	}
	return []cut{{phones: n, word: len(words) > 0}}, true
}

// lexiconCuts tries each pronunciation of the next word, and failing those a
// silence between words.
func (w *alignment) lexiconCuts(phones, words []string, atEnd bool) (cuts []cut, decided bool) {
	if len(words) == 0 && !atEnd {
		return nil, false
	}
	if len(words) > 0 {
		for i, p := range w.entries[words[0]] {
			// HTK's short pause is the optional silence of a Kaldi system.
			spoken := p.Phones
			if n := len(spoken); n > 1 && spoken[n-1] == "sp" {
				spoken = spoken[:n-1]
			}
			n := min(len(spoken), len(phones))
			if !slices.Equal(spoken[:n], phones[:n]) || slices.ContainsFunc(cuts, func(c cut) bool { return c.phones == len(spoken) }) {
				continue
			} else if n < len(spoken) && !atEnd {
				return nil, false
			} else if n == len(spoken) {
				cuts = append(cuts, cut{n, i + 1, true})
			}
		}
	}
	if len(cuts) == 0 && isSilence(phones[0]) {
		cuts = append(cuts, cut{phones: 1})
	}
	return cuts, true
}

func isSilence(phone string) bool {
	return slices.Contains([]string{"sil", "sp", "pau", "spn", "nsn", "silence"}, strings.ToLower(phone))
}

func (w *alignment) emit(arc lattice.Arc, b backlog, segments []model.Segment, names []string, c cut) {
	frames := 0
	for i, s := range segments {
		frames = s.End
		arc.Segments = append(arc.Segments, lattice.Segment{Name: names[i], Duration: seconds(s.End-s.Start, w.shift)})
	}
	arc.Transitions, b.ids = b.ids[:frames:frames], b.ids[frames:]
	if c.word {
		arc.Word, arc.Variant, b.words = b.words[0], c.variant, b.words[1:]
	}
	arc.To = w.node(b)
	w.aligned.Arcs = append(w.aligned.Arcs, arc)
}
