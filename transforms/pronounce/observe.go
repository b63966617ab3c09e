package pronounce

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/accentkit/accentkit/formats/transcript"
)

// Transcription is what a recipe knows of one utterance. Surface is needed. The
// words come from Words, or else from the upper level of Aligned or of Surface.
type Transcription struct {
	Words *transcript.Utterance
	// Aligned is a forced alignment with canonical phones. Without it each word's
	// canonical pronunciation is the lexicon's nearest to what was said.
	Aligned *transcript.Utterance
	// Surface holds the phones that were said or recognised.
	Surface *transcript.Utterance
}

// ErrNoWords says that a [Transcription] has phones but no words.
var ErrNoWords = errors.New("the phones carry no words")

// timedPhone is a bare phone of a transcription.
type timedPhone struct {
	name       string
	start, end transcript.Time
	opens      bool // a pause or a position mark suggests that a word starts here
}

// spokenWord is a word of an utterance, with the pronunciations that it may have.
type spokenWord struct {
	name       string
	entries    []entry
	start, end transcript.Time
	aligned    []timedPhone
}

// Observe compares what was said with the canonical pronunciations, word by word,
// by minimum edit distance. With byTime it pairs phones by their times instead,
// wherever both transcriptions have times.
func (l *Language) Observe(t Transcription, byTime bool) ([]Observation, error) {
	if t.Surface == nil {
		return nil, errors.New("there is no surface transcription")
	}
	words, err := l.wordsOf(t)
	if err != nil {
		return nil, err
	}
	if t.Aligned != nil {
		aligned, err := l.divide(words, t.Aligned)
		if err != nil {
			return nil, err
		}
		for i, phones := range aligned {
			if w := &words[i]; len(phones) > 0 {
				w.aligned, w.entries = phones, []entry{{phones: names(phones)}}
				w.start, w.end = phones[0].start, phones[len(phones)-1].end
			}
		}
	}
	if at := slices.IndexFunc(words, func(w spokenWord) bool { return w.entries == nil }); at >= 0 {
		return nil, missing(words[at].name)
	}
	said, err := l.divide(words, t.Surface)
	if err != nil {
		return nil, err
	}
	return l.compare(words, said, byTime), nil
}

// compare passes over silence, and what is too long to be a word.
func (l *Language) compare(words []spokenWord, said [][]timedPhone, byTime bool) (observations []Observation) {
	for i, w := range words {
		switch canonical := w.entries[0].phones; {
		case len(canonical) == 0 || len(canonical) > MaxPhones || len(said[i]) > 2*MaxPhones:
		case byTime && timed(w.aligned) && timed(said[i]):
			observations = append(observations, Observation{w.name, canonical, alignByTime(w.aligned, said[i])})
		default:
			observations = append(observations, l.closest(w.name, w.entries, names(said[i])))
		}
	}
	return observations
}

func missing(word string) error { return fmt.Errorf("the word %q is not in the lexicon", word) }

func names(phones []timedPhone) []string {
	all := make([]string, len(phones))
	for i, p := range phones {
		all[i] = p.name
	}
	return all
}

func timed(phones []timedPhone) bool {
	return len(phones) > 0 && !slices.ContainsFunc(phones, func(p timedPhone) bool { return p.start < 0 || p.end < 0 })
}

func hasWords(u *transcript.Utterance) bool { return u != nil && transcript.Depth(u.Labels()) > 1 }

// wordsOf returns the words that are not silence.
func (l *Language) wordsOf(t Transcription) ([]spokenWord, error) {
	source := t.Words
	switch {
	case hasWords(t.Aligned):
		source = t.Aligned
	case hasWords(t.Surface) && t.Aligned == nil, hasWords(t.Surface) && source == nil:
		source = t.Surface
	case source == nil:
		return nil, ErrNoWords
	}
	var words []spokenWord
	for _, span := range source.Words() {
		w := spokenWord{name: span.Name, start: span.Start, end: span.End}
		known := l.words[w.name]
		for _, e := range known {
			if len(e.phones) > 0 {
				w.entries = append(w.entries, e)
			}
		}
		silent := w.entries == nil && (known != nil || l.table.IsSilence(w.name))
		if hasWords(source) && w.entries == nil && !silent {
			phones, err := l.phonesOf(span.Parts, transcript.Depth(source.Labels()))
			silent = err == nil && len(phones) == 0
		}
		if !silent {
			words = append(words, w)
		}
	}
	return words, nil
}

// phonesOf returns the speech among labels that have the given number of levels.
func (l *Language) phonesOf(labels []transcript.Label, depth int) ([]timedPhone, error) {
	if depth > 2 {
		labels = transcript.Level(labels, depth-2)
	}
	var phones []timedPhone
	paused := false
	for _, label := range labels {
		name := label.Name
		if _, ok := l.table.Lookup(name); !ok {
			name = transcript.Centre(name)
		}
		sym := l.symbol(name)
		if sym.bare == "" {
			paused = paused || !sym.mark
			continue
		}
		if _, ok := l.table.Lookup(sym.bare); !ok && l.written[sym.bare] == nil {
			return nil, fmt.Errorf("found %q, expected a phone of the lexicon or of the phone set %s", label.Name, l.table.Name())
		}
		phones = append(phones, timedPhone{sym.bare, label.Start, label.End, paused || sym.position == "_B" || sym.position == "_S"})
		paused = false
	}
	return phones, nil
}

