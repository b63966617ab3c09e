package network

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/bigram"
	"github.com/accentkit/accentkit/formats/htk/dict"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/network"
)

type hlstats struct {
	Bigram       string        `short:"b" placeholder:"FILE" help:"Write a bigram."`
	Logical      *int          `short:"c" placeholder:"N" help:"List the labels that occur at most N times."`
	Durations    bool          `short:"d" help:"List each label's durations, in milliseconds."`
	MatrixFloor  float64       `short:"f" placeholder:"P" help:"The least probability in a matrix bigram."`
	HashSize     int           `short:"h" hidden:""` // changes no result
	Cover        string        `short:"l" placeholder:"FILE" help:"Write a list of the labels that occur."`
	Backoff      bool          `short:"o" help:"Make the bigram a back-off one, in the ARPA format."`
	Physical     *int          `short:"p" placeholder:"N" help:"List the physical models that occur at most N times."`
	Ends         htkcli.Groups `short:"s" least:"2" placeholder:"START END" help:"The first and last label of each sentence (default: !ENTER !EXIT)."`
	Threshold    int           `short:"t" placeholder:"N" help:"Leave out the pairs that occur at most N times."`
	UnigramFloor float64       `short:"u" default:"1" placeholder:"N" help:"The least count of a word in a back-off bigram."`
	Format       string        `short:"G" placeholder:"FORMAT" help:"The format of the labels: HTK or TIMIT."`
	MLFs         []string      `short:"I" name:"mlf" sep:"none" placeholder:"MLF" help:"Look for label files in this MLF."`
	Extension    string        `short:"X" placeholder:"EXT" help:"The extension of label files (default: as they are named)."`

	physical  map[string]string
	counts    *network.Counts
	durations map[string]*durations
}

type durations struct {
	n                      int
	sum, shortest, longest float64
}

func (h *hlstats) Run(call *htkcli.Call) error {
	scope := call.Config.For("HLSTATS")
	smoothing := network.Smoothing{Discount: scope.Float("DISCOUNT", 0.5), Threshold: h.Threshold, Floor: h.UnigramFloor}
	escapes, err := octal(call)
	if err := cmp.Or(err, scope.Err(), h.readList(call)); err != nil {
		return err
	}
	words := h.counts.Words()
	switch {
	case !(smoothing.Discount >= 0 && smoothing.Discount < float64(h.Threshold+1)) || h.Threshold < 0:
		return cli.Usagef("DISCOUNT must be at least 0, and less than one more than -t")
	case !(h.UnigramFloor >= 0 && h.UnigramFloor < 1e9):
		return cli.Usagef("-u must be a count that is not negative")
	case !(h.MatrixFloor >= 0 && h.MatrixFloor*float64(len(words)-1) <= 1):
		return cli.Usagef("-f must lie between 0 and 1/%d", len(words)-1)
	}
	if err := h.count(call); err != nil {
		return err
	}
	h.report(call)
	if h.Cover != "" {
		err = formats.WriteFile(h.Cover, call.Options(), func(out *formats.Output) error {
			for i, word := range words {
				if h.counts.Count(i) > 0 && h.physical[word] != "" {
					_, _ = out.Write(append(dict.Style{}.AppendName(nil, word), '\n'))
				}
			}
			return nil
		})
	}
	if err != nil || h.Bigram == "" {
		return err
	}
	return formats.WriteFile(h.Bigram, call.Options().Filtered(ngram.DataKind), func(out *formats.Output) error {
		if h.Backoff {
			bigram.WriteBackoff(out, h.counts.Backoff(smoothing), escapes)
		} else {
			bigram.WriteMatrix(out, words, func(i int) []float32 { return h.counts.Row(i, h.MatrixFloor) }, escapes)
		}
		return nil
	})
}

