package adapt

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"math"
	"os"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/summary"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// excerpt is a stretch of a feature file in the store, with what was said in it.
// Speech is analysed once, however many passes read it.
type excerpt struct {
	Name, Speaker string
	// Labels are words, or after an alignment the names of models.
	Labels []string
	// File holds float32 values and nothing else. Offset counts them.
	File        cache.Ref[[]float32]
	Offset      int64
	Frames, Dim int
	Kind        feature.Kind
	Period      int64
	Digest      cache.Key // of the values
	// Transform, if set, is applied to each frame.
	Transform cache.Ref[*feature.Matrix]
	// FMLLR, if set, follows it. It is that of the Voice: the speaker as the data name them, or else the utterance.
	FMLLR cache.Ref[*feature.Matrix]
	Voice string
}

func (e excerpt) seconds() float64 {
	return float64(int64(e.Frames)*e.Period) / float64(transcript.Second)
}

func (e excerpt) load(store *cache.Store) (*feature.Matrix, error) {
	f, err := os.Open(e.File.Path(store))
	if err != nil {
		return nil, err
	}
	raw := make([]byte, 4*e.Frames*e.Dim)
	_, err = f.ReadAt(raw, 4*e.Offset)
	if err = cmp.Or(err, f.Close()); err != nil {
		return nil, formats.Position{File: f.Name()}.Errorf("%w", err)
	}
	m := &feature.Matrix{Name: e.Name, Kind: e.Kind, Period: e.Period, Dim: e.Dim, Values: make([]float32, len(raw)/4)}
	for i := range m.Values {
		m.Values[i] = math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:]))
	}
	if e.Transform.IsZero() {
		return m, nil
	}
	transform, err := e.Transform.Get(store)
	if err == nil {
		m, err = frontend.Transform(m, transform)
	}
	if err != nil {
		return nil, err
	}
	m.Kind = e.Kind
	return m, nil
}

type excerpts []excerpt

func (all excerpts) corpus(store *cache.Store) *speech.Corpus {
	utterances, matrices := make([]*speech.Utterance, len(all)), map[cache.Key]*feature.Matrix{}
	for i, e := range all {
		var unread error
		if !e.FMLLR.IsZero() && matrices[e.FMLLR.Key] == nil {
			matrices[e.FMLLR.Key], unread = e.FMLLR.Get(store)
		}
		utterances[i] = speech.NewUtterance(e.Name, e.Speaker, e.Labels, func() (*feature.Matrix, error) {
			m, err := e.load(store)
			return m, cmp.Or(err, unread)
		}).With(matrices[e.FMLLR.Key])
	}
	return speech.NewCorpus(utterances).With(nil)
}

func (all excerpts) seconds() (total float64) {
	for _, e := range all {
		total += e.seconds()
	}
	return total
}

func (all excerpts) where(keep func(excerpt) bool) excerpts {
	return slices.DeleteFunc(slices.Clone(all), func(e excerpt) bool { return !keep(e) })
}

// speakers returns the speakers in an order that is fixed but unrelated to
// their names, which often sort by sex or origin.
func (all excerpts) speakers() []string {
	order := map[string]string{}
	for _, e := range all {
		digest := sha256.Sum256([]byte(e.Speaker))
		order[e.Speaker] = string(digest[:])
	}
	return slices.SortedFunc(maps.Keys(order), func(a, b string) int { return cmp.Compare(order[a], order[b]) })
}

// thinned keeps evenly spaced excerpts that last about the given time at most.
func (all excerpts) thinned(seconds float64) excerpts {
	share, credit := seconds/all.seconds(), 1.0
	return all.where(func(excerpt) bool {
		keep := credit >= 1
		if credit += share; keep {
			credit--
		}
		return keep
	})
}

func (all excerpts) describe() *summary.Corpus {
	return &summary.Corpus{Utterances: len(all), Speakers: len(all.speakers()), Minutes: all.seconds() / 60}
}
