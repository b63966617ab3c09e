package langdir

import (
	"cmp"
	"errors"
	"slices"

	"github.com/accentkit/accentkit/formats/kaldi/internal/rules"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
)

// loadFST returns nil unless the file is an FST whose labels are in the given tables.
// It reports arcs that are not in the order in which Kaldi composes them.
func (l *lang) loadFST(file *rules.File, inputs *symbols.Table, order string, key func(arc) int32) *fst {
	f, err := readFST(file.Path(), l.dir.Options)
	if errors.Is(err, errOtherType) {
		file.Warn("unchecked", "", err.Error())
		return nil
	} else if err != nil {
		file.Unreadable(err)
		return nil
	}
	for state := range int32(len(f.final)) {
		if !slices.IsSortedFunc(f.from(state), func(a, b arc) int { return cmp.Compare(key(a), key(b)) }) {
			file.Faultf(0, "order", "run fstarcsort --sort_type="+order, "the arcs of state %d are not sorted by %s", state, order)
			break
		}
	}
	for _, a := range f.arcs {
		_, hasInput := inputs.Name(int(a.in))
		if _, hasOutput := l.words.Name(int(a.out)); !hasInput || !hasOutput {
			file.Faultf(0, "stale-fst", "make it again from this directory's tables", "an arc has the labels %d and %d, and one of them is no symbol's", a.in, a.out)
			return nil
		}
	}
	return f
}

// moves says of each place in a word whether a phone there comes within a word, and leaves it unfinished.
var moves = map[string]struct{ within, unfinished bool }{
	"nonword": {false, false}, "singleton": {false, false}, "begin": {false, true}, "internal": {true, true}, "end": {true, false},
}

func (l *lang) checkLexicon(file *rules.File, places map[int32]string, marks map[string]int) {
	f := l.loadFST(file, l.phones, "olabel", func(a arc) int32 { return a.out })
	if f == nil {
		return
	}
	said := map[int]bool{}
	for _, a := range f.arcs {
		said[int(a.out)] = true
	}
	for id, word := range l.words.All() {
		if !said[id] && isWord(word) && marks[word] == 0 {
			file.Faultf(0, "stale-fst", remake, "it has no pronunciation of %q, which is in words.txt", word)
			break
		}
	}
	// Every path must spell whole words.
	type point struct {
		state  int32
		within bool
	}
	seen := map[point]bool{}
	for open := []point{{f.start, false}}; len(open) > 0 && places != nil; {
		p := open[len(open)-1]
		open = open[:len(open)-1]
		broken := p.within && f.final[p.state]
		for _, a := range f.from(p.state) {
			next := point{a.to, p.within}
			if move, isPhone := moves[places[a.in]]; isPhone {
				broken, next.within = broken || move.within != p.within, move.unfinished
			}
			if !seen[next] {
				seen[next], open = true, append(open, next)
			}
		}
		if broken {
			file.Faultf(0, "stale-fst", remake, "at state %d, the phones are not in the order of their places in word_boundary.txt", p.state)
			return
		}
	}
}

func (l *lang) checkGrammar(file *rules.File) {
	f := l.loadFST(file, l.words, "ilabel", func(a arc) int32 { return a.in })
	if f == nil {
		return
	}
	const remedy = "make it with arpa2fst --disambig-symbol=#0 --read-symbol-table=words.txt"
	name := func(label int32) string { word, _ := l.words.Name(int(label)); return word }
	silent := func(a arc) bool { return a.in == 0 || name(a.in) == "#0" }
	entering := make([]int32, len(f.final))
	for _, a := range f.arcs {
		if in, out := name(a.in), name(a.out); in == "<s>" || in == "</s>" || out == "<s>" || out == "</s>" || out == "#0" {
			file.Faultf(0, "reserved-word", remedy, "an arc has the labels %s and %s; <s> and </s> may be on none, and #0 only an input", in, out)
			return
		} else if silent(a) {
			entering[a.to]++
		}
	}
	// Taking away the states that no arc without a word enters leaves the cycles of such arcs.
	var free []int32
	for state, n := range entering {
		if n == 0 {
			free = append(free, int32(state))
		}
	}
	for i := 0; i < len(free); i++ {
		for _, a := range f.from(free[i]) {
			if silent(a) {
				if entering[a.to]--; entering[a.to] == 0 {
					free = append(free, a.to)
				}
			}
		}
	}
	if len(free) < len(entering) {
		file.Faultf(0, "cycle", remedy, "it has a cycle without words, so no graph can be made of it")
	}
}
