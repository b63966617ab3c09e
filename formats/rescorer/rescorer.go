// Package rescorer holds what is learnt for rescoring by pronunciation: counts
// of the phones that a recogniser heard where others were meant, and the weights
// of the scores. Package transforms/rescore learns and applies it.
package rescorer

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
)

// DataKind is the kind of data of a [Model].
const DataKind formats.Kind = "rescorer"

// Limits of a model.
const (
	MaxPhones = 512 // in its phone set
	MaxLength = 200 // phones in one pronunciation
)

// Method says how counts become scores.
type Method string

// The methods.
const (
	// Combined uses both scorers, smoothed, with pauses and durations.
	Combined Method = "combined"
	// WordHMMs is the method of Gruhn, Markov and Nakamura (2004).
	WordHMMs Method = "word-hmms"
	// Triphones is the method of Tan and Besacier (2008).
	Triphones Method = "triphones"
)

// Nothing stands in place of a phone's index: for a deletion, the end of a run of
// insertions, or the edge of a word.
const Nothing = -1

// Counts says how often each index was seen.
type Counts map[int]int

// UnmarshalJSON implements [encoding/json.Unmarshaler]. Counts are most of a
// file, and reflection would take as long as rescoring a test set.
func (c *Counts) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	body, ok := strings.CutPrefix(strings.TrimSuffix(string(text), "}"), "{")
	*c = make(Counts, strings.Count(body, ":"))
	for pair := range strings.SplitSeq(body, ",") {
		key, value, found := strings.Cut(pair, ":")
		index, keyErr := strconv.Atoi(strings.Trim(key, "\" \t\r\n"))
		n, err := strconv.Atoi(strings.TrimSpace(value))
		if !ok || found && (keyErr != nil || err != nil) {
			return fmt.Errorf(`found %.40s, expected counts such as {"3":12}`, text)
		} else if found {
			(*c)[index] = n
		}
	}
	return nil
}

// Model is a learnt rescorer. Phones are given by their index in Phones.
type Model struct {
	Method Method `json:"method"`
	// Published says that it was learnt by its paper's procedure, and is meant for
	// lists of the paper's length.
	Published bool `json:"as_published,omitempty"`
	// Separate weighs input whose acoustic and language scores are apart, Merged
	// input that has only their sum, and Ranked input of which only the order
	// can be trusted.
	Separate Weights `json:"separate"`
	Merged   Weights `json:"merged"`
	Ranked   Weights `json:"ranked"`
	// FoldedPenalty is the word penalty of the tuning lattices over their language
	// scale: what converting such a lattice to Kaldi's form adds to each word.
	FoldedPenalty float64 `json:"folded_penalty"`

	Phones    []Name     `json:"phones"`
	Words     []Word     `json:"words"`
	Contexts  []Context  `json:"contexts"`
	Durations []Duration `json:"durations"`
	// Insertions counts, for each phone, the further ones heard after it.
	Insertions []Counts `json:"insertions"`
	// Pauses describes what is heard between words, and then at either end.
	Pauses [2]Pause `json:"pauses"`
}

// Weights make one score of a hypothesis's several.
type Weights struct {
	Tuned bool `json:"tuned"`

	// FirstPass weighs the input's own total, at an acoustic scale of 1; where only
	// the order can be trusted, an estimate of that total.
	FirstPass float64 `json:"first_pass"`
	Acoustic  float64 `json:"acoustic"`
	Language  float64 `json:"language"`
	Penalty   float64 `json:"penalty"` // added for each spoken word
	Rank      float64 `json:"rank"`    // of minus the logarithm of the rank

	// The pronunciation weights.
	Channel   float64 `json:"channel"`   // of the triphone confusions
	Words     float64 `json:"words"`     // of the word HMMs
	Canonical float64 `json:"canonical"` // of the word HMMs as the lexicon alone gives them
	Pauses    float64 `json:"pauses"`    // of the phones heard outside words
}

// Idle reports whether every pronunciation weight is zero.
func (w Weights) Idle() bool {
	return w.Channel == 0 && w.Words == 0 && w.Canonical == 0 && w.Pauses == 0
}

