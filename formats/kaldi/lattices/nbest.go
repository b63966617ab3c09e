package lattices

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/transcript"
)

// window is about how many bytes of entries are held back to settle the ranks.
// A file that fits may have its entries in any order.
const window = 24 << 20

// entry is one hypothesis under its key.
type entry struct {
	list     *nbest.List // its Name is the key
	at       formats.Position
	frames   int
	branches bool
}

func (e entry) size() int { return 400 + 4*e.frames + 130*len(e.list.Hypotheses[0].Words) }

// cutRank splits "utt-1-3" into "utt-1" and 3.
func cutRank(key string) (name string, rank int, ok bool) {
	at := strings.LastIndexByte(key, '-')
	n, ok := wholeNumber(key[at+1:])
	if at <= 0 || !ok || key[at+1] == '0' {
		return key, 1, false
	}
	return key[:at], int(n), true
}

// looksRanked reports whether each name's numbers run from 1 over as many
// frames, and whether any name has several. If more entries follow, the last
// name may still be incomplete.
func looksRanked(entries []entry, more bool) (ranked, several bool) {
	type seen struct{ count, highest, frames int }
	names, last := map[string]seen{}, ""
	for _, e := range entries {
		name, rank, ok := cutRank(e.list.Name)
		s, known := names[name]
		if !ok || known && s.frames != e.frames {
			return false, false
		}
		names[name], last, several = seen{s.count + 1, max(s.highest, rank), e.frames}, name, several || known
	}
	for name, s := range names {
		if s.count != s.highest && (!more || name != last || s.count == 1) {
			return false, false
		}
	}
	return len(entries) > 0, several
}

func settleRanks(entries []entry, more bool, in *formats.Input) (bool, error) {
	switch given := in.Options.Settings["ranks"]; given {
	case "yes", "no":
		return given == "yes", nil
	case "":
	default:
		return false, fmt.Errorf("--ranks: found %q, expected yes or no", given)
	}
	if path := in.Options.Settings["reference"]; path != "" {
		if votes, err := askReference(entries, path, in.Options); err != nil || votes != 0 {
			return votes > 0, err
		}
	}
	ranked, several := looksRanked(entries, more)
	numbered := !slices.ContainsFunc(entries, func(e entry) bool { _, _, ok := cutRank(e.list.Name); return !ok })
	switch at := (formats.Position{File: in.Name}); {
	case ranked && !several:
		in.Options.Warnf(at, "ambiguous-ranks", "took the -1 that ends each key, as in %q, for a rank; --ranks no or --reference FILE settles it", entries[0].list.Name)
	case !ranked && numbered && len(entries) > 0:
		in.Options.Warnf(at, "ambiguous-ranks", "took the number that ends each key, as in %q, for part of the name; --ranks yes or --reference FILE settles it", entries[0].list.Name)
	}
	return ranked, nil
}

// askReference returns by how many keys the reference favours ranks.
func askReference(entries []entry, path string, opts formats.Options) (votes int, err error) {
	says := map[string]int{}
	for _, e := range entries {
		says[e.list.Name]--
		if name, _, ok := cutRank(e.list.Name); ok {
			says[name]++
		}
	}
	for u, err := range formats.Read[*transcript.Utterance](path, opts.Companion()) {
		if err != nil {
			return 0, err
		}
		votes += says[u.Name]
	}
	return votes, nil
}

// grouper gathers entries into lists.
type grouper struct {
	in              *formats.Input
	held            []entry
	size            int
	settled, ranked bool
}

func gather(in *formats.Input, entries iter.Seq2[entry, error]) iter.Seq2[*nbest.List, error] {
	return func(yield func(*nbest.List, error) bool) {
		g := grouper{in: in}
		release := func(more bool) bool {
			lists, err := g.release(more)
			for _, l := range lists {
				if !yield(l, nil) {
					return false
				}
			}
			if err != nil {
				yield(nil, err)
			}
			return err == nil
		}
		for e, err := range entries {
			if err != nil {
				yield(nil, err)
				return
			}
			if e.branches {
				in.Options.Warnf(e.at, "branching-entry", "%s branches, as an n-best entry should not; took its best path", e.list.Name)
			}
			g.held, g.size = append(g.held, e), g.size+e.size()
			if !g.settled && g.size > window || g.settled && g.name(e) != g.name(g.held[0]) {
				if !release(true) {
					return
				}
			}
		}
		release(false)
	}
}

func (g *grouper) name(e entry) string {
	if name, _, _ := cutRank(e.list.Name); g.ranked {
		return name
	}
	return e.list.Name
}

// release makes lists of the held entries, but for the last name if more follow.
func (g *grouper) release(more bool) (lists []*nbest.List, err error) {
	if !g.settled {
		if g.ranked, err = settleRanks(g.held, more, g.in); err != nil {
			return nil, err
		}
		g.settled = true
	}
	var names []string
	groups := map[string][]entry{}
	for _, e := range g.held {
		name := g.name(e)
		if groups[name] == nil {
			names = append(names, name)
		}
		groups[name] = append(groups[name], e)
	}
	open := ""
	if more {
		open = g.name(g.held[len(g.held)-1])
	}
	g.held = groups[open]
	for _, name := range names {
		if name != open {
			list, err := g.join(name, groups[name])
			if err != nil {
				return lists, err
			}
			lists = append(lists, list)
		}
	}
	return lists, nil
}

