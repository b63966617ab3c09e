package slf

import (
	"iter"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/transcript"
)

// nullWord labels a node or link that has no word.
const nullWord = "!NULL"

type reader struct {
	*formats.Lines
	opts   formats.Options
	fields []field
	held   bool // the current line belongs to the next lattice
	words  map[string]string
	err    error // the first fault among the values of a line
}

// draft is a lattice being read.
type draft struct {
	*lattice.Lattice
	sub             bool
	nodes, arcs     int // as announced; -1 until then
	size            formats.Position
	base, timeScale float64
	nodeIDs, arcIDs []numbered
}

// numbered is the number of a node or link, and the line that defines it.
type numbered struct{ id, line int }

func readFile(in *formats.Input) iter.Seq2[*lattice.Lattice, error] {
	return func(yield func(*lattice.Lattice, error) bool) {
		text := in
		if isBinary(in) {
			var err error
			if text, err = formats.NewInput(&textual{source: in.Reader}, in.Name, in.Options); err != nil {
				yield(nil, err)
				return
			}
		}
		r := reader{Lines: text.Lines(), opts: in.Options}
		for first := true; ; first = false {
			l, err := r.main(in.Name)
			if l == nil && err == nil && first {
				err = in.Errorf("found no lattice, expected a line such as \"N=4 L=5\"")
			}
			if l == nil && err == nil || !yield(l, err) || err != nil {
				return
			}
		}
	}
}

// main reads a lattice with its sub-lattices. It returns nil at the end.
func (r *reader) main(file string) (*lattice.Lattice, error) {
	var subs []*lattice.Lattice
	defined := map[string]bool{}
	r.words = map[string]string{nullWord: ""}
	for {
		d, err := r.lattice(defined)
		switch {
		case err != nil:
			return nil, err
		case d == nil && len(subs) > 0:
			return nil, r.At(0).Errorf("the file ends after the sub-lattice %q, expected a main lattice", subs[len(subs)-1].Name)
		case d == nil:
			return nil, nil
		case !d.sub:
			d.SubLattices, d.Name = subs, utteranceName(d.Source, file)
			return d.Lattice, d.Rescale(r.opts)
		case defined[d.Name]:
			return nil, d.Origin.Errorf("the sub-lattice %q is defined twice", d.Name)
		}
		subs, defined[d.Name] = append(subs, d.Lattice), true
	}
}

var speechExtensions = strings.Fields(".mfc .mfcc .plp .fbk .fbank .fea .feat .htk .prm .lpc .wav .sph .flac .lat")