// readList takes a list of words, a tied list or a dictionary.
func (h *hlstats) readList(call *htkcli.Call) error {
	var list *lexicon.Lexicon
	if err := with(call, call.Args[0], hmm.ListKind, func(in *formats.Input) (err error) {
		in.Options = in.Options.With("probabilities", "no")
		list, err = dict.Read(in)
		return err
	}); err != nil {
		return err
	}
	h.physical, h.durations = map[string]string{}, map[string]*durations{}
	for _, p := range list.Entries {
		if h.physical[p.Word] = p.Word; len(p.Phones) == 1 {
			h.physical[p.Word] = p.Phones[0]
		}
	}
	start, end := pair(h.Ends, "!ENTER", "!EXIT")
	if start == end {
		return cli.Usagef("-s needs two different labels")
	}
	h.counts = network.NewCounts(slices.Collect(maps.Keys(h.physical)), start, end)
	return nil
}

func (h *hlstats) count(call *htkcli.Call) error {
	finder, err := labels.NewFinder(h.MLFs, "", "", call.Options())
	if err != nil {
		return err
	}
	if err := cmp.Or(finder.Configure(call.Config), finder.SetFormat(h.Format)); err != nil {
		return err
	}
	words := h.counts.Words()
	unknown, example := 0, ""
	for _, path := range call.Args[1:] {
		for u, err := range finder.Each(path, h.Extension) {
			if err != nil {
				return err
			}
			if len(u.Labels()) == 0 {
				call.Warn(formats.Problem{Code: "empty-utterance", Message: "skipped " + u.Name + ", which has no labels"})
				continue
			}
			h.counts.Add(transcript.Names(u.Labels()))
			for _, l := range u.Labels() {
				switch {
				case l.Name == words[0] || l.Name == words[len(words)-1]:
				case h.physical[l.Name] == "":
					unknown, example = unknown+1, cmp.Or(example, l.Name)
				case h.Durations && l.End != transcript.NoTime:
					h.time(l.Name, (l.End-l.Start).Seconds()*1000)
				}
			}
		}
	}
	if unknown > 0 {
		call.Warnf("ignored %d labels that are not in %s, such as %q", unknown, call.Args[0], example)
	}
	return nil
}

func (h *hlstats) time(name string, ms float64) {
	d := cmp.Or(h.durations[name], &durations{shortest: ms})
	h.durations[name] = &durations{d.n + 1, d.sum + ms, min(d.shortest, ms), max(d.longest, ms)}
}

// right aligns by bytes, as HTK does.
func right(name string) string { return strings.Repeat(" ", max(12-len(name), 0)) + name }

func (h *hlstats) report(call *htkcli.Call) {
	logical, physical := map[string]int{}, map[string]int{}
	for i, word := range h.counts.Words() {
		logical[word] = h.counts.Count(i)
		physical[cmp.Or(h.physical[word], word)] += logical[word]
	}
	if h.Durations {
		call.Printf("\nDuration Statistics:\n       Label   Count  AveDur  MinDur  MaxDur\n")
		for _, word := range h.counts.Words() {
			call.Printf("%s %7d", right(word), logical[word])
			if d := h.durations[word]; d != nil {
				call.Printf("%8.1f%8.1f%8.1f", d.sum/float64(d.n), d.shortest, d.longest)
			}
			call.Printf("\n")
		}
		call.Printf("\n")
	}
	rarest := func(counts map[string]int, most int) []string {
		names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[a]-counts[b], strings.Compare(a, b)) })
		return slices.DeleteFunc(names, func(name string) bool { return counts[name] > most })
	}
	if h.Logical != nil {
		call.Printf("\nLogical Model Counts:\n       Label   LCount   PCount\n")
		for _, word := range rarest(logical, *h.Logical) {
			call.Printf("%s %8d %8d\n", right(word), logical[word], physical[cmp.Or(h.physical[word], word)])
		}
	}
	if h.Physical != nil {
		call.Printf("\nPhysical Model Counts:\n       Label   PCount\n")
		for _, name := range rarest(physical, *h.Physical) {
			call.Printf("%s %8d\n", right(name), physical[name])
		}
	}
	if h.Logical != nil || h.Physical != nil {
		call.Printf("\n")
	}
}