// Word is a word's pronunciations, without silences, and the counts of its HMM.
type Word struct {
	Name           Name    `json:"name"`
	Pronunciations [][]int `json:"pronunciations,omitempty"`
	// Hidden marks a word that a recogniser does not print.
	Hidden bool `json:"hidden,omitempty"`
	// Heard counts the phones of each state, and Moves the transitions from the
	// entry and from each state, by the state reached. Unseen words have neither.
	Heard []Counts `json:"heard,omitempty"`
	Moves []Counts `json:"moves,omitempty"`
}

// Context counts what was heard for a phone between two others of its word.
type Context struct {
	Left  int    `json:"left"`
	Phone int    `json:"phone"`
	Right int    `json:"right"`
	Heard Counts `json:"heard"`
}

// DurationClasses is the number of classes into which durations fall.
const DurationClasses = 7

// Duration counts how long a heard phone lasted. Source is the phone that was
// meant; the two indexes after the last phone stand for the pauses.
type Duration struct {
	Source   int                  `json:"source"`
	Heard    int                  `json:"heard"`
	Inserted bool                 `json:"inserted,omitempty"`
	Classes  [DurationClasses]int `json:"classes"`
}

// Pause counts the places where a pause may fall, and what was heard there.
type Pause struct {
	Empty  int    `json:"empty"`
	Filled int    `json:"filled"`
	Heard  Counts `json:"heard"`
}

// Name is a word or phone. In text, a backslash and any byte that is not UTF-8
// are written as a backslash and three octal digits.
type Name string

