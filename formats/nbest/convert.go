package nbest

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/transcript"
)

// MaxDepth is the most hypotheses that may be asked of one lattice.
const MaxDepth = 100_000

func init() {
	depth := formats.Setting{Name: "nbest", Placeholder: "N", Help: "Word sequences to take from each lattice: by default 10 for an n-best list, 1 for a transcript."}
	silent := formats.Setting{Name: "silent", Placeholder: "WORDS", Help: "Words of a lattice to leave out of transcripts, with commas between; by default sentence marks such as <s>."}
	register(formats.Conversion{Settings: []formats.Setting{depth, silent}}, func(l *lattice.Lattice, c *conversion) (*List, error) { return c.list(l, 10) })
	register(formats.Conversion{Settings: []formats.Setting{depth, silent}}, latticeTranscript)
	register(formats.Conversion{}, func(l *List, c *conversion) (*transcript.Utterance, error) { return c.transcript(l, nil), nil })
	register(formats.Conversion{}, func(u *transcript.Utterance, _ *conversion) (*List, error) { return FromTranscript(u), nil })
	register(formats.Conversion{}, func(l *List, _ *conversion) (*lattice.Lattice, error) { return l.Lattice(), nil })
}

// conversion is the state of one stream.
type conversion struct {
	formats.Options
	said []string
}

func register[From, To formats.Item](c formats.Conversion, convert func(From, *conversion) (To, error)) {
	var from From
	var to To
	c.From, c.To = from.DataKind(), to.DataKind()
	c.Convert = func(items iter.Seq2[formats.Item, error], opts formats.Options) iter.Seq2[formats.Item, error] {
		return formats.Items(func(yield func(To, error) bool) {
			state := conversion{Options: opts}
			for item, err := range formats.As[From](items) {
				var converted To
				if err == nil {
					converted, err = convert(item, &state)
				}
				if !yield(converted, err) {
					return
				}
			}
		})
	}
	formats.RegisterConversion(c)
}

func (c *conversion) dropped(what string) { c.once("dropped", "dropped "+what) }

func (c *conversion) once(code, message string) {
	if !slices.Contains(c.said, message) {
		c.said = append(c.said, message)
		c.Warnf(formats.Position{}, code, "%s", message)
	}
}

// IsSentenceMark reports whether a word is a customary name for the start or
// end of a sentence.
func IsSentenceMark(word string) bool {
	switch word {
	case "<s>", "</s>", "<S>", "</S>", "!ENTER", "!EXIT", "!SENT_START", "!SENT_END", "SENT-START", "SENT-END":
		return true
	}
	return false
}

func (c *conversion) silent() func(string) bool {
	list, given := c.Settings["silent"]
	if !given {
		return IsSentenceMark
	}
	words := strings.Split(list, ",")
	return func(word string) bool { return slices.Contains(words, word) }
}

func (c *conversion) list(l *lattice.Lattice, depth float64) (*List, error) {
	n, err := c.Number("nbest", depth)
	if err != nil || n < 1 || n > MaxDepth || n != float64(int(n)) {
		return nil, fmt.Errorf("--nbest: found %q, expected a whole number from 1 to %d", c.Settings["nbest"], MaxDepth)
	}
	if l.FromKaldi && c.Settings["acoustic-scale"] == "" && c.Settings["lm-scale"] == "" && len(l.Arcs) >= len(l.Nodes) {
		c.once("no-scale", "a Kaldi lattice holds no scales, so paths were ranked with both at 1; --acoustic-scale 0.1 is usual")
	}
	list, err := FromLattice(l, int(n)+1, c.silent())
	switch {
	case errors.Is(err, lattice.ErrNoPath):
		c.Warnf(l.Origin, "no-path", "%s: %v; it has no hypothesis", l.Name, err)
		return New(l.Name), nil
	case err != nil:
		return nil, l.Origin.Errorf("%s: %w", l.Name, err)
	case len(list.Hypotheses) > int(n) && n == 1:
		c.dropped("all but the best path of each lattice that branches; --nbest N keeps more")
	case len(list.Hypotheses) > int(n):
		c.dropped(fmt.Sprintf("all but the %g best word sequences of each lattice; --nbest N keeps more", n))
	}
	list.Hypotheses = list.Hypotheses[:min(int(n), len(list.Hypotheses))]
	return list, nil
}

func latticeTranscript(l *lattice.Lattice, c *conversion) (*transcript.Utterance, error) {
	list, err := c.list(l, 1)
	if err != nil {
		return nil, err
	}
	silent := c.silent()
	return c.transcript(list, func(word string) bool {
		if silent(word) {
			c.dropped(fmt.Sprintf("the word %s; --silent= keeps it", word))
		}
		return silent(word)
	}), nil
}

func (c *conversion) transcript(l *List, silent func(string) bool) *transcript.Utterance {
	if l.LooseTimes {
		c.dropped(lattice.LooseTimesNote)
	}
	if len(l.Hypotheses) > 0 {
		if acoustic, language, _ := l.Hypotheses[0].Totals(); acoustic != 0 && language != 0 {
			c.dropped("the separate acoustic and language scores: a label has only their scaled sum")
		}
	}
	return l.Transcript(silent)
}