// divide shares the phones of an utterance among its words: as its own word labels
// say, or else by time, or else by edit distance.
func (l *Language) divide(words []spokenWord, u *transcript.Utterance) ([][]timedPhone, error) {
	shares, depth := make([][]timedPhone, len(words)), transcript.Depth(u.Labels())
	if depth > 1 {
		next := 0
		for _, span := range u.Words() {
			if next < len(words) && span.Name == words[next].name {
				phones, err := l.phonesOf(span.Parts, depth)
				if err != nil {
					return nil, err
				}
				shares[next], next = phones, next+1
			}
		}
		if next == len(words) {
			return shares, nil
		}
		clear(shares)
	}
	phones, err := l.phonesOf(u.Labels(), depth)
	if err != nil || len(words) == 0 {
		return shares, err
	}
	if !timed(phones) || slices.ContainsFunc(words, func(w spokenWord) bool { return w.start < 0 || w.end < 0 }) {
		return l.divideByEdits(words, phones)
	}
	return divideByTime(words, phones), nil
}

func divideByTime(words []spokenWord, phones []timedPhone) [][]timedPhone {
	shares := make([][]timedPhone, len(words))
	for _, p := range phones {
		// What falls between words is noise, and is left out.
		middle := (p.start + p.end) / 2
		if at := sort.Search(len(words), func(i int) bool { return words[i].end > middle }); at < len(words) && words[at].start <= middle {
			shares[at] = append(shares[at], p)
		}
	}
	return shares
}

// maxCells bounds the table of words against phones in one utterance.
const maxCells = 1 << 25

// divideByEdits finds the division with the fewest edits over all pronunciations.
func (l *Language) divideByEdits(words []spokenWord, phones []timedPhone) ([][]timedPhone, error) {
	width := len(phones) + 1
	if len(words)*width > maxCells {
		return nil, fmt.Errorf("%d words and %d phones are too many to align without times; split the utterance", len(words), len(phones))
	}
	// A path is the cost of reaching a phone, and where its current word started.
	type path struct{ cost, start int }
	better := func(a, b path) path {
		if b.cost < a.cost {
			return b
		}
		return a
	}
	ends, row := make([]path, width), make([]path, width)
	for j := range ends {
		ends[j].cost = j * gapCost
	}
	starts := make([][]int32, len(words))
	for w, word := range words {
		if word.entries == nil {
			return nil, missing(word.name)
		}
		next := slices.Repeat([]path{{cost: math.MaxInt}}, width)
		for _, e := range word.entries {
			for j := range row {
				row[j] = path{ends[j].cost, j}
				if w > 0 && j < len(phones) && !phones[j].opens {
					row[j].cost += likenessCost
				}
				if j > 0 {
					row[j] = better(row[j], path{row[j-1].cost + gapCost, row[j-1].start})
				}
			}
			for _, canonical := range e.phones {
				diagonal := row[0]
				row[0].cost += gapCost
				for j := 1; j < width; j++ {
					best := better(path{row[j-1].cost + gapCost, row[j-1].start}, path{row[j].cost + gapCost, row[j].start})
					best = better(best, path{diagonal.cost + l.substitutionCost(canonical, phones[j-1].name), diagonal.start})
					diagonal, row[j] = row[j], best
				}
			}
			for j := range next {
				next[j] = better(next[j], row[j])
			}
		}
		ends, starts[w] = next, make([]int32, width)
		for j, p := range ends {
			starts[w][j] = int32(p.start)
		}
	}
	shares := make([][]timedPhone, len(words))
	for w, end := len(words)-1, len(phones); w >= 0; w-- {
		start := int(starts[w][end]) * min(w, 1)
		shares[w], end = phones[start:end], start
	}
	return shares, nil
}

// alignByTime pairs phones so that their edges move least: a pair costs the shift
// of both edges, and a phone left alone its duration. Pairing by overlap would
// fail, since a forced alignment squeezes a phone that was not said.
func alignByTime(canonical, said []timedPhone) []Edit {
	shift := func(a, b transcript.Time) int64 { return int64(max(a-b, b-a)) }
	// Doubling lets a phone that stays itself win a tie.
	edits, _ := alignWith(len(canonical), names(said), func(i, j int) int64 {
		switch {
		case i < 0:
			return 2 * shift(said[j].start, said[j].end)
		case j < 0:
			return 2 * shift(canonical[i].start, canonical[i].end)
		}
		return 2*(shift(canonical[i].start, said[j].start)+shift(canonical[i].end, said[j].end)) - int64(indicator(canonical[i].name == said[j].name))
	})
	return edits
}
