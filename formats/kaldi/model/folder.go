package model

import (
	"bytes"
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/internal/numbers"
	"github.com/accentkit/accentkit/formats/kaldi/internal/rules"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/internal/pattern"
)

const folderKind formats.Kind = "model-directory"

func init() {
	formats.Register(formats.Format{
		Name: "kaldi-model-dir", Kind: folderKind, Description: "Kaldi model folder, with GMMs or a neural network", Directory: true,
		Sniff: func(in *formats.Input) formats.Confidence {
			if _, err := os.Lstat(filepath.Join(in.Name, "final.mdl")); err == nil || forVosk(in.Name) {
				return formats.Certain - 1
			}
			return formats.No
		},
		Read: formats.ReadOne(readFolder),
	})
}

// modelFolder is a final.mdl with what Kaldi's scripts expect beside it.
type modelFolder struct {
	dir         rules.Folder
	transitions *Transitions
	phones      *symbols.Table // nil if none was found
	set         *hmm.Set       // nil for a neural network
	// inputs has the size of each input of a neural network, by its name.
	inputs map[string]int
	vosk   bool
}

// forVosk reports whether a folder has its model in am, and its settings in conf.
func forVosk(dir string) bool {
	return isFile(filepath.Join(dir, "am", "final.mdl")) && isFile(filepath.Join(dir, "conf", "model.conf"))
}

func readFolder(in *formats.Input) (*modelFolder, error) {
	f := &modelFolder{dir: rules.Folder{Path: in.Name, Options: in.Options.Companion(), Report: func(formats.Problem) {}}}
	if f.vosk = forVosk(in.Name); f.vosk {
		f.dir.Path = filepath.Join(in.Name, "am")
	}
	f.dir.Options.Warn = nil // Check says what is wrong with the side files
	path := f.dir.File("final.mdl").Path()
	file, err := formats.OpenFile(path, f.dir.Options)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if _, err := formats.Detect(file, hmm.DataKind); err != nil {
		return nil, err
	}
	d := table.NewDecoder(file)
	if f.transitions = readTransitions(d); d.More() && strings.HasPrefix(d.Token(), "<Nnet") {
		f.inputs, err = scanNetwork(d)
	} else if d.Err() == nil {
		opts := f.dir.Options
		opts.Format = Format
		f.set, err = formats.Load[*hmm.Set](path, opts)
	}
	if err := cmp.Or(d.Err(), file.Wrap(err)); err != nil {
		return nil, err
	}
	f.phones, err = f.transitions.FindPhones(path, f.dir.Options)
	return f, err
}

var inputNode = pattern.Lazy(`input-node name=(\S+) dim=(\d{1,9})`)

// scanNetwork takes the inputs from a network's description, and makes sure that its end is there.
func scanNetwork(d *table.Decoder) (map[string]int, error) {
	const piece, overlap = 4096, 8
	inputs := map[string]int{}
	for _, m := range inputNode().FindAllSubmatch(d.Peek(piece), -1) {
		inputs[string(m[1])], _ = strconv.Atoi(string(m[2]))
	}
	for next := d.Peek(piece); !bytes.Contains(next, []byte("</Nnet")); next = d.Peek(piece) {
		if len(next) <= overlap {
			d.Failf("the neural network has no end: %v", io.ErrUnexpectedEOF)
			return nil, d.Err()
		}
		d.Bytes(len(next) - overlap)
	}
	return inputs, nil
}

// DataKind implements [formats.Item].
func (*modelFolder) DataKind() formats.Kind { return folderKind }

// Parts returns by path what other files must agree with.
func (f *modelFolder) Parts() map[string]formats.Item {
	parts := map[string]formats.Item{}
	if f.set != nil {
		parts[f.dir.File("final.mdl").Path()] = f.set
	}
	if f.phones != nil {
		parts[f.dir.File("phones.txt").Path()] = f.phones
	}
	return parts
}

func (f *modelFolder) has(name string) bool { return isFile(f.dir.File(name).Path()) }

// option returns the text of a small file on one line.
func (f *modelFolder) option(name string) string {
	var fields []string
	for _, row := range f.dir.Optional(name).Rows {
		fields = append(fields, row.Fields...)
	}
	return strings.Join(fields, " ")
}

// graphs returns the names of the graph folders.
func (f *modelFolder) graphs() (names []string) {
	entries, _ := os.ReadDir(f.dir.Path)
	for _, e := range entries {
		if f.has(filepath.Join(e.Name(), "HCLG.fst")) {
			names = append(names, e.Name())
		}
	}
	return names
}

// Summarise implements [formats.Summariser].
func (f *modelFolder) Summarise(s *formats.Summary) {
	switch {
	case f.set == nil && (f.has("den.fst") || !f.transitions.topology.plain()):
		s.Note("system", "chain")
	case f.set == nil:
		s.Note("system", "neural network")
	case f.set.SAT != nil:
		s.Note("system", "GMM, speaker-adaptive (SAT)")
	default:
		s.Note("system", "GMM")
	}
	if f.vosk {
		s.Note("layout", "Vosk")
	}
	s.Add("phones", float64(len(f.transitions.topology.phones())))
	s.Add("pdfs", float64(f.transitions.pdfs()))
	if f.set != nil {
		s.Add("dimension", float64(f.set.Dim()))
		for _, state := range f.set.States() {
			s.Add("gaussians", float64(len(state.Streams[0].Components)))
		}
		s.Note("features", map[bool]string{true: "spliced, with final.mat", false: "with deltas"}[f.has("final.mat")])
	}
	for _, fact := range [][2]string{{"dimension", "input"}, {"ivector_dimension", "ivector"}} {
		if size, ok := f.inputs[fact[1]]; ok {
			s.Add(fact[0], float64(size))
		}
	}
	for _, name := range []string{"cmvn_opts", "splice_opts", "delta_opts", "frame_subsampling_factor"} {
		if value := f.option(name); value != "" {
			s.Note(name, value)
		}
	}
	for _, name := range f.graphs() {
		s.Note("graphs", name)
	}
}

