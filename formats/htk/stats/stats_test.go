package stats_test

import (
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/internal/roundtrip"
	"github.com/accentkit/accentkit/formats/htk/stats"
)

const (
	codec  = roundtrip.Codec[*hmm.Statistics](stats.Format)
	sample = "   1       \"k-ae+t\"   12   40.500000 1061.250000\n"
)

func TestRead(t *testing.T) {
	s, err := codec.Read(sample)
	if err != nil || s.Models[0].Examples != 12 || s.Models[0].Occupancy[1] != 1061.25 || codec.Check(t, s) != sample {
		t.Errorf("read %v, %v", s, err)
	}
	codec.Refuses(t, map[string]string{`1 "a" 3 nan`: "1:9: found \"nan\"", `1 "a" 3`: "ends early", `"a" 3 1 1`: "the line's number"})
}

func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		s := &hmm.Statistics{}
		for i, name := range rapid.SliceOf(rapid.String()).Draw(r, "names") {
			occupancy := rapid.SliceOfN(rapid.Float64Range(0, 1e9), 1, 4).Draw(r, "occupancy")
			s.Models = append(s.Models, hmm.ModelStatistics{Name: name + "." + strconv.Itoa(i), Examples: i, Occupancy: occupancy})
		}
		codec.Check(t, s)
	})
}

func FuzzRead(f *testing.F) { codec.Fuzz(f, sample) }
