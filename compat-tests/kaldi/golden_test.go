package kaldi_test

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/alignment"
	"github.com/accentkit/accentkit/formats/kaldi/model"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "scripts") }

func golden(name string) string { return filepath.Join("testdata", "golden", name) }
func input(name string) string  { return filepath.Join("testdata", "input", name) }

func collect[T formats.Item](t *testing.T, path string) []T {
	t.Helper()
	items, err := formats.Collect(formats.Read[T](path, formats.Options{}))
	if err != nil || len(items) == 0 {
		t.Fatalf("%s: %d items, %v", path, len(items), err)
	}
	return items
}

func TestWritesWhatKaldiWrites(t *testing.T) {
	for _, c := range []struct{ from, setting, value, want string }{
		{input("feats.txt"), "binary", "true", "feats.ark"},
		{golden("feats.ark"), "text", "true", "feats.txt"},
		{golden("feats.scp"), "", "", "feats.ark"},
		{golden("ranges.scp"), "", "", "ranges.ark"},
		{golden("packed1.ark"), "compression", "none", "unpacked1.ark"},
		{golden("packed2.ark"), "compression", "none", "unpacked2.ark"},
		{golden("packed3.ark"), "compression", "none", "unpacked3.ark"},
		{golden("packed5.ark"), "compression", "none", "unpacked5.ark"},
		{golden("packed1.ark"), "", "", "packed1.ark"},
		{golden("feats.ark"), "compression", "auto", "packed1.ark"},
		{golden("feats.ark"), "compression", "two-byte", "packed3.ark"},
		{golden("feats.ark"), "compression", "one-byte", "packed5.ark"},
		{golden("cmvn.ark"), "", "", "cmvn.ark"},
		{golden("global.cmvn"), "", "", "global.cmvn"},
		{input("vectors.txt"), "binary", "true", "vectors.ark"},
		{golden("vectors.ark"), "text", "true", "vectors.txt"},
		{golden("ali.ark"), "text", "true", "ali.txt"},
		{input("tree.txt"), "binary", "true", "tree"},
		{golden("tree"), "text", "true", "tree.txt"},
		{golden("final.mdl"), "", "", "final.mdl"},
		{golden("final.txt"), "", "", "final.txt"},
	} {
		_, got := rewrite(t, c.from, formats.Options{}.With(c.setting, c.value))
		if want := content(t, golden(c.want)); !bytes.Equal(got, want) {
			t.Errorf("%s with %s=%s:\n got %q\nwant %q", c.from, c.setting, c.value, got, want)
		}
	}
}

func logLikelihood(st *hmm.State, frame []float32) float64 {
	var terms []float64
	for _, c := range st.Streams[0].Components {
		if c.Gaussian == nil {
			continue
		}
		sum := float64(c.Gaussian.GConst)
		for i, x := range frame {
			d := float64(x - c.Gaussian.Mean.Values[i])
			sum += d * d / float64(c.Gaussian.Variance.Values[i])
		}
		terms = append(terms, math.Log(float64(c.Weight))-sum/2)
	}
	top, total := slices.Max(terms), 0.0
	for _, term := range terms {
		total += math.Exp(term - top)
	}
	return top + math.Log(total)
}

func TestLikelihoodsAreKaldis(t *testing.T) {
	states := collect[*hmm.Set](t, golden("final.mdl"))[0].States()
	likes := collect[*feature.Matrix](t, golden("likes.ark"))
	if len(states) != likes[0].Dim {
		t.Fatalf("%d states, want %d", len(states), likes[0].Dim)
	}
	for u, m := range collect[*feature.Matrix](t, golden("feats.ark")) {
		for _, st := range states {
			pdf, _ := strconv.Atoi(strings.TrimPrefix(st.Name, "pdf"))
			for f := range m.Frames() {
				if got, want := logLikelihood(st, m.Frame(f)), float64(likes[u].Frame(f)[pdf]); math.Abs(got-want) > 1e-4 {
					t.Errorf("%s, frame %d, %s: %g, want %g", m.Name, f, st.Name, got, want)
				}
			}
		}
	}
}

func TestAlignmentsAreKaldis(t *testing.T) {
	transitions, err := model.LoadTransitions(golden("final.mdl"), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	pdfs, got := collect[*alignment.Vector](t, golden("pdfs.ark")), ""
	for u, v := range collect[*alignment.Vector](t, golden("ali.ark")) {
		for f, id := range v.Values {
			if pdf := transitions.Pdf(id); pdf != pdfs[u].Values[f] {
				t.Errorf("%s, frame %d: pdf %d, want %d", v.Name, f, pdf, pdfs[u].Values[f])
			}
		}
		segments, err := transitions.Segments(v.Values)
		if err != nil {
			t.Fatal(err)
		}
		var pairs []string
		for _, s := range segments {
			pairs = append(pairs, fmt.Sprint(s.Phone, s.End-s.Start))
		}
		got += v.Name + " " + strings.Join(pairs, " ; ") + " \n"
	}
	if want := string(content(t, golden("lengths.txt"))); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
