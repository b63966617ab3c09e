// Package arpa reads and writes back-off language models in the ARPA format.
//
//	\data\
//	ngram 1=3
//	ngram 2=1
//
//	\1-grams:
//	-99	<s>	-0.30103
//	-0.30103	yes
//	-0.30103	</s>
//
//	\2-grams:
//	-0.1	<s> yes
//
//	\end\
//
// Each entry is a base-10 log probability, n words and an optional back-off
// weight. Text before \data\ is a comment. Keywords may be in any case, and
// entries in any order. A count that differs from the entries that follow gives
// a warning; a file without \end\ reads only if every count is met. A log
// probability of minus infinity for <s>, which some toolkits write, is read as
// the customary -99 with a warning. Words are taken as they stand: no quotes or
// escapes are resolved.
package arpa

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/internal/pattern"
)

func init() {
	formats.Register(formats.Format{
		Name: "arpa", Kind: ngram.DataKind, Description: "ARPA back-off language model",
		Extensions: []string{".arpa", ".lm", ".arpabo"},
		Sniff:      sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

// MaxOrder is the length of the longest n-gram that is read.
const MaxOrder = 64

// logZero is how the format spells a probability of zero.
const logZero = -99

var (
	countLine   = pattern.Lazy(`(?i)^ngram[ \t]+(\d+)[ \t]*=[ \t]*(\d+)$`)
	sectionLine = pattern.Lazy(`(?i)^\\(\d+)-grams:$`)
)

func sniff(in *formats.Input) formats.Confidence {
	rows := in.HeadFields()
	for i, row := range rows {
		if len(row) == 1 && strings.EqualFold(row[0], `\data\`) && (i == 0 || i+1 < len(rows) && strings.EqualFold(rows[i+1][0], "ngram")) {
			return formats.Certain
		}
	}
	return formats.No
}

type reader struct {
	*formats.Lines
	opts   formats.Options
	model  ngram.Model
	index  map[string]int32
	counts []count
}

// count is what the header announces for one order.
type count struct {
	n  int
	at formats.Position
}

// Read reads a model.
func Read(in *formats.Input) (*ngram.Model, error) {
	r := reader{Lines: in.Lines(), opts: in.Options, index: map[string]int32{}}
	started, ended, n := false, false, 0
	for !ended && r.Next() {
		var err error
		switch line := strings.Trim(r.Text(), " \t"); {
		case !started:
			started = strings.EqualFold(line, `\data\`)
		case strings.EqualFold(line, `\end\`):
			ended = true
		case line[0] == '\\':
			n, err = r.section(line)
		case n == 0:
			err = r.count(line)
		default:
			err = r.entry(n, formats.Fields(line))
		}
		if err != nil {
			return nil, err
		}
	}
	if ended && r.Next() {
		r.opts.Warnf(r.Field(0), "trailing-text", `the text after \end\ was not read`)
	}
	switch {
	case r.Err() != nil:
		return nil, r.Err()
	case len(r.counts) == 0:
		return nil, in.Errorf(`expected \data\ and a line such as "ngram 1=100"; this is not an ARPA model`)
	}
	for i, c := range r.counts {
		switch found := len(r.model.Orders[i].LogProbs); {
		case found < c.n && !ended:
			return nil, c.at.Errorf(`found %d %d-grams and no \end\, expected %d; the file is cut short`, found, i+1, c.n)
		case found != c.n:
			r.opts.Warnf(c.at, "wrong-count", "found %d %d-grams, but the header announces %d", found, i+1, c.n)
		}
	}
	if !ended {
		r.opts.Warnf(r.At(0), "cut-short", `there is no \end\; the last line may be cut short`)
	}
	return &r.model, nil
}

func (r *reader) count(line string) error {
	m := countLine().FindStringSubmatch(line)
	if m == nil || m[1] != strconv.Itoa(len(r.counts)+1) {
		return r.Errorf(`found %.40q, expected "ngram %d=COUNT" or \1-grams:`, line, len(r.counts)+1)
	}
	n, err := strconv.Atoi(m[2])
	if err != nil || n > formats.MaxCount || len(r.counts) == MaxOrder {
		return r.Errorf("found %.40q, expected at most %d orders of at most %d entries", line, MaxOrder, formats.MaxCount)
	}
	r.counts = append(r.counts, count{n, r.Field(0)})
	r.model.Orders = append(r.model.Orders, ngram.Order{})
	return nil
}

func (r *reader) section(line string) (int, error) {
	m := sectionLine().FindStringSubmatch(line)
	if m == nil {
		return 0, r.Errorf(`found %.40q, expected \N-grams: or \end\`, line)
	}
	n, err := strconv.Atoi(m[1])
	if err != nil || n < 1 || n > len(r.counts) {
		return 0, r.Errorf(`found %.40s, but \data\ announces %d orders; add its "ngram N=COUNT" line`, line, len(r.counts))
	}
	return n, nil
}

func (r *reader) entry(n int, fields []string) error {
	if len(fields) != n+1 && len(fields) != n+2 {
		return r.Errorf("found %d fields, expected a log probability, %d words and perhaps a back-off weight", len(fields), n)
	}
	logProb, err := r.number(fields, 0, "log probability")
	var backoff float32
	if err == nil && len(fields) == n+2 {
		backoff, err = r.number(fields, n+1, "back-off weight")
	}
	if err != nil {
		return err
	}
	order := &r.model.Orders[n-1]
	if have := len(order.LogProbs); have == cap(order.LogProbs) {
		// Growing fourfold leaves little garbage, and stopping at the count little spare. The count alone may be false.
		more := max(min(3*have, r.counts[n-1].n-have), 0)
		order.Words, order.LogProbs, order.Backoffs = slices.Grow(order.Words, n*more), slices.Grow(order.LogProbs, more), slices.Grow(order.Backoffs, more)
	}
	for _, word := range fields[1 : n+1] {
		// Most files are sorted, so a word is often that of the line before.
		if at := len(order.Words) - n; at >= 0 && r.model.Vocabulary[order.Words[at]] == word {
			order.Words = append(order.Words, order.Words[at])
			continue
		}
		id, ok := r.index[word]
		if !ok {
			word, id = strings.Clone(word), int32(len(r.index))
			r.index[word] = id
			r.model.Vocabulary = append(r.model.Vocabulary, word)
		}
		order.Words = append(order.Words, id)
	}
	order.LogProbs, order.Backoffs = append(order.LogProbs, logProb), append(order.Backoffs, backoff)
	return nil
}

func (r *reader) number(fields []string, i int, what string) (float32, error) {
	v, ok := formats.ParseNumber(fields[i])
	switch {
	case ok && math.Abs(v) <= math.MaxFloat32:
		return float32(v), nil
	case i == 0 && len(fields) <= 3 && fields[1] == "<s>" && strings.EqualFold(fields[0], "-inf"):
		r.opts.Warnf(r.Field(0), "log-zero", "read the log probability of <s>, %s, as %d", fields[0], logZero)
		return logZero, nil
	}
	return 0, r.Field(i).Errorf("found %.40q, expected a finite %s (%d stands for zero)", fields[i], what, logZero)
}

// Write writes a model. A back-off weight of 0 is left out.
func Write(out *formats.Output, m *ngram.Model) error {
	for _, word := range m.Vocabulary {
		if word == "" || strings.ContainsAny(word, " \t\r\n") {
			return fmt.Errorf("an ARPA file cannot hold the word %q, which is empty or has a blank", word)
		}
	}
	fmt.Fprint(out, "\\data\\\n")
	for i, order := range m.Orders {
		fmt.Fprintf(out, "ngram %d=%d\n", i+1, len(order.LogProbs))
	}
	var line []byte
	for i, order := range m.Orders {
		fmt.Fprintf(out, "\n\\%d-grams:\n", i+1)
		for j, logProb := range order.LogProbs {
			line = appendLog(line[:0], logProb)
			separator := byte('\t')
			for _, word := range order.Words[j*(i+1) : (j+1)*(i+1)] {
				line, separator = append(append(line, separator), m.Vocabulary[word]...), ' '
			}
			var backoff float32
			if j < len(order.Backoffs) {
				backoff = order.Backoffs[j]
			}
			// HTK refuses a longer n-gram whose history has no weight, even of 0.
			if backoff != 0 || i < len(m.Orders)-1 {
				line = appendLog(append(line, '\t'), backoff)
			}
			_, _ = out.Write(append(line, '\n'))
		}
	}
	fmt.Fprint(out, "\n\\end\\\n")
	return nil
}

func appendLog(dst []byte, v float32) []byte {
	if math.IsInf(float64(v), -1) {
		v = logZero
	}
	return strconv.AppendFloat(dst, float64(v), 'f', -1, 32)
}
