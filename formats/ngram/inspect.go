package ngram

import (
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// Summarise implements [formats.Summariser].
func (m *Model) Summarise(s *formats.Summary) {
	s.Add("order", float64(len(m.Orders)))
	s.Add("words", float64(len(m.Vocabulary)))
	for i, order := range m.Orders {
		s.Add(strconv.Itoa(i+1)+"_grams", float64(len(order.LogProbs)))
	}
}

type weights struct{ logProb, backoff float32 }

// entries yields each n-gram, its words joined by spaces.
func (m *Model) entries(n int) iter.Seq2[string, weights] {
	return func(yield func(string, weights) bool) {
		order, words := &m.Orders[n-1], make([]string, n)
		for i, logProb := range order.LogProbs {
			for j := range words {
				words[j] = m.Vocabulary[order.Words[i*n+j]]
			}
			w := weights{logProb: logProb}
			if i < len(order.Backoffs) {
				w.backoff = order.Backoffs[i]
			}
			if !yield(strings.Join(words, " "), w) {
				return
			}
		}
	}
}

// Check implements [formats.Checker].
func (m *Model) Check(report func(formats.Problem)) {
	problem := func(severity formats.Severity, code, remedy, format string, args ...any) {
		report(formats.Problem{Severity: severity, Code: code, Remedy: remedy, Message: fmt.Sprintf(format, args...)})
	}
	var shorter map[string]bool
	for n := 1; n <= len(m.Orders); n++ {
		seen, sum := map[string]bool{}, 0.0
		for gram, w := range m.entries(n) {
			switch history := gram[:max(strings.LastIndexByte(gram, ' '), 0)]; {
			case seen[gram]:
				problem(formats.Fault, "repeated-ngram", "keep one", "%q is listed twice", gram)
			case w.logProb > 1e-3:
				problem(formats.Fault, "ngram-probability", "give base-10 logarithms", "%q has the log probability %g, which is above 0", gram, w.logProb)
			case n > 1 && !shorter[history]:
				problem(formats.Warning, "ngram-history", "add it, or Kaldi skips the n-gram", "%q is listed but its history %q is not", gram, history)
			}
			seen[gram] = true
			if gram != "<s>" {
				sum += math.Pow(10, float64(w.logProb))
			}
		}
		if shorter = seen; n > 1 {
			continue
		}
		for _, word := range m.Vocabulary {
			if !seen[word] {
				problem(formats.Fault, "missing-unigram", "add it to the 1-grams", "%q is used but has no 1-gram", word)
			}
		}
		if math.Abs(sum-1) > 0.02 {
			problem(formats.Warning, "unigram-sum", "estimate the model again unless this is meant", "the 1-gram probabilities sum to %.3g, not 1", sum)
		}
	}
}

// Compare implements [formats.Comparer]. The order of entries does not matter.
func (m *Model) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Model)
	if !ok {
		c.Differ("a language model against %s data", other.DataKind())
		return
	}
	if len(m.Orders) != len(o.Orders) {
		c.Differ("order %d against %d", len(m.Orders), len(o.Orders))
	}
	for n := 1; n <= min(len(m.Orders), len(o.Orders)); n++ {
		theirs, ours := map[string]weights{}, map[string]weights{}
		for gram, w := range m.entries(n) {
			ours[gram] = w
		}
		for gram, w := range o.entries(n) {
			theirs[gram] = w
			if _, shared := ours[gram]; !shared {
				c.Differ("%q is only in the second", gram)
			}
		}
		for gram := range m.entries(n) {
			if w, shared := theirs[gram]; !shared {
				c.Differ("%q is only in the first", gram)
			} else if v := ours[gram]; v != w {
				c.Floats(strconv.Quote(gram), []float32{v.logProb, v.backoff}, []float32{w.logProb, w.backoff})
			}
		}
	}
}