// utteranceName strips a folder and extension from a file's name, but leaves a
// key such as "spk.1" whole.
func utteranceName(source, file string) string {
	stem := transcript.NameOf(source)
	switch {
	case source == "" && file == "standard input":
		return "lattice"
	case source == "":
		return transcript.NameOf(file)
	case strings.ContainsAny(source, `/\`) || slices.Contains(speechExtensions, strings.ToLower(path.Ext(source))):
		return stem
	}
	return source
}

func (r *reader) lattice(subs map[string]bool) (*draft, error) {
	d := &draft{Lattice: lattice.New(""), nodes: -1, arcs: -1, base: math.E, timeScale: 1}
	d.Start, d.End = -1, -1
	for r.held || r.Next() {
		r.held = false
		if line := r.Bytes(); len(line) < 80 && strings.Trim(string(line), " \t") == "." {
			if d.Origin.Line == 0 {
				continue
			}
			break
		}
		if r.fields, r.err = split(r.fields[:0], r.Lines); r.err != nil {
			return nil, r.err
		} else if len(r.fields) == 0 {
			continue
		}
		if d.Origin.Line == 0 {
			d.Origin = r.At(0)
		}
		switch key := r.fields[0].key; {
		case key == "I" || key == "i":
			r.node(d, subs)
		case key == "J" || key == "j":
			r.arc(d)
		case len(d.Nodes)+len(d.Arcs) > 0 && !slices.ContainsFunc(r.fields, isNumber):
			r.held = true
			return d, r.finish(d)
		default:
			r.header(d, subs)
		}
		if r.err != nil {
			return nil, r.err
		}
	}
	if r.Err() != nil || d.Origin.Line == 0 {
		return nil, r.Err()
	}
	return d, r.finish(d)
}

func isNumber(f field) bool { return f.key == "I" || f.key == "J" }

func (r *reader) fail(f *field, expected string) {
	if r.err == nil {
		r.err = r.At(f.column).Errorf("found %s=%.40s, expected %s", f.name, f.value, expected)
	}
}

func (r *reader) number(f *field) float64 {
	v, ok := formats.ParseNumber(f.value)
	if !ok || math.Abs(v) > math.MaxFloat32 {
		r.fail(f, "a finite number")
	}
	return v
}

// index reads a whole number below limit.
func (r *reader) index(f *field, limit int) int {
	n, err := strconv.Atoi(f.value)
	switch {
	case limit < 0:
		r.fail(f, "the numbers of nodes and links first, as in \"N=4 L=5\"")
	case err != nil || n < 0 || n >= limit:
		r.fail(f, "a whole number below "+strconv.Itoa(limit))
	}
	return n
}

// score converts a number in the lattice's base to a natural logarithm.
func (r *reader) score(d *draft, f *field) float64 {
	switch v := r.number(f); {
	case d.base == math.E:
		return v
	case d.base != 0:
		return v * math.Log(d.base)
	case v > 0:
		return math.Log(v)
	case v < 0:
		r.fail(f, "a probability, since the header has base=0")
	}
	return logZero
}

// logZero is HTK's logarithm of zero.
const logZero = -1e10

func (r *reader) word(f *field) string {
	w, ok := r.words[f.value]
	if !ok {
		if w = strings.Clone(f.value); w == "" {
			r.fail(f, "a word, or "+nullWord+" for none")
		}
		r.words[w] = w
	}
	return w
}

func (r *reader) header(d *draft, subs map[string]bool) {
	if at := slices.IndexFunc(r.fields, isNumber); at >= 0 {
		r.fields[0], r.fields[at] = r.fields[at], r.fields[0]
		if r.fields[0].key == "I" {
			r.node(d, subs)
		} else {
			r.arc(d)
		}
		return
	}
	for i := range r.fields {
		switch f := &r.fields[i]; f.key {
		case "V", "version":
		case "U", "utterance":
			d.Source = f.value
		case "S", "sublat":
			d.sub, d.Name = true, f.value
		case "N", "n", "nodes":
			d.nodes, d.size = r.index(f, formats.MaxCount), r.At(f.column)
		case "L", "l", "links":
			d.arcs = r.index(f, formats.MaxCount)
		case "start":
			d.Start = r.index(f, formats.MaxCount)
		case "end":
			d.End = r.index(f, formats.MaxCount)
		case "acscale":
			d.AcousticScale = r.number(f)
		case "lmscale":
			d.LanguageScale = r.number(f)
		case "prscale":
			d.PronunciationScale = r.number(f)
		case "wdpenalty":
			d.WordPenalty = r.number(f)
		case "tscale":
			if d.timeScale = r.number(f); d.timeScale <= 0 {
				r.fail(f, "a positive number")
			}
		case "base":
			if d.base = r.number(f); d.base < 0 || d.base == 1 {
				r.fail(f, "0 or the base of a logarithm")
			}
		default:
			d.Fields = append(d.Fields, lattice.Field{Name: f.name, Value: f.value})
		}
	}
}

func (r *reader) node(d *draft, subs map[string]bool) {
	d.nodeIDs = append(d.nodeIDs, numbered{r.index(&r.fields[0], d.nodes), r.Number()})
	n := lattice.Node{Time: -1}
	for i := 1; i < len(r.fields); i++ {
		switch f := &r.fields[i]; f.short() {
		case "t", "T":
			n.Time = r.number(f) * d.timeScale
		case "W", "w":
			n.Word = r.word(f)
		case "v", "V":
			n.Variant = r.variant(f)
		case "L", "l":
			if n.SubLattice = f.value; !subs[f.value] {
				r.fail(f, "the name of a sub-lattice that is defined earlier in the file")
			}
		default:
			n.Fields = append(n.Fields, lattice.Field{Name: f.name, Value: f.value})
		}
	}
	d.Nodes = append(d.Nodes, n)
}

func (r *reader) variant(f *field) int {
	if f.value == "-1" {
		return 0
	}
	return r.index(f, formats.MaxCount)
}

func (r *reader) arc(d *draft) {
	d.arcIDs = append(d.arcIDs, numbered{r.index(&r.fields[0], d.arcs), r.Number()})
	a := lattice.Arc{From: -1, To: -1}
	for i := 1; i < len(r.fields); i++ {
		switch f := &r.fields[i]; f.short() {
		case "S", "s":
			a.From = r.index(f, d.nodes)
		case "E", "e":
			a.To = r.index(f, d.nodes)
		case "W", "w":
			a.Word = r.word(f)
		case "v", "V":
			a.Variant = r.variant(f)
		case "a", "A":
			a.Acoustic, d.Stated = r.score(d, f), d.Stated|lattice.AcousticScores
		case "l", "L":
			a.Language, d.Stated = r.score(d, f), d.Stated|lattice.LanguageScores
		case "r", "R":
			a.Pronunciation, d.Stated = r.score(d, f), d.Stated|lattice.PronunciationScores
		case "d", "D":
			a.Segments = r.segments(d, *f)
		default:
			a.Fields = append(a.Fields, lattice.Field{Name: f.name, Value: f.value})
		}
	}
	if r.err == nil && (a.From < 0 || a.To < 0) {
		r.err = r.Errorf("the link has no S= or no E=, expected the numbers of both its nodes")
	}
	d.Arcs = append(d.Arcs, a)
}

// segments reads ":name,duration,score:...". A colon straight after a name that
// a comma follows is part of it, as in the phone "a:".
func (r *reader) segments(d *draft, f field) []lattice.Segment {
	var all []lattice.Segment
	for rest := strings.TrimPrefix(f.value, ":"); rest != ""; {
		end := strings.IndexByte(rest, ':')
		if end >= 0 && strings.HasPrefix(rest[end:], ":,") {
			if next := strings.IndexByte(rest[end+1:], ':'); next >= 0 {
				end += next + 1
			} else {
				end = -1
			}
		}
		if end < 0 {
			end = len(rest)
		}
		parts := strings.Split(rest[:end], ",")
		if parts[0] == "" || len(parts) > 3 {
			r.fail(&f, "segments such as :name,duration,score:")
			return nil
		}
		s, part := lattice.Segment{Name: parts[0]}, f
		if len(parts) > 1 {
			part.value = parts[1]
			s.Duration = r.number(&part) * d.timeScale
		}
		if len(parts) > 2 {
			part.value = parts[2]
			s.Score = r.score(d, &part)
		}
		all, rest = append(all, s), rest[min(end+1, len(rest)):]
	}
	return all
}

func (r *reader) finish(d *draft) error {
	switch {
	case d.nodes < 0 || d.arcs < 0:
		return d.Origin.Errorf("the lattice does not give its numbers of nodes and links, expected a line such as \"N=4 L=5\"")
	case len(d.Arcs) < d.arcs:
		return d.size.Errorf("found %d links, expected L=%d; the file may be cut short", len(d.Arcs), d.arcs)
	case d.nodes == 0 || d.nodes > len(d.Nodes)+2*len(d.Arcs)+1:
		return d.size.Errorf("found %d nodes and %d links, which does not fit N=%d", len(d.Nodes), len(d.Arcs), d.nodes)
	case d.Start >= d.nodes || d.End >= d.nodes:
		return d.size.Errorf("start= or end= is not below N=%d", d.nodes)
	}
	if missing := d.nodes - len(d.Nodes); missing > 0 && slices.ContainsFunc(d.Nodes, func(n lattice.Node) bool { return n.Word != "" }) {
		r.opts.Warnf(d.size, "missing-nodes", "%d of the %d nodes have no I= line, and so no word", missing, d.nodes)
	}
	var err error
	if d.Nodes, err = arrange(d.Nodes, d.nodeIDs, d.nodes, lattice.Node{Time: -1}, d.Origin, "I"); err != nil {
		return err
	}
	if d.Arcs, err = arrange(d.Arcs, d.arcIDs, d.arcs, lattice.Arc{}, d.Origin, "J"); err != nil {
		return err
	}
	if d.base != math.E && d.base != 0 {
		// The penalty is added to the scores, so it shares their base.
		d.WordPenalty *= math.Log(d.base)
	}
	r.findEnds(d)
	return nil
}

// arrange puts items in the order of their numbers.
func arrange[T any](items []T, ids []numbered, n int, absent T, at formats.Position, name string) ([]T, error) {
	ordered := len(items) == n
	for i := range ids {
		ordered = ordered && ids[i].id == i
	}
	if ordered {
		return items, nil
	}
	placed, lines := slices.Repeat([]T{absent}, n), make([]int, n)
	for i, id := range ids {
		if at.Line = id.line; id.id >= n {
			return nil, at.Errorf("found %s=%d, expected a whole number below %d", name, id.id, n)
		} else if lines[id.id] > 0 {
			return nil, at.Errorf("%s=%d was already defined on line %d", name, id.id, lines[id.id])
		}
		placed[id.id], lines[id.id] = items[i], id.line
	}
	return placed, nil
}

// findEnds chooses the start and the end. Among several it takes the first
// start and the latest end, so that Check can name the others as dead ends.
func (r *reader) findEnds(d *draft) {
	entered, left := make([]bool, len(d.Nodes)), make([]bool, len(d.Nodes))
	for i := range d.Arcs {
		entered[d.Arcs[i].To], left[d.Arcs[i].From] = true, true
	}
	choose := func(what, verb string, used, other []bool, fallback int, better func(a, b int) bool) int {
		best, found := fallback, 0
		for n := range d.Nodes {
			if !used[n] && (other[n] || len(d.Arcs) == 0) {
				if found++; found == 1 || better(n, best) {
					best = n
				}
			}
		}
		if found != 1 {
			r.opts.Warnf(d.size, "lattice-ends", "found %d nodes that no link %s, expected one; took I=%d as the %s", found, verb, best, what)
		}
		return best
	}
	if d.Start < 0 {
		d.Start = choose("start", "enters", entered, left, 0, func(a, b int) bool { return d.Nodes[a].Time < d.Nodes[b].Time })
	}
	if d.End < 0 {
		d.End = choose("end", "leaves", left, entered, len(d.Nodes)-1, func(a, b int) bool { return d.Nodes[a].Time >= d.Nodes[b].Time })
	}
}
