package hresults

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/accentkit/accentkit/transforms/score"
)

// page lays out HResults's report, which recipes parse.
type page struct {
	w          io.Writer
	nist, wide bool
	ref        string
	recs       []string
	started    bool
}

const (
	boxWidth   = 61
	recsListed = 5
)

func (p *page) printf(format string, args ...any) { fmt.Fprintf(p.w, format, args...) }

func (p *page) bar(fill byte, title string) {
	width := 67
	if p.wide {
		width = 78
	}
	if title != "" {
		title = " " + title + " "
	}
	left := (width - len(title) - 1) / 2
	p.printf("%s%s%s\n", strings.Repeat(string(fill), left), title, strings.Repeat(string(fill), width-len(title)-left))
}

func (p *page) rule(left, fill, right string) {
	p.printf("    %s%s%s\n", left, strings.Repeat(fill, boxWidth), right)
}

// boxed pads by bytes, as HTK does.
func (p *page) boxed(text string) {
	p.printf("    | %s%s|\n", text, strings.Repeat(" ", max(boxWidth-1-len(text), 0)))
}

// heading starts the report, once.
func (p *page) heading() {
	if p.started {
		return
	}
	p.started = true
	date, recs := time.Now().Format(time.ANSIC), p.recs[:min(len(p.recs), recsListed)]
	if !p.nist {
		p.bar('=', "HTK Results Analysis")
		p.printf("  Date: %s\n  Ref : %s\n  Rec : %s\n", date, p.ref, strings.Join(recs, "\n      : "))
		return
	}
	p.rule(",", "-", ".")
	p.boxed("HTK Results Analysis at " + date)
	p.boxed("Ref: " + p.ref)
	p.boxed("Rec: " + recs[0])
	for _, rec := range recs[1:] {
		p.boxed("   : " + rec)
	}
}

// percent takes an empty total for one, where HTK prints nan.
func percent(part, total int) float64 { return 100 * float64(part) / float64(max(total, 1)) }

func shares(c score.Counts) string {
	n := c.Words()
	return fmt.Sprintf("%6.2f%7.2f%7.2f%7.2f%7.2f",
		percent(c.Hits, n), percent(c.Substitutions, n), percent(c.Deletions, n), percent(c.Insertions, n), percent(c.Errors(), n))
}

func tally(c score.Counts) string {
	return fmt.Sprintf("%6.2f(%6.2f)  [H=%4d, D=%3d, S=%3d, I=%3d, N=",
		percent(c.Hits, c.Words()), percent(c.Hits-c.Insertions, c.Words()), c.Hits, c.Deletions, c.Substitutions, c.Insertions)
}

func (p *page) file(r score.Result) {
	if !p.started {
		if p.heading(); p.nist {
			p.rule("|", "-", "|")
			p.boxed("     FILE       |  Corr    Sub    Del    Ins    Err")
		} else {
			p.bar('-', "File Results")
		}
	}
	if p.nist {
		p.rule("|", "-", "|")
		p.printf("    |%16s | %s        |\n", r.Name, shares(r.Counts))
	} else {
		p.printf("%s:  %s%3d]\n", r.Name, tally(r.Counts), r.Words())
	}
}

func (p *page) alignment(refName, hypName string, pairs []score.Pair) {
	var ref, hyp strings.Builder
	for _, pair := range pairs {
		width := max(len(pair.Ref), len(pair.Hyp)) + 1
		ref.WriteString(pair.Ref + strings.Repeat(" ", width-len(pair.Ref)))
		hyp.WriteString(pair.Hyp + strings.Repeat(" ", width-len(pair.Hyp)))
	}
	p.printf("Aligned transcription: %s vs %s\n LAB: %s\n REC: %s\n", refName, hypName, &ref, &hyp)
}

const nistColumns = "# Snt |  Corr    Sub    Del    Ins    Err  S. Err"

func (p *page) nistRow(name string, c score.Counts) {
	p.printf("    |%8s | %4d  | %s %6.2f |\n", name, c.Sentences, shares(c), percent(c.WrongSentences, c.Sentences))
}

