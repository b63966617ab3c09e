package arpa_test

import (
	"bytes"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/arpa"
	"github.com/accentkit/accentkit/formats/ngram"
)

const sample = "made by hand\n\\data\\\nngram 1=3\nngram 2=1\n\n\\1-grams:\n-99\t<s>\t-0.3\n-0.3\t7\n-0.3\t</s>\n\n\\2-grams:\n-0.1\t<s> 7\n\n\\end\\\n"

func read(text string) (m *ngram.Model, warnings string, err error) {
	in, err := formats.NewInput(strings.NewReader(text), "lm", formats.Options{Warn: func(p formats.Problem) { warnings += p.String() }})
	if err == nil {
		m, err = arpa.Read(in)
	}
	return m, warnings, err
}

func roundTrip(m *ngram.Model) []string {
	var b bytes.Buffer
	c := formats.Comparison{}
	if err := formats.Save("-", "arpa", m, formats.Options{Stdout: &b}); err != nil {
		return []string{err.Error()}
	}
	again, _, err := read(b.String())
	if err != nil {
		return []string{err.Error()}
	}
	m.Compare(again, &c)
	return c.Differences
}

func TestFaults(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"-0.1", "nan", `lm:12:1: found "nan", expected a finite log probability`},
		{"<s> 7", "<s>", "lm:12:1: found 2 fields"},
		{"-0.1\t<s> 7\n\n\\end\\\n", "", "cut short"},
		{"\\end\\\n", "", `no \end\`},
		{"1=3", "1=1000000000", "header announces 1000000000"},
		{"\\2-", "\\3-", "announces 2 orders"},
		{"-99", "-inf", "as -99"},
	} {
		_, said, err := read(strings.Replace(sample, c.old, c.new, 1))
		if err != nil {
			said = err.Error()
		}
		if !strings.Contains(said, c.want) {
			t.Errorf("%q: got %q, want %q", c.new, said, c.want)
		}
	}
}

func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := &ngram.Model{Vocabulary: []string{"'em", "-1", `\end\`, "我"}, Orders: make([]ngram.Order, 3)}
		for _, g := range rapid.SliceOf(rapid.SliceOfN(rapid.Int32Range(0, 3), 1, 3)).Draw(t, "grams") {
			o, weight := &m.Orders[len(g)-1], rapid.Float32Range(-99, 1)
			o.Words, o.LogProbs, o.Backoffs = append(o.Words, g...), append(o.LogProbs, weight.Draw(t, "p")), append(o.Backoffs, weight.Draw(t, "b"))
		}
		if d := roundTrip(m); d != nil {
			t.Fatal(d)
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		if m, _, err := read(text); err == nil {
			ngram.NewScorer(m).After("<s>", "7")
			m.Check(func(formats.Problem) {})
			if d := roundTrip(m); d != nil {
				t.Fatal(d)
			}
		}
	})
}