func (g *grouper) join(name string, group []entry) (*nbest.List, error) {
	rank := func(e entry) int { _, n, _ := cutRank(e.list.Name); return n }
	slices.SortStableFunc(group, func(a, b entry) int { return cmp.Compare(rank(a), rank(b)) })
	list := *group[0].list
	list.Name, list.Hypotheses = name, nil
	for i, e := range group {
		switch {
		case g.ranked && e.list.Name == name:
			return nil, e.at.Errorf("found the key %q, expected it to end in a rank, as in %s-1; if no key has one, give --ranks no", name, name)
		case i > 0 && e.list.Name == group[i-1].list.Name:
			return nil, e.at.Errorf("the key %q is repeated", e.list.Name)
		case g.ranked && i == 0 && rank(e) != 1 && g.size > window:
			return nil, e.at.Errorf("found %q apart from %s-1; sort the table by key, or give --ranks no", e.list.Name, name)
		}
		list.Hypotheses, list.LooseTimes = append(list.Hypotheses, e.list.Hypotheses[0]), list.LooseTimes || e.list.LooseTimes
	}
	return &list, nil
}

// entries yields the best path of each lattice that has one.
func entries(lattices iter.Seq2[*lattice.Lattice, error], opts formats.Options) iter.Seq2[entry, error] {
	return func(yield func(entry, error) bool) {
		for l, err := range lattices {
			if err != nil {
				yield(entry{}, err)
				return
			}
			path, err := onlyPath(l)
			if errors.Is(err, lattice.ErrNoPath) {
				opts.Warnf(l.Origin, "no-path", "%s: %v; it was left out", l.Name, err)
				continue
			} else if err != nil {
				yield(entry{}, l.Origin.Errorf("%s: %w", l.Name, err))
				return
			}
			e := entry{list: nbest.FromPaths(l, []lattice.Path{path}), at: l.Origin, branches: len(path.Arcs) < len(l.Arcs)}
			for _, i := range path.Arcs {
				e.frames += len(l.Arcs[i].Transitions)
			}
			if !yield(e, nil) {
				return
			}
		}
	}
}

// onlyPath is BestPath with a short cut for a lattice that is one chain of arcs.
func onlyPath(l *lattice.Lattice) (lattice.Path, error) {
	path, at := lattice.Path{Arcs: make([]int, len(l.Arcs))}, l.Start
	for i := range l.Arcs {
		if a := &l.Arcs[i]; a.From != at || a.To <= at {
			return l.BestPath()
		}
		path.Arcs[i], at = i, l.Arcs[i].To
	}
	if at != l.End || len(l.Nodes) == 0 {
		return path, lattice.ErrNoPath
	}
	return path, nil
}

// ReadNBest yields the lists of a table of linear lattices.
func ReadNBest(in *formats.Input) iter.Seq2[*nbest.List, error] {
	return gather(in, entries(Read(in), in.Options))
}

func sniffNBest(in *formats.Input) formats.Confidence {
	if c := sniff(in); c < formats.Likely {
		return formats.No
	}
	if in.Options.Settings["ranks"] != "" || in.Options.Settings["reference"] != "" {
		return formats.Certain
	}
	head, err := formats.NewInput(bytes.NewReader(in.Head()), in.Name, formats.Options{Encoding: in.Options.Encoding})
	if err != nil {
		return formats.No
	}
	head.Specifier = in.Specifier
	var first []entry
	more := !in.Whole()
	for e, err := range entries(Read(head), head.Options) {
		if more = more || len(first) == 200; err != nil || len(first) == 200 {
			break
		}
		first = append(first, e)
	}
	linear := slices.ContainsFunc(first, func(e entry) bool { return !e.branches })
	if ranked, _ := looksRanked(first, more); ranked && linear {
		return formats.Certain
	}
	return formats.No
}

// WriteNBest writes each hypothesis as a linear lattice.
func WriteNBest(out *formats.Output, all iter.Seq2[*nbest.List, error]) error {
	w, err := newWriter(out)
	if err != nil {
		return err
	}
	if err := eachHypothesis(out, all, w.write); err != nil {
		return err
	}
	return w.words.finish()
}

// eachHypothesis calls write with the key and the linear lattice of each hypothesis.
func eachHypothesis(out *formats.Output, all iter.Seq2[*nbest.List, error], write func(string, *lattice.Lattice) error) error {
	for list, err := range all {
		if err != nil {
			return err
		}
		if len(list.Hypotheses) == 0 {
			out.Dropped("utterances with no hypothesis")
		}
		end, one := list.Duration(), *list
		for i, h := range list.Hypotheses {
			if list.Merged && slices.ContainsFunc(h.Words, func(w nbest.Word) bool { return w.Acoustic != 0 }) {
				out.Dropped("the graph costs, which labels do not keep apart: their whole scores became acoustic costs")
			}
			// Kaldi expects every hypothesis to cover the same frames.
			if n := len(h.Words); n > 0 && h.Words[n-1].End >= 0 && h.Words[n-1].End < end {
				h.Words = append(slices.Clip(h.Words), nbest.Word{Start: h.Words[n-1].End, End: end})
			} else if n == 0 && end > 0 {
				h.Words = []nbest.Word{{End: end}}
			}
			one.Hypotheses = []nbest.Hypothesis{h}
			if err := write(list.Name+"-"+strconv.Itoa(i+1), one.Lattice()); err != nil {
				return err
			}
		}
	}
	return nil
}