// readSide reads the one object of a file beside the model, and reports it if that fails.
func readSide[T any](dir rules.Folder, name string, read func(*table.Decoder) T) (object T, ok bool) {
	file := dir.File(name)
	in, err := formats.OpenFile(file.Path(), dir.Options)
	if err == nil {
		defer in.Close()
		object, err = whole(read)(in)
	}
	if err != nil {
		file.Unreadable(err)
	}
	return object, err == nil
}

const otherModel = "it belongs to another model; copy this model's own"

// Check implements [formats.Checker].
func (f *modelFolder) Check(report func(formats.Problem)) {
	dir := f.dir
	dir.Report = report
	if f.vosk && !f.has("tree") {
		dir.File("tree").Warn("missing-file", "ask the model's maker for it", "there is no such file, so the network cannot be trained further")
	} else if t, ok := readSide(dir, "tree", readTree); ok && t.pdfs() != f.transitions.pdfs() {
		dir.File("tree").Faultf(0, "side-file", otherModel, "it has %d pdfs, but final.mdl has %d", t.pdfs(), f.transitions.pdfs())
	} else if ok && f.set != nil {
		if o, ok := f.set.Origin.(*origin); ok && o.tree == nil {
			dir.File("tree").Faultf(0, "side-file", otherModel, "it gives phones pdfs that they do not have in final.mdl")
		}
	}
	if !f.has("phones.txt") && (!f.vosk || f.phones == nil) {
		dir.File("phones.txt").Warn("missing-file", "copy it from the lang directory", "there is no such file, so Kaldi cannot tell whether a lang directory fits")
	}
	for _, folder := range append([]string{"."}, f.graphs()...) {
		f.checkPhones(dir.File(filepath.Join(folder, "phones.txt")))
		name := filepath.Join(folder, "num_pdfs")
		if n := f.option(name); n != "" && n != strconv.Itoa(f.transitions.pdfs()) {
			dir.File(name).Faultf(0, "side-file", "make the graph again", "the graph is for %s pdfs, but final.mdl has %d", n, f.transitions.pdfs())
		}
	}
	if f.set != nil {
		f.checkFeatures(dir)
	} else if factor, _ := strconv.Atoi(f.option("frame_subsampling_factor")); factor < 1 && !f.vosk && (f.has("frame_subsampling_factor") || !f.transitions.topology.plain()) {
		dir.File("frame_subsampling_factor").Faultf(0, "side-file", "a chain model is usually trained with 3",
			"it is missing or not a whole number, so Kaldi would decode at the wrong frame rate")
	}
}

func (f *modelFolder) checkPhones(file *rules.File) {
	if !f.has(file.Name) {
		return
	}
	phones, err := symbols.Load(file.Path(), f.dir.Options)
	if err != nil {
		file.Unreadable(err)
	} else if err := f.transitions.topology.fits(phones); err != nil {
		file.Faultf(0, "side-file", otherModel, "%v", err)
	} else if f.phones != nil && slices.ContainsFunc(f.transitions.topology.phones(), func(id int32) bool {
		ours, _ := f.phones.Name(int(id))
		theirs, _ := phones.Name(int(id))
		return ours != theirs
	}) {
		file.Faultf(0, "side-file", otherModel, "it numbers the phones differently from the model's phones.txt")
	}
}

// number returns the value of an option in a file of them, or fallback.
func (f *modelFolder) number(file, option string, fallback int) int {
	for field := range strings.FieldsSeq(f.option(file)) {
		if value, ok := strings.CutPrefix(field, "--"+option+"="); ok {
			fallback, _ = strconv.Atoi(value)
		}
	}
	return max(fallback, 0)
}

// checkFeatures checks that the feature options can give vectors of the GMMs' size.
func (f *modelFolder) checkFeatures(dir rules.Folder) {
	dim := f.set.Dim()
	if f.has("final.occs") {
		if counts, ok := readSide(dir, "final.occs", numbers.Read); ok && len(counts.Values) != f.transitions.pdfs() {
			dir.File("final.occs").Faultf(0, "side-file", otherModel, "it has %d counts, but final.mdl has %d pdfs", len(counts.Values), f.transitions.pdfs())
		}
	}
	if !f.has("final.mat") {
		if parts := f.number("delta_opts", "delta-order", 2) + 1; dim%parts != 0 {
			dir.File("final.mat").Faultf(0, "missing-file", "copy it from where the model was trained",
				"there is no such file, and features with deltas cannot have the model's %d dimensions", dim)
		}
		return
	}
	frames := f.number("splice_opts", "left-context", 4) + 1 + f.number("splice_opts", "right-context", 4)
	switch m, ok := readSide(dir, "final.mat", numbers.Read); {
	case !ok:
	case m.Frames() != dim:
		dir.File("final.mat").Faultf(0, "side-file", otherModel, "it gives %d dimensions, but final.mdl has %d", m.Frames(), dim)
	case m.Dim%frames > 1: // one more column is an offset
		dir.File("splice_opts").Faultf(0, "side-file", otherModel, "%d spliced frames cannot make the %d inputs of final.mat", frames, m.Dim)
	}
}

// Phones returns the numbers of the phones that the topology covers.
func (t *topology) Phones() []int32 { return t.phones() }
