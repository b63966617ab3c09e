package decode

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/typed"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/decoding"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/score"
)

const modelLabelled = "model-labelled"

// gridWriter writes a TextGrid for each recording of a corpus folder, with MFA's tiers.
type gridWriter struct {
	*outputFlags
	format *formats.Format
	phones bool
	// dictionary, if not nil, has the pronunciations with which the chosen ones are compared.
	dictionary map[string][]*lexicon.Pronunciation
	unknown    []wordCount

	differences [][]string
}

// grid gathers the marks of one recording.
type grid struct {
	speech.Place
	speakers []string
	marks    map[string]*speakerMarks
}

type speakerMarks struct{ words, phones, differences []transcript.Mark }

func (w *gridWriter) write(env *cli.Env, outcomes iter.Seq2[decoding.Outcome, error]) error {
	t := decoding.Tally{Warn: env.Warn}
	opts := env.Options()
	opts.KeepInputs = true
	path := w.Output
	folder := path != "-" && !w.format.HasExtension(path)
	if folder {
		path = strings.TrimSuffix(path, "/") + "/"
	}
	err := formats.WriteFile(path, opts, func(out *formats.Output) error {
		if err := w.format.Write(out, formats.Items(w.grids(&t, outcomes))); err != nil || !folder {
			return err
		}
		return w.writeTables(out)
	})
	if err != nil {
		return err
	}
	if w.dictionary != nil && len(w.differences) == 0 {
		env.Warnf("no phone differs from the dictionary's; if the lexicon has no variants, `lexicon learn` and `lexicon expand` add some")
	}
	return t.Finish()
}

// grids relies on a recording's utterances coming together.
func (w *gridWriter) grids(t *decoding.Tally, outcomes iter.Seq2[decoding.Outcome, error]) iter.Seq2[*transcript.Utterance, error] {
	return func(yield func(*transcript.Utterance, error) bool) {
		var g *grid
		for o, err := range outcomes {
			if err != nil {
				yield(nil, err)
				return
			} else if !t.Accept(o) {
				continue
			}
			place, _ := o.Utterance.Place()
			if g == nil || g.Recording != place.Recording {
				if g != nil && !yield(w.tiers(g), nil) {
					return
				}
				g = &grid{Place: place, speakers: slices.Clone(place.Speakers), marks: map[string]*speakerMarks{}}
			}
			if err := w.add(g, o, place); err != nil {
				yield(nil, err)
				return
			}
		}
		if err := t.NothingDone(); err != nil {
			yield(nil, err)
		} else if g != nil {
			yield(w.tiers(g), nil)
		}
	}
}

func isPause(phone string) bool {
	return strings.EqualFold(phone, "sil") || strings.EqualFold(phone, "sp")
}

// isClitic reports whether two words of the lexicon are one word of a text, parted at its apostrophe.
func isClitic(first, second, text string) bool {
	first, second = typed.Fold(first), typed.Fold(second)
	return (strings.HasSuffix(first, "'") || strings.HasPrefix(second, "'")) && strings.Contains(text, first+second)
}

func (w *gridWriter) add(g *grid, o decoding.Outcome, place speech.Place) error {
	said, err := o.Utterance.Words()
	if err != nil {
		return err
	}
	written, err := o.Utterance.Transcript()
	if err != nil {
		return err
	}
	speaker, text := o.Utterance.Speaker, typed.Fold(strings.Join(transcript.Names(written.Labels()), " "))
	if !slices.Contains(g.speakers, speaker) {
		g.speakers = append(g.speakers, speaker)
	}
	m := cmp.Or(g.marks[speaker], &speakerMarks{})
	g.marks[speaker] = m
	seconds := func(frame int) float64 {
		if frame == o.Value.Frames {
			return place.End
		}
		return min(math.Round(place.Start*1e6+float64(frame)*float64(o.Value.Period)/10)/1e6, place.End)
	}
	for _, word := range o.Value.Words {
		var phones []transcript.Mark
		for _, p := range word.Phones {
			if !isPause(p.Name) && p.End > p.Start {
				phones = append(phones, transcript.Mark{Start: seconds(p.Start), End: seconds(p.End), Text: p.Name})
			}
		}
		if word.Optional || len(phones) == 0 || word.Node < 0 || word.Node >= len(said) {
			continue
		}
		mark := transcript.Mark{Start: phones[0].Start, End: phones[len(phones)-1].End, Text: said[word.Node]}
		if last := len(m.words) - 1; last >= 0 && word.Node > 0 && isClitic(said[word.Node-1], mark.Text, text) {
			m.words[last].End, m.words[last].Text = mark.End, m.words[last].Text+mark.Text
		} else {
			m.words = append(m.words, mark)
		}
		m.phones = append(m.phones, phones...)
		m.differences = append(m.differences, w.compare(word, phones, []string{place.Recording, speaker, said[word.Node]})...)
	}
	return nil
}