func (p *page) speakers(speakers []score.Result) {
	if p.nist {
		p.rule("|", "-", "|")
		p.boxed("   SPKR | " + nistColumns)
	} else {
		p.bar('-', "Speaker Results")
		p.printf("spkr: %%Corr( %%Acc )  [ Hits, Dels, Subs, Ins, #Words] %%S.Corr [ #Sent ]\n")
		p.bar('-', "")
	}
	for _, s := range speakers {
		if p.nist {
			p.rule("|", "-", "|")
			p.nistRow(s.Name, s.Counts)
		} else {
			p.printf("%s: %s%4d] %6.2f [N=%3d]\n", s.Name, tally(s.Counts), s.Words(), percent(s.Sentences-s.WrongSentences, s.Sentences), s.Sentences)
		}
	}
}

func (p *page) overall(c score.Counts, sentence, word string) {
	if p.nist {
		if p.rule("|", "=", "|"); !p.wide {
			p.boxed("          " + nistColumns)
			p.rule("|", "-", "|")
		}
		p.nistRow("Sum/Avg", c)
		p.rule("`", "-", "'")
		return
	}
	right := c.Sentences - c.WrongSentences
	p.bar('-', "Overall Results")
	p.printf("%s: %%Correct=%.2f [H=%d, S=%d, N=%d]\n", sentence, percent(right, c.Sentences), right, c.WrongSentences, c.Sentences)
	p.printf("%s: %%Corr=%.2f, Acc=%.2f [H=%d, D=%d, S=%d, I=%d, N=%d]\n", word,
		percent(c.Hits, c.Words()), percent(c.Hits-c.Insertions, c.Words()), c.Hits, c.Deletions, c.Substitutions, c.Insertions, c.Words())
}

// inListOrder returns the labels that occur: those of the list in its order,
// then any others.
func inListOrder(occurs map[string]bool, listed []string) []string {
	var ordered []string
	for _, name := range slices.Concat(listed, slices.Sorted(maps.Keys(occurs))) {
		if occurs[name] && name != "" {
			ordered, occurs[name] = append(ordered, name), false
		}
	}
	return ordered
}

func (p *page) matrix(confusions score.Confusions, listed []string, nameLength, words int) {
	said, recognised, cells := map[string]bool{}, map[string]bool{}, map[[2]string]int{}
	for pair, n := range confusions {
		said[pair.Ref], recognised[pair.Hyp], cells[[2]string{pair.Ref, pair.Hyp}] = true, true, n
	}
	rows, columns := inListOrder(said, listed), inListOrder(recognised, listed)
	longest := 1
	for _, name := range slices.Concat(listed, columns) {
		longest = max(longest, min(len(name), nameLength))
	}
	p.bar('-', "Confusion Matrix")
	for i := range longest {
		line := []byte("     ")
		for _, name := range columns {
			if line = append(line, "    "...); i < len(name) {
				line[len(line)-2] = name[i]
			}
		}
		if i == longest-1 {
			line = append(line, " Del [ %c / %e]"...)
		}
		p.printf("%s\n", line)
	}
	for _, ref := range rows {
		title, total, hits := ref[:min(len(ref), 4)], 0, cells[[2]string{ref, ref}]
		p.printf("%s%s ", strings.Repeat(" ", 4-len(title)), title)
		for _, hyp := range columns {
			n := cells[[2]string{ref, hyp}]
			if total += n; n < 100 {
				p.printf(" %2d ", n)
			} else {
				p.printf("%4d", n)
			}
		}
		if p.printf("%4d", cells[[2]string{ref, ""}]); total > hits {
			p.printf(" [%4.1f/%3.1f]", percent(hits, total), percent(total-hits, words))
		}
		p.printf("\n")
	}
	p.printf("Ins ")
	for _, hyp := range columns {
		p.printf("%4d", cells[[2]string{"", hyp}])
	}
	p.printf("\n")
}