// MarshalText implements [encoding.TextMarshaler].
func (n Name) MarshalText() ([]byte, error) {
	var text []byte
	for s := string(n); s != ""; {
		r, size := utf8.DecodeRuneInString(s)
		if r == '\\' || r == utf8.RuneError && size == 1 {
			text = fmt.Appendf(text, `\%03o`, s[0])
		} else {
			text = append(text, s[:size]...)
		}
		s = s[size:]
	}
	return text, nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (n *Name) UnmarshalText(text []byte) error {
	parts := strings.Split(string(text), `\`)
	name := []byte(parts[0])
	for _, part := range parts[1:] {
		c, err := strconv.ParseUint(part[:min(len(part), 3)], 8, 8)
		if err != nil || len(part) < 3 {
			return fmt.Errorf("found %.40q, expected three octal digits after each backslash", text)
		}
		name = append(append(name, byte(c)), part[3:]...)
	}
	*n = Name(name)
	return nil
}

// DataKind implements [formats.Item].
func (*Model) DataKind() formats.Kind { return DataKind }

// States returns the number of states of the word's HMM.
func (w *Word) States() int {
	n := 0
	for _, p := range w.Pronunciations {
		n = max(n, len(p))
	}
	return n
}

const maxCount = 1 << 40

func (c Counts) within(low, high int) bool {
	for index, n := range c {
		if index < low || index >= high || n < 0 || n > maxCount {
			return false
		}
	}
	return true
}

func allWithin(counts []Counts, low, high int) bool {
	return !slices.ContainsFunc(counts, func(c Counts) bool { return !c.within(low, high) })
}

// Validate reports the first thing that would keep the model from being used.
func (m *Model) Validate() error {
	n := len(m.Phones)
	outside := func(low, high int, values ...int) bool {
		return slices.ContainsFunc(values, func(v int) bool { return v < low || v >= high })
	}
	switch {
	case m.Method != Combined && m.Method != WordHMMs && m.Method != Triphones:
		return fmt.Errorf("found the method %q, expected %s, %s or %s", m.Method, Combined, WordHMMs, Triphones)
	case m.Published && m.Method == Combined:
		return fmt.Errorf("the method %s has no paper, so it cannot be as_published", Combined)
	case n == 0 || n > MaxPhones:
		return fmt.Errorf("found %d phones, expected 1 to %d", n, MaxPhones)
	case len(m.Insertions) != n || !allWithin(m.Insertions, Nothing, n):
		return errors.New("the insertions do not fit the phones")
	}
	for _, w := range []Weights{m.Separate, m.Merged, m.Ranked, {Penalty: m.FoldedPenalty}} {
		for _, v := range w.Vector() {
			if !(math.Abs(v) <= 1e6) {
				return fmt.Errorf("found the weight %g, expected one between -1e6 and 1e6", v)
			}
		}
	}
	for _, p := range m.Pauses {
		if outside(0, maxCount, p.Empty, p.Filled) || !p.Heard.within(0, n) {
			return errors.New("the pauses do not fit the phones")
		}
	}
	for i, c := range m.Contexts {
		if outside(Nothing, n, c.Left, c.Right) || outside(0, n, c.Phone) || !c.Heard.within(Nothing, n) {
			return fmt.Errorf("context %d does not fit the phones", i+1)
		}
	}
	for i, d := range m.Durations {
		if outside(0, n+2, d.Source) || outside(0, n, d.Heard) || outside(0, maxCount, d.Classes[:]...) {
			return fmt.Errorf("duration %d does not fit the phones", i+1)
		}
	}
	for i, w := range m.Words {
		if w.Name == "" {
			return fmt.Errorf("word %d has no name", i+1)
		}
		states := w.States()
		if slices.ContainsFunc(w.Pronunciations, func(p []int) bool { return len(p) == 0 || len(p) > MaxLength || outside(0, n, p...) }) {
			return fmt.Errorf("a pronunciation of %q is empty, has over %d phones or has an unknown one", w.Name, MaxLength)
		}
		if len(w.Heard)+len(w.Moves) > 0 && (len(w.Heard) != states || len(w.Moves) != states+1 || !allWithin(w.Heard, 0, n) || !allWithin(w.Moves, 1, states+2)) {
			return fmt.Errorf("the counts of %q do not fit its %d states", w.Name, states)
		}
	}
	return nil
}

// Vector returns the weights in the order of their fields.
func (w Weights) Vector() [9]float64 {
	return [...]float64{w.FirstPass, w.Acoustic, w.Language, w.Penalty, w.Rank, w.Channel, w.Words, w.Canonical, w.Pauses}
}

// String lists the weights that are not zero.
func (w Weights) String() string {
	var parts []string
	for i, name := range []string{"first pass", "acoustic", "language", "penalty", "rank", "channel", "words", "canonical", "pauses"} {
		if v := w.Vector()[i]; v != 0 {
			parts = append(parts, fmt.Sprintf("%s %.3g", name, v))
		}
	}
	return strings.Join(parts, ", ")
}

// Summarise implements [formats.Summariser].
func (m *Model) Summarise(s *formats.Summary) {
	s.Note("method", string(m.Method))
	s.Add("phones", float64(len(m.Phones)))
	s.Add("triphones", float64(len(m.Contexts)))
	s.Add("words", float64(len(m.Words)))
	for _, w := range m.Words {
		s.Add("words_seen", float64(min(len(w.Heard), 1)))
	}
	for i, w := range []Weights{m.Separate, m.Merged, m.Ranked} {
		note := w.String()
		if !w.Tuned {
			note += " (not tuned)"
		}
		s.Note([]string{"separate", "merged", "ranked"}[i]+"_weights", note)
	}
}

// Check implements [formats.Checker].
func (m *Model) Check(report func(formats.Problem)) {
	if err := m.Validate(); err != nil {
		report(formats.Problem{Severity: formats.Fault, Code: "rescorer", Message: err.Error(), Remedy: "learn it again"})
	} else if !m.Separate.Tuned && !m.Merged.Tuned && !m.Ranked.Tuned {
		report(formats.Problem{Severity: formats.Warning, Code: "untuned", Message: "the weights are not tuned", Remedy: "learn it with a development set"})
	}
}

// Compare implements [formats.Comparer].
func (m *Model) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Model)
	if !ok {
		c.Differ("a rescorer against %s data", other.DataKind())
		return
	}
	if m.Method != o.Method {
		c.Differ("method %s against %s", m.Method, o.Method)
	}
	for _, pair := range [][2]Weights{{m.Separate, o.Separate}, {m.Merged, o.Merged}, {m.Ranked, o.Ranked}, {{Penalty: m.FoldedPenalty}, {Penalty: o.FoldedPenalty}}} {
		if a, b := pair[0].Vector(), pair[1].Vector(); !slices.EqualFunc(a[:], b[:], c.Close) {
			c.Differ("weights: %v against %v", pair[0], pair[1])
		}
	}
	if !slices.Equal(m.Phones, o.Phones) || !reflect.DeepEqual(m.Words, o.Words) {
		c.Differ("the phones, the words or their counts differ")
	}
	if !reflect.DeepEqual(m.Contexts, o.Contexts) || !slices.Equal(m.Durations, o.Durations) ||
		!reflect.DeepEqual(m.Insertions, o.Insertions) || !reflect.DeepEqual(m.Pauses, o.Pauses) {
		c.Differ("the counts of the channel differ")
	}
}
