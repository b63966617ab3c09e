package score

import (
	"cmp"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/accentkit/accentkit/transforms/score"
)

// counts is the JSON form of [score.Counts].
type counts struct {
	Speaker        string  `json:"speaker,omitempty"`
	Words          int     `json:"words"`
	Hits           int     `json:"hits"`
	Substitutions  int     `json:"substitutions"`
	Deletions      int     `json:"deletions"`
	Insertions     int     `json:"insertions"`
	WER            float64 `json:"wer"`
	Sentences      int     `json:"sentences"`
	SentenceErrors int     `json:"sentence_errors"`
}

func newCounts(speaker string, c score.Counts) counts {
	return counts{speaker, c.Words(), c.Hits, c.Substitutions, c.Deletions, c.Insertions, c.WER(), c.Sentences, c.WrongSentences}
}

type report struct {
	counts
	Missing  int         `json:"missing"` // references without a hypothesis
	Speakers []counts    `json:"speakers,omitempty"`
	Errors   []confusion `json:"errors,omitempty"`
	Against  *comparison `json:"against,omitempty"`
}

type confusion struct {
	Ref   string `json:"ref"`
	Hyp   string `json:"hyp"`
	Count int    `json:"count"`
}

type comparison struct {
	counts
	Difference  float64 `json:"difference"`
	Low         float64 `json:"low"`
	High        float64 `json:"high"`
	Better      float64 `json:"probability_better"`
	Significant bool    `json:"significant"`
	Unit        string  `json:"resampled"`
	Groups      int     `json:"groups"`
}

func (s *scoring) newReport(results [][]score.Result, confusions score.Confusions, missing []string) (*report, error) {
	r := &report{counts: newCounts("", score.Total(results[0])), Missing: len(missing)}
	unit := "utterances"
	if results[0][0].Speaker != "" {
		unit = "speakers"
		for _, speaker := range score.BySpeaker(results[0]) {
			r.Speakers = append(r.Speakers, newCounts(speaker.Name, speaker.Counts))
		}
	}
	errors := confusions.Errors()
	for _, p := range errors[:min(s.Errors, len(errors))] {
		r.Errors = append(r.Errors, confusion{p.Ref, p.Hyp, confusions[p]})
	}
	if len(results) == 1 {
		return r, nil
	}
	d, err := score.Compare(results[0], results[1])
	r.Against = &comparison{newCounts("", score.Total(results[1])), d.WER, d.Low, d.High, d.Better, d.Significant(), unit, d.Groups}
	return r, err
}

func (c counts) String() string {
	return fmt.Sprintf("WER %.2f%% (%d substitutions, %d deletions, %d insertions in %d words); %d of %d sentences wrong",
		c.WER, c.Substitutions, c.Deletions, c.Insertions, c.Words, c.SentenceErrors, c.Sentences)
}

func (r *report) print(w io.Writer, against string) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	if r.Speakers != nil {
		fmt.Fprintln(table, "speaker\twords\tsub\tdel\tins\tWER\t")
		for _, c := range r.Speakers {
			fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%d\t%.2f\t\n", c.Speaker, c.Words, c.Substitutions, c.Deletions, c.Insertions, c.WER)
		}
		fmt.Fprintln(table)
	}
	if r.Errors != nil {
		fmt.Fprintln(table, "count\tsaid\trecognised\t")
		for _, c := range r.Errors {
			fmt.Fprintf(table, "%d\t%s\t%s\t\n", c.Count, cmp.Or(c.Ref, "(nothing)"), cmp.Or(c.Hyp, "(nothing)"))
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // a failed write fails the command
	fmt.Fprintln(w, r.counts)
	c := r.Against
	if c == nil {
		return
	}
	fmt.Fprintf(w, "against %s: %s\n", against, c.counts)
	verdict := "not significant"
	switch {
	case c.Groups < 2:
		fmt.Fprintf(w, "difference %+.2f points; a confidence interval needs several %s\n", c.Difference, c.Unit)
		return
	case c.Significant && c.Difference < 0:
		verdict = "significantly better"
	case c.Significant:
		verdict = "significantly worse"
	}
	fmt.Fprintf(w, "difference %+.2f points, 95%% confidence interval %+.2f to %+.2f over %d %s: %s\n", c.Difference, c.Low, c.High, c.Groups, c.Unit, verdict)
}
