package pronounce_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

const words = `this dh ih s, that dh ae t, they dh ey, those dh ow z, mother m ah dh er, other ah dh er, bathe b ey dh,
	three th r iy, think th ih ng k, both b ow th, nothing n ah th ih ng, part p aa r t, seat s iy t, boat b ow t, ten t eh n,
	table t ey b ah l, very v eh r iy, seven s eh v ah n, wet w eh t, red r eh d, dark d aa r k, feel f iy l, look l uh k, zoo z uw`

// parseLexicon reads "word phone..." entries with commas between.
func parseLexicon(text string) *lexicon.Lexicon {
	lex := &lexicon.Lexicon{}
	for line := range strings.SplitSeq(text, ",") {
		fields := strings.Fields(line)
		lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: fields[0], Phones: fields[1:]})
	}
	return lex
}

func show(lex *lexicon.Lexicon) string {
	var lines []string
	for _, p := range lex.Entries {
		lines = append(lines, p.Word+" "+strings.Join(p.Phones, " "))
	}
	return strings.Join(lines, ", ")
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func language(text string) *pronounce.Language {
	lex := parseLexicon(text)
	table, _ := phonetics.Detect(pronounce.PhoneNames(lex))
	return must(pronounce.NewLanguage(lex, table))
}

// knownRule is what synthetic speakers do: "first" and "last" limit it to an edge of the word.
type knownRule struct {
	from, to, where string
	rate            float64
}

var (
	groupA = []knownRule{{"dh", "d", "first", 0.6}, {"th", "s", "", 0.4}, {"t", "", "last", 0.5}, {"k", "k ah", "last", 0.35}}
	groupB = []knownRule{{"v", "w", "", 0.8}, {"r", "l", "", 0.7}, {"ih", "iy", "", 0.8}}
)

func say(random *rand.Rand, rules []knownRule, canonical []string) (said []string) {
	for i, phone := range canonical {
		for _, h := range rules {
			applies := h.where == "" || h.where == "first" && i == 0 || h.where == "last" && i == len(canonical)-1
			if h.from == phone && applies && random.Float64() < h.rate {
				phone = h.to
				break
			}
		}
		said = append(said, strings.Fields(phone)...)
	}
	return said
}

// sentence is synthetic: its words, and the phones said for each.
type sentence struct {
	words []string
	said  [][]string
}

func sentences(seed uint64, rules []knownRule, n int) []sentence {
	random, entries := rand.New(rand.NewPCG(seed, 0)), parseLexicon(words).Entries
	all := make([]sentence, n)
	for i := range all {
		for range 8 {
			p := entries[random.IntN(len(entries))]
			all[i].words, all[i].said = append(all[i].words, p.Word), append(all[i].said, say(random, rules, p.Phones))
		}
	}
	return all
}

// count observes sentences from their words and a bare string of phones.
func count(l *pronounce.Language, all []sentence) *pronounce.Counts {
	counts := &pronounce.Counts{}
	for _, s := range all {
		var phones []string
		for _, said := range s.said {
			phones = append(append(phones, said...), "sil")
		}
		counts.Add(must(l.Observe(pronounce.Transcription{Words: transcript.New("u", s.words...), Surface: transcript.New("u", phones...)}, false))...)
	}
	return counts
}

// synthesiser has a one-state model for each phone, with a mean on an axis of its own.
type synthesiser struct {
	phones []string
	set    *hmm.Set
}

func newSynthesiser() synthesiser {
	v := synthesiser{phones: append(pronounce.PhoneNames(parseLexicon(words)), "sil")}
	v.set = &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{len(v.phones)}}
	for i, name := range v.phones {
		mean := make([]float32, len(v.phones))
		mean[i] = 6
		g := hmm.NewGaussian(mean, slices.Repeat([]float32{1}, len(mean)))
		v.set.Models = append(v.set.Models, &hmm.Model{
			Name:        name,
			States:      []*hmm.State{{Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: g}}}}}},
			Transitions: &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, 0.7, 0.3, 0, 0, 0}},
		})
	}
	return v
}

func (v synthesiser) speak(all []sentence) pronounce.Speech {
	return func(yield func(pronounce.Utterance, error) bool) {
		for i, s := range all {
			load := func() (*feature.Matrix, error) {
				random, m := rand.New(rand.NewPCG(uint64(i), 1)), &feature.Matrix{Kind: feature.User, Dim: len(v.phones)}
				for _, said := range s.said {
					for _, phone := range append(slices.Clip(said), "sil") {
						for range 3 {
							for _, axis := range v.phones {
								x := random.Float32() - 0.5
								if axis == phone {
									x += 6
								}
								m.Values = append(m.Values, x)
							}
						}
					}
				}
				return m, nil
			}
			if !yield(pronounce.Utterance{Name: fmt.Sprint("u", i), Words: s.words, Load: load}, nil) {
				return
			}
		}
	}
}

func (v synthesiser) listener(jobs int) *pronounce.Listener {
	models := must(decode.NewModels(v.set))
	compiler := must(decode.NewCompiler(models, parseLexicon(words), decode.Options{Silence: "sil"}))
	return &pronounce.Listener{Language: language(words), Models: models, Compiler: compiler, Jobs: jobs}
}

// rates returns the probability of each variant of the words.
func rates(t *testing.T, a *pronounce.Accent, text string) map[string]float64 {
	t.Helper()
	opts := pronounce.DefaultExpandOptions()
	opts.Probabilities, opts.KeepCollisions = pronounce.SumToOne, true
	all := map[string]float64{}
	for _, p := range must(pronounce.Expand(parseLexicon(text), opts, a)).Lexicon.Entries {
		all[strings.Join(p.Phones, " ")] = p.Probability
	}
	return all
}
