package slf_test

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/slf"
	"github.com/accentkit/accentkit/formats/internal/randomlattice"
	"github.com/accentkit/accentkit/formats/lattice"
)

const (
	short  = "VERSION=1.0\nU=a.plp\nN=2 L=1\nI=0 t=0\nI=1 t=0.5 W=\\'em v=2\nJ=0 S=0 E=1 a=-2 l=-1 d=:a:,0.2,-1:m,0.3,-1: p=0.5\n"
	nested = "SUBLAT=digit\nN=2 L=1\nI=0 W=ONE\nI=1 W=TWO\nJ=0 S=0 E=1\n.\nN=3 L=2\nI=0 L=digit\nI=1 L=digit\nI=2 W=END\nJ=0 S=0 E=1\nJ=1 S=1 E=2\n"
)

func read(text string) ([]*lattice.Lattice, error) {
	in, err := formats.NewInput(strings.NewReader(text), "x.lat", formats.Options{})
	if err != nil {
		return nil, err
	}
	return formats.Collect(slf.Read(in))
}

// differences writes lattices, reads them back and compares.
func differences(all ...*lattice.Lattice) []string {
	var b bytes.Buffer
	if err := formats.Write("-", "htk-slf", formats.Values(all...), formats.Options{Stdout: &b}); err != nil {
		return []string{err.Error()}
	}
	again, err := read(b.String())
	if err != nil || len(again) != len(all) {
		return []string{fmt.Sprint(len(again), err, b.String())}
	}
	c := formats.Comparison{Tolerance: 1e-6}
	for i, l := range all {
		l.Compare(again[i], &c)
	}
	return c.Differences
}

func TestSpellingsReadAlike(t *testing.T) {
	want, err := read(short)
	if err != nil {
		t.Fatal(err)
	}
	if a := want[0].Arcs[0]; want[0].Name != "a" || a.Segments[0].Name != "a:" || a.Fields[0].Value != "0.5" {
		t.Fatalf("read %+v", want[0])
	}
	for _, text := range []string{
		"# note\nUTTERANCE=a.plp\nLINKS=1 NODES=2\nJ=0 START=0 END=1 acoustic=-2 language=-1 div=:a:,0.2,-1:m,0.3,-1: p=0.5\nI=1 time=0.5 WORD='em var=2\nI=0 time=0",
		"U=a.plp\r\nN=2\tL=1\r\n\r\nI=0 t=0\r\nt=.5 I=1\r\nJ=0 S=0 E=1 W=\"'em\" v=2 a=-2 l=-1 d=:a:,0.2,-1:m,0.3,-1: p=0.5\r\n",
		"U=a.plp base=0 tscale=0.01\nN=2 L=1\nI=0 t=0\nI=1 t=50 W=\\047em v=2\nJ=0 S=0 E=1 a=0.1353353 l=0.3678794 d=:a:,20,0.3678794:m,30,0.3678794: p=0.5\n",
	} {
		got, err := read(text)
		if err != nil {
			t.Fatal(err)
		}
		c := formats.Comparison{Tolerance: 1e-6}
		if want[0].Compare(got[0], &c); c.Differences != nil {
			t.Errorf("%q: %q", text, c.Differences)
		}
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"a=-2", "a=nan", "x.lat:6:13: found a=nan, expected a finite number"},
		{"E=1", "E=2", "x.lat:6:9: found E=2, expected a whole number below 2"},
		{"L=1", "L=900000000", "cut short"},
		{"N=2", "N=900000000", "does not fit N=900000000"},
		{"I=1", "I=0", "x.lat:5: I=0 was already defined on line 4"},
		{"v=2", "two words", "expected name=value"},
		{"v=2", "L=none", "defined earlier"},
		{"N=2 L=1\n", "", "numbers of nodes and links first"},
	} {
		if _, err := read(strings.Replace(short, c.old, c.new, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.new, err, c.want)
		}
	}
}

func TestSubLattices(t *testing.T) {
	all, err := read(nested + short)
	if err != nil || len(all) != 2 {
		t.Fatal(all, err)
	}
	flat, _ := all[0].Flatten()
	if p, err := flat.BestPath(); err != nil || !slices.Equal(flat.Words(p), strings.Fields("ONE TWO ONE TWO END")) {
		t.Error(flat.Words(p), err)
	}
	if d := differences(all...); d != nil {
		t.Error(d)
	}
}

func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := randomlattice.Draw(t, "", "'em", `r\`, "two words", "a=b", "我", "\xb5", "#1", `"`)
		l.LanguageScale = rapid.Float64Range(0, 30).Draw(t, "scale")
		if d := differences(l); d != nil {
			t.Fatal(d)
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add(short)
	f.Add(nested)
	f.Add("N=1 L=0\nI~\x00\x00\x00\x00 t~\x00\x00\x00\x00 W=A\n")
	f.Fuzz(func(t *testing.T, text string) {
		all, err := read(text)
		if err != nil {
			return
		}
		for _, l := range all {
			l.Check(func(formats.Problem) {})
			if flat, err := l.Flatten(); err == nil {
				_, _ = flat.BestPaths(3, nil)
			}
		}
		if d := differences(all...); d != nil && !strings.Contains(d[0], "expected a finite one") {
			t.Fatal(d)
		}
	})
}

func ExampleWrite() {
	l := lattice.New("yes")
	l.Nodes = []lattice.Node{{Time: -1}, {Time: -1, Word: "YES"}}
	l.Arcs, l.End = []lattice.Arc{{From: 0, To: 1, Language: -0.693147}}, 1
	var b strings.Builder
	out := formats.NewOutput(&b, "example", formats.Options{})
	if err := slf.Write(out, l, slf.Style{Round: true}); err != nil || out.Commit() != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	for line := range strings.Lines(b.String()) {
		fmt.Println(strings.Join(strings.Fields(line), " "))
	}
	// Output:
	// VERSION=1.0
	// N=2 L=1
	// I=0 W=!NULL
	// I=1 W=YES
	// J=0 S=0 E=1 l=-0.69
}
