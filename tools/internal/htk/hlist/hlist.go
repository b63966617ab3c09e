package hlist

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/tools/speech"
)

type hlist struct {
	Discrete  bool   `short:"d" help:"List as VQ symbols; the file must be DISCRETE."`
	End       int    `short:"e" default:"-1" placeholder:"N" help:"End at sample N."`
	Header    bool   `short:"h" help:"Print the source's header."`
	Items     int    `short:"i" default:"10" placeholder:"N" help:"Print N values on a line."`
	Streams   int    `short:"n" default:"1" placeholder:"N" help:"Split each frame into N streams."`
	Structure bool   `short:"o" help:"Name each value of a frame."`
	Play      bool   `short:"p" hidden:""`
	Raw       bool   `short:"r" help:"Print the values alone."`
	Start     int    `short:"s" placeholder:"N" help:"Start at sample N, counted from 0."`
	Target    bool   `short:"t" help:"Print the header after conversion."`
	NoData    bool   `short:"z" help:"Print no values."`
	Format    string `short:"F" placeholder:"FORMAT" help:"The format of the files."`

	out   *bufio.Writer
	width int
}

func (h *hlist) Run(call *htkcli.Call) error {
	switch {
	case h.Play:
		return cli.Usagef("-p (playback) is not supported")
	case h.Items < 1 || h.Items > 1000 || h.Start < 0:
		return cli.Usagef("-i must be from 1 to 1000, and -s must not be negative")
	}
	source, err := speech.FromArgs(call.Args, speech.Options{Files: call.Options(), Config: call.Config, Format: h.Format})
	if err != nil {
		return err
	}
	h.out = bufio.NewWriter(call.Stdout)
	defer func() { _ = h.out.Flush() }() // a failed write fails the command
	for u, err := range source.All() {
		if err != nil {
			return err
		}
		d, err := u.Read()
		if err != nil {
			return err
		}
		if d.Audio != nil && !source.Analyses() {
			h.listSamples(u.Path, d)
			continue
		}
		m, err := u.Convert(d)
		if err != nil {
			return err
		}
		if err := h.listFrames(u.Path, d, m); err != nil {
			return fmt.Errorf("%s: %w", u.Path, err)
		}
	}
	return nil
}

func (h *hlist) bar(title string) {
	if !h.Raw {
		dashes := max(h.width-len(title)-2, 0)
		fmt.Fprintf(h.out, "%s %s %s\n", strings.Repeat("-", dashes/2), title, strings.Repeat("-", dashes-dashes/2))
	}
}

func (h *hlist) header(title string, d speech.Data) {
	bytes, values := 2, 1
	if d.Features != nil {
		values = d.Features.Dim
		if bytes = 4 * values; d.Kind().Has(feature.Compressed) || d.Kind().Base() == feature.Discrete || d.Kind().Base() == feature.IRefC {
			bytes /= 2
		}
	}
	h.bar(title)
	gap := ""
	if h.width < 60 { // too narrow for two columns
		gap = "\n"
	}
	fmt.Fprintf(h.out, "  Sample Bytes:  %-7d%s  Sample Kind:   %s\n", bytes, gap, d.Kind())
	fmt.Fprintf(h.out, "  Num Comps:     %-7d%s  Sample Period: %.1f us\n", values, gap, d.Period()/10)
	fmt.Fprintf(h.out, "  Num Samples:   %-7d%s  File Format:   %s\n", d.Len(), gap, d.Format)
}

func (h *hlist) last(count int) int {
	if h.End < 0 {
		return count - 1
	}
	return min(h.End, count-1)
}

func (h *hlist) listSamples(path string, d speech.Data) {
	if h.width = 7 * (h.Items + 1); h.Header {
		h.header("Source: "+path, d)
	}
	if !h.NoData {
		last := h.last(d.Len())
		h.bar(fmt.Sprintf("Samples: %d->%d", h.Start, last))
		for i := h.Start; i <= last; i += h.Items {
			if !h.Raw {
				fmt.Fprintf(h.out, "%5d: ", i)
			}
			for _, v := range d.Audio.Samples[i:min(i+h.Items, last+1)] {
				fmt.Fprintf(h.out, "%7d", int64(math.Round(float64(v))))
			}
			fmt.Fprintln(h.out)
		}
	}
	h.bar("END")
}

