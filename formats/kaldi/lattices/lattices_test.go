package lattices_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/randomlattice"
	"github.com/accentkit/accentkit/formats/kaldi/lattices"
	"github.com/accentkit/accentkit/formats/lattice"
)

const (
	sample = "7 \n0\t1\t3\t1.5,20,2_4\n0\t2\t4\t2,21,2_4\n1\t0.5,3,6\n2\t3\t0\t0,0,6\n3\n\n1 \n0\t1\t5\n1\n\n"
	plain  = "u-1 \n0\t1\t2\t3\t1.5,20\n1\t2\t0\t0\n2\t1,0\n\n"
)

func input(text string) *formats.Input {
	in, err := formats.NewInput(strings.NewReader(text), "x", formats.Options{})
	if err != nil {
		in, _ = formats.NewInput(strings.NewReader(""), "x", formats.Options{})
	}
	return in
}

func read(text string) ([]*lattice.Lattice, error) {
	return formats.Collect(lattices.Read(input(text)))
}

func write(specifier string, all ...*lattice.Lattice) (string, error) {
	var b bytes.Buffer
	err := formats.Write(specifier, "kaldi-lattice", formats.Values(all...), formats.Options{Stdout: &b})
	return b.String(), err
}

func TestUntidyTextReadsAlike(t *testing.T) {
	for _, text := range []string{
		sample,
		strings.ReplaceAll(sample, "\n", "\r\n"),
		strings.ReplaceAll(sample, "\n", "\n\n"),
		strings.ReplaceAll(sample, "\n", "  \n  "),
		strings.ReplaceAll(strings.ReplaceAll(sample, " ", ""), "\t", "   "),
		"\xef\xbb\xbf" + strings.TrimSpace(sample),
	} {
		all, err := read(text)
		if got, _ := write("ark,t:-", all...); err != nil || got != sample {
			t.Errorf("%q became %q (%v)", text, got, err)
		}
		if f, err := formats.Detect(input(text)); err != nil || f.Name != "kaldi-lattice" {
			t.Errorf("%q was detected as %v (%v)", text, f, err)
		}
	}
}

func TestFaults(t *testing.T) {
	all, _ := read(sample)
	binary, _ := write("ark:-", all...)
	for text, want := range map[string]string{
		strings.Replace(sample, "1.5", "nan", 1):        `x:2:1: in "7": found the weight "nan,20,2_4"`,
		strings.Replace(sample, "2_4", "2__4", 1):       "joined by _",
		strings.Replace(sample, "0\t2", "0\t999999", 1): "numbered from 0",
		sample[:20]:                            "cut short",
		sample[:20] + plain[5:]:                "mixes",
		binary[:len(binary)-3]:                 "cut short",
		strings.Replace(binary, "44", "88", 1): "expected a lattice",
		strings.Replace(binary, "\x00\x00\xc0\x3f", "\x00\x00\xc0\x7f", 1): "found the costs NaN",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

// A lattice from HTK keeps its times and ranks its paths alike.
func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := randomlattice.Draw(t, "", "1", "2", "30")
		l.LanguageScale, l.WordPenalty = 16, -20
		text, err := write(rapid.SampledFrom([]string{"ark:-", "ark,t:-"}).Draw(t, "form"), l)
		again, readErr := read(text)
		if err != nil || readErr != nil {
			t.Fatal(err, readErr)
		}
		m := again[0]
		m.LanguageScale = 16
		want, _ := l.BestPaths(4, nil)
		got, _ := m.BestPaths(4, nil)
		if !slices.EqualFunc(want, got, func(a, b lattice.Path) bool { return math.Abs(a.Score-b.Score) < 1e-3 }) {
			t.Fatalf("got %v, want %v", got, want)
		}
		if !m.Folded || !slices.EqualFunc(l.Nodes, m.Nodes, func(a, b lattice.Node) bool { return a.Time == b.Time }) {
			t.Fatalf("times %v became %v", l.Nodes, m.Nodes)
		}
	})
}

// More entries than are held back, in the order of sort, where 10 comes before 2.
func TestLongNBestStreams(t *testing.T) {
	var b strings.Builder
	frames := strings.Repeat("2_", 999) + "2"
	for u := range 600 {
		for _, rank := range []int{1, 10, 2, 3, 4, 5, 6, 7, 8, 9} {
			fmt.Fprintf(&b, "s-%d-%d\n0 1 %d 1,1,%s\n1\n\n", u, rank, rank, frames)
		}
	}
	n := 0
	for list, err := range lattices.ReadNBest(input(b.String())) {
		if err != nil || list.Name != fmt.Sprint("s-", n) || len(list.Hypotheses) != 10 || list.Hypotheses[9].Names()[0] != "10" {
			t.Fatal(n, err)
		}
		n++
	}
	if n != 600 {
		t.Fatal(n)
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range []string{sample, plain} {
		all, _ := read(text)
		binary, _ := write("ark:-", all...)
		f.Add(text)
		f.Add(binary)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = formats.Detect(input(text))
		_, _ = formats.Collect(lattices.ReadNBest(input(text)))
		_, _ = formats.Collect(lattices.ReadLinear(input(text)))
		all, err := read(text)
		if err != nil {
			return
		}
		for _, l := range all {
			l.Check(func(formats.Problem) {})
		}
		if first, err := write("ark:-", all...); err == nil {
			again, err := read(first)
			if second, _ := write("ark:-", again...); err != nil || second != first {
				t.Fatalf("%q became %q (%v)", first, second, err)
			}
		}
	})
}