// compare returns a mark for each phone that differs from the dictionary's nearest pronunciation, and
// adds to the table. A phone that was left out has no time, so it is marked on the one before, if any.
func (w *gridWriter) compare(word decode.Word, phones []transcript.Mark, row []string) []transcript.Mark {
	entries := w.dictionary[word.Pronunciation.Word]
	if entries == nil {
		return nil
	}
	var chosen, nearest []string
	for _, p := range phones {
		chosen = append(chosen, p.Text)
	}
	for i, entry := range entries {
		if own := slices.DeleteFunc(slices.Clone(entry.Phones), isPause); i == 0 || score.Count(own, chosen).Errors() < score.Count(nearest, chosen).Errors() {
			nearest = own
		}
	}
	changes := map[score.Edit]string{score.Substitution: "substitution", score.Deletion: "deletion", score.Insertion: "insertion"}
	texts, passed := make([][]string, len(phones)), 0
	for _, pair := range score.Align(nearest, chosen) {
		start, end := phones[0].Start, phones[0].Start
		if pair.Edit != score.Deletion {
			start, end, passed = phones[passed].Start, phones[passed].End, passed+1
		} else if passed > 0 {
			start, end = phones[passed-1].End, phones[passed-1].End
		}
		if at := max(passed-1, 0); pair.Edit != score.Hit {
			texts[at] = append(texts[at], cmp.Or(pair.Ref, "∅")+" → "+cmp.Or(pair.Hyp, "∅"))
			w.differences = append(w.differences, slices.Concat(asText(row...), []string{fmt.Sprintf("%.3f", start), fmt.Sprintf("%.3f", end)},
				asText(changes[pair.Edit], pair.Ref, pair.Hyp, modelLabelled)))
		}
	}
	var marks []transcript.Mark
	for i, p := range phones {
		if p.Text = strings.Join(texts[i], ", "); p.Text != "" {
			marks = append(marks, p)
		}
	}
	return marks
}

func (w *gridWriter) tiers(g *grid) *transcript.Utterance {
	u := &transcript.Utterance{Name: g.Recording}
	for _, speaker := range g.speakers {
		add := func(name string, marks []transcript.Mark) {
			if len(g.speakers) > 1 {
				name = speaker + " - " + name
			}
			u.Tiers = append(u.Tiers, filled(name, marks, g.Length))
		}
		m := cmp.Or(g.marks[speaker], &speakerMarks{})
		if add("words", m.words); w.phones {
			add("phones", m.phones)
		}
		if w.dictionary != nil {
			add("differences ("+modelLabelled+")", m.differences)
		}
	}
	return u
}

// filled returns a tier with an empty interval in each gap, and no overlap, as Praat needs.
func filled(name string, marks []transcript.Mark, length float64) transcript.Tier {
	t, reached := transcript.Tier{Name: name, End: length}, 0.0
	extend := func(to float64, text string) {
		if to > reached {
			t.Marks, reached = append(t.Marks, transcript.Mark{Start: reached, End: to, Text: text}), to
		}
	}
	slices.SortStableFunc(marks, func(a, b transcript.Mark) int { return cmp.Compare(a.Start, b.Start) })
	for _, m := range marks {
		if m.Start > reached+1e-6 {
			extend(m.Start, "")
		}
		extend(m.End, m.Text)
	}
	extend(length, "")
	return t
}
