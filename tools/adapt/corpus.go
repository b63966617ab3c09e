package adapt

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/adapt/report"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// utterance is what the run remembers of one; its speech is read again when needed.
type utterance struct {
	index         int // its place in the list of speech
	name, speaker string
	words         []string
	seconds       float64
	digest        key // of its features and words
}

// part is some utterances of one role, in the order of their list.
type part struct {
	role       role
	utterances []utterance
}

func (p part) key() string {
	h := sha256.New()
	for _, u := range p.utterances {
		fmt.Fprintln(h, u.index, u.digest)
	}
	return string(h.Sum(nil))
}

func (p part) seconds() (total float64) {
	for _, u := range p.utterances {
		total += u.seconds
	}
	return total
}

func (p part) where(keep func(utterance) bool) part {
	p.utterances = slices.DeleteFunc(slices.Clone(p.utterances), func(u utterance) bool { return !keep(u) })
	return p
}

// speakers returns the speakers in an order that is fixed but unrelated to
// their names, which often sort by sex or origin.
func (p part) speakers() []string {
	order := map[string]string{}
	for _, u := range p.utterances {
		digest := sha256.Sum256([]byte(u.speaker))
		order[u.speaker] = string(digest[:])
	}
	return slices.SortedFunc(maps.Keys(order), func(a, b string) int { return cmp.Compare(order[a], order[b]) })
}

// thinned keeps evenly spaced utterances that last about the given time at most.
func (p part) thinned(seconds float64) part {
	share, credit := seconds/p.seconds(), 1.0
	return p.where(func(utterance) bool {
		keep := credit >= 1
		if credit += share; keep {
			credit--
		}
		return keep
	})
}

func (p part) describe() *report.Corpus {
	return &report.Corpus{Utterances: len(p.utterances), Speakers: len(p.speakers()), Minutes: p.seconds() / 60}
}

// survey reads all the speech of a role once, and finds what cannot be used.
func (w *world) survey(r role) (part, []formats.Problem, error) {
	data, err := w.open(r)
	if err != nil {
		return part{}, nil, err
	}
	_, compiler, err := w.prepare(system{})
	if err != nil {
		return part{}, nil, err
	}
	p, index := part{role: r}, -1
	var problems []formats.Problem
	for o, err := range recogniser.Each(w.env, "checking --"+string(r), data.Speech.All(), data.Speech.Len(),
		func(d *decode.Decoder, u *speech.Utterance) (utterance, error) {
			return w.inspect(d, compiler, data, u)
		}) {
		if err != nil {
			return part{}, nil, err
		}
		if index++; o.Err != nil {
			problems = append(problems, formats.Problem{Severity: formats.Fault, Code: "unusable", Message: o.Err.Error()})
			continue
		}
		o.Value.index = index
		p.utterances = append(p.utterances, o.Value)
	}
	return p, problems, nil
}

func (w *world) inspect(d *decode.Decoder, compiler *decode.Compiler, data *recogniser.Data, u *speech.Utterance) (utterance, error) {
	if _, err := data.Graph(compiler, u); err != nil {
		return utterance{}, err
	}
	words, err := data.Words(u)
	if err != nil {
		return utterance{}, err
	}
	features, err := u.Load()
	if err == nil {
		err = d.Load(w.base.Models, features)
	}
	h := sha256.New()
	if err == nil {
		err = binary.Write(h, binary.LittleEndian, features.Values)
	}
	if err != nil {
		return utterance{}, err
	}
	period := cmp.Or(features.Period, int64(transcript.Second/100))
	return utterance{
		name: u.Name, speaker: u.Speaker, words: w.scored(words),
		seconds: float64(int64(features.Frames())*period) / float64(transcript.Second),
		digest:  keyOf(append(words, string(h.Sum(nil)))...),
	}, nil
}

// selected yields the utterances of a list whose places are given, in order.
func selected(source *speech.Source, indexes []int) iter.Seq2[*speech.Utterance, error] {
	return func(yield func(*speech.Utterance, error) bool) {
		index, left := -1, indexes
		for u, err := range source.All() {
			if len(left) == 0 {
				return
			}
			if index++; err == nil && index != left[0] {
				continue
			}
			if left = left[1:]; !yield(u, err) || err != nil {
				return
			}
		}
		if len(left) > 0 {
			yield(nil, fmt.Errorf("the list of speech has only %d utterances; it changed during the run", index+1))
		}
	}
}