func (h *hlist) listFrames(path string, source speech.Data, m *feature.Matrix) error {
	discrete := m.Kind.Base() == feature.Discrete
	if h.Discrete && !discrete {
		return fmt.Errorf("-d needs DISCRETE data, not %s: vector quantisation is not supported", m.Kind)
	}
	names := valueNames(m)
	streams, err := split(m, names, h.Streams)
	if err != nil {
		return err
	}
	if h.width = 8 * (h.Items + 1); h.Header {
		h.header("Source: "+path, source)
	}
	if m.Storage = (feature.Storage{}); h.Target {
		h.header("Target", speech.Data{Features: m, Format: "HTK"})
	}
	if h.Structure {
		h.bar("Observation Structure")
		h.row("x", streams, func(column int) string { return names[column] })
	}
	if !h.NoData {
		h.bar(fmt.Sprintf("Samples: %d->%d", h.Start, h.End))
		for t := h.Start; t <= h.last(m.Frames()); t++ {
			h.frame(t, m.Frame(t), streams, discrete)
		}
	}
	h.bar("END")
	return nil
}

func (h *hlist) frame(t int, values []float32, streams [][]int, discrete bool) {
	verb, precision := byte('f'), 3
	if discrete {
		precision = 0
	} else if h.Raw {
		verb, precision = 'e', 6
	}
	spell := func(column int) string { return strconv.FormatFloat(float64(values[column]), verb, precision, 64) }
	if !h.Raw {
		h.row(strconv.Itoa(t), streams, spell)
		return
	}
	for _, column := range slices.Concat(streams...) {
		_, _ = h.out.WriteString(spell(column) + " ")
	}
	fmt.Fprintln(h.out)
}

func (h *hlist) row(label string, streams [][]int, spell func(column int) string) {
	for s, columns := range streams {
		head := label + ":"
		if len(streams) > 1 {
			head = fmt.Sprintf("%s.%d:", label, s+1)
		}
		for line := range slices.Chunk(columns, h.Items) {
			fmt.Fprintf(h.out, "%-6s", head)
			for _, column := range line {
				fmt.Fprintf(h.out, "%8s", spell(column))
			}
			fmt.Fprintln(h.out)
			head = ""
		}
	}
}

// valueNames names each column as HList does.
func valueNames(m *feature.Matrix) []string {
	var names []string
	n, ok := m.Kind.Coefficients(m.Dim)
	kind := m.Kind
	if !ok {
		n, kind = m.Dim, kind.Base()
	}
	for order, prefix := range []string{"", "Del", "Acc", "Thr"}[:kind.Orders()] {
		for i := range n {
			names = append(names, fmt.Sprintf("%s-%d", cmp.Or(prefix, kind.Base().String()), i+1))
		}
		if kind.Has(feature.ZerothCoeff) {
			names = append(names, prefix+"C0")
		}
		if kind.Has(feature.Energy) {
			names = append(names, prefix+"E")
		}
		if order == 0 && kind.Has(feature.NoEnergy) {
			names = names[:len(names)-1]
		}
	}
	return names
}

// split divides the columns among n streams by the rules of the HTK Book: each
// order of differences is a stream, and the energies may be one more.
func split(m *feature.Matrix, names []string, n int) ([][]int, error) {
	orders := m.Kind.Orders()
	separate := m.Kind&(feature.Energy|feature.ZerothCoeff) != 0 && (n == 2 || n == orders+1)
	if n != 1 && n != orders && !separate {
		return nil, fmt.Errorf("-n: %s cannot be split into %d streams", m.Kind, n)
	}
	streams, order := make([][]int, n), -1
	for column, name := range names {
		if strings.HasSuffix(name, "-1") {
			order++
		}
		s := max(order, 0)
		switch {
		case separate && !strings.Contains(name, "-"):
			s = n - 1
		case n == 1 || separate && n == 2:
			s = 0
		}
		streams[s] = append(streams[s], column)
	}
	return streams, nil
}
