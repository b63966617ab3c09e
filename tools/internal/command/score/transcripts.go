package score

import (
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/score"
)

// stretch is a word, or a choice of wordings, at its time.
type stretch struct {
	wordings score.Wordings
	middle   float64 // in seconds; negative if it is unknown
}

// text is one hypothesis or reference, ready to compare.
type text []stretch

// words returns the first wording.
func (t text) words() (words []string) {
	for _, s := range t {
		words = append(words, s.wordings[0]...)
	}
	return words
}

func (t text) wordings() (all []score.Wordings) {
	for _, s := range t {
		all = append(all, s.wordings)
	}
	return all
}

func (t text) hasChoices() bool {
	return slices.ContainsFunc(t, func(s stretch) bool { return len(s.wordings) > 1 })
}

// utterance is the texts of one recording.
type utterance struct {
	alternatives []text
	segments     []transcript.Segment
	line         int
}

// transcripts are the utterances of one file.
type transcripts struct {
	path      string
	names     []string // in the file's order
	byName    map[string]utterance
	segmented bool
	// untranscribed are the recordings of a corpus folder that have no reference.
	untranscribed map[string]bool
}

// load reads a file. The reference is read first, and its format settles the defaults.
func (s *scoring) load(env *cli.Env, path string, most int, ref *transcripts) (*transcripts, error) {
	opts := env.Options()
	opts.Format, opts.Settings = s.From, s.Values()
	in, err := formats.Open(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	f, err := in.Format(transcript.DataKind)
	if err != nil {
		return nil, err
	}
	items, err := formats.Convert(f.Read(in), f.Kind, transcript.DataKind, opts)
	if err != nil {
		return nil, in.Wrap(err)
	}
	spelling := map[string]string{}
	if ref == nil {
		s.nist = f.Name == "trn" || f.Name == "stm"
	} else if s.nist {
		for _, name := range ref.names {
			spelling[lowerASCII(name)] = name
		}
	}
	t := &transcripts{path: path, byName: map[string]utterance{}}
	for u, err := range formats.As[*transcript.Utterance](items) {
		if err != nil {
			return nil, err
		}
		if name, ok := spelling[lowerASCII(u.Name)]; ok && ref.byName[u.Name].alternatives == nil {
			u.Name = name
		}
		if err := s.add(t, u, most); err != nil {
			return nil, err
		}
	}
	if len(t.names) == 0 {
		return nil, formats.Position{File: path}.Errorf("the file holds no utterances")
	}
	return t, nil
}

func (s *scoring) add(t *transcripts, u *transcript.Utterance, most int) error {
	at := formats.Position{File: t.path, Line: u.Line}
	switch first, twice := t.byName[u.Name]; {
	case u.Search != nil:
		return at.Errorf("this entry points to a folder of label files; --follow reads them")
	case twice && first.line == 0:
		return at.Errorf("two utterances are named %q", u.Name)
	case twice:
		return at.Errorf("a second utterance is named %q; the first is on line %d", u.Name, first.line)
	}
	entry := utterance{line: u.Line, segments: u.Segments}
	choices := u.Choices
	for _, labels := range u.Alternatives[:min(most, len(u.Alternatives))] {
		if !s.Phones {
			labels = transcript.Level(labels, transcript.Depth(labels)-1)
		}
		entry.alternatives, choices = append(entry.alternatives, s.textOf(labels, choices)), nil
	}
	if entry.alternatives == nil {
		entry.alternatives = []text{nil}
	}
	t.names, t.byName[u.Name], t.segmented = append(t.names, u.Name), entry, t.segmented || u.Segments != nil
	return nil
}

func (s *scoring) textOf(labels []transcript.Label, choices []transcript.Choice) text {
	var t text
	for at := 0; at < len(labels) || len(choices) > 0; {
		c := transcript.Choice{From: at, To: at + 1}
		if len(choices) > 0 && choices[0].From == at {
			c, choices = choices[0], choices[1:]
		}
		next := stretch{middle: -1}
		for _, wording := range append([][]transcript.Label{labels[c.From:c.To]}, c.Others...) {
			next.wordings = append(next.wordings, s.normalise(wording))
			for _, l := range wording {
				if l.Start != transcript.NoTime && l.End != transcript.NoTime {
					next.middle = max(next.middle, l.Start.Seconds()+(l.End-l.Start).Seconds()/2)
				}
			}
		}
		if at = c.To; len(next.wordings) > 1 || len(next.wordings[0]) > 0 {
			t = append(t, next)
		}
	}
	return t
}

func (s *scoring) normalise(labels []transcript.Label) []string {
	n := score.Normaliser{StripContext: s.Phones, Ignore: s.Ignore, FoldCase: s.IgnoreCase != nil && *s.IgnoreCase}
	words := n.Apply(transcript.Names(transcript.Split(labels)))
	if s.nist && s.IgnoreCase == nil {
		for i := range words {
			words[i] = lowerASCII(words[i])
		}
	}
	return words
}

// lowerASCII folds case as sclite does. It goes by bytes, since a word need not be UTF-8.
func lowerASCII(word string) string {
	if !strings.ContainsFunc(word, func(c rune) bool { return c >= 'A' && c <= 'Z' }) {
		return word
	}
	b := []byte(word)
	for i, c := range b {
		if c >= 'A' && c <= 'Z' {
			b[i] += 'a' - 'A'
		}
	}
	return string(b)
}

// within splits a hypothesis as sclite does: a segment takes the words whose
// middle comes before its end, and the last one takes the rest.
func within(segments []transcript.Segment, hyp text) []text {
	parts := make([]text, len(segments))
	for i, segment := range segments {
		n := 0
		for n < len(hyp) && (hyp[n].middle < float64(float32(segment.End.Seconds())) || i == len(segments)-1) {
			n++
		}
		parts[i], hyp = hyp[:n], hyp[n:]
	}
	return parts
}
