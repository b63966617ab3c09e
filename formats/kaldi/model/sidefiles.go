package model

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/internal/numbers"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/kaldi/table"
)

// sideFile is a small file that belongs beside a model.
type sideFile struct {
	name string
	data []byte
}

// optionFiles tell Kaldi's scripts how to prepare a model's features.
var optionFiles = []string{"cmvn_opts", "delta_opts", "splice_opts", "final.mat", "full.mat"}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// prefixed returns the name of a side file that belongs to one model of several.
func prefixed(model, name string) string {
	model = strings.TrimSuffix(model, ".gz")
	return strings.TrimSuffix(model, filepath.Ext(model)) + "." + name
}

// candidates lists the files of a name beside the model and in the given folders,
// which are patterns relative to the model's.
func candidates(model, name string, folders ...string) []string {
	if !isFile(model) {
		return nil
	}
	dir := filepath.Dir(model)
	paths := []string{prefixed(model, name), filepath.Join(dir, name)}
	for _, folder := range folders {
		parent := filepath.Join(dir, filepath.Dir(folder))
		entries, _ := os.ReadDir(parent)
		for _, e := range entries {
			if ok, _ := filepath.Match(filepath.Base(folder), e.Name()); ok {
				paths = append(paths, filepath.Join(parent, e.Name(), name))
			}
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool { return !isFile(path) })
}

// adopt tries the file that a setting names, which must fit, or else the
// candidates in turn.
func adopt(opts formats.Options, setting string, paths []string, try func(path string) error) error {
	if path := opts.Settings[setting]; path != "" {
		return try(path)
	}
	for _, path := range paths {
		err := try(path)
		if err == nil {
			break
		}
		opts.Warnf(formats.Position{}, "side-file", "passed over %v", err)
	}
	return nil
}

// FindPhones returns the names of the phones of the model at path: those of the
// setting "phones", or else of a phones.txt near the model that fits it, or nil.
func (t *Transitions) FindPhones(path string, opts formats.Options) (found *symbols.Table, err error) {
	err = adopt(opts, "phones", candidates(path, "phones.txt", "graph*", "../graph", "../../data/lang*", "../../../data/lang*"), func(path string) error {
		phones, err := symbols.Load(path, opts)
		if err != nil {
			return err
		}
		if err := t.topology.fits(phones); err != nil {
			return formats.Position{File: path}.Errorf("%w; name the model's own table with --phone-table", err)
		}
		found = phones
		return nil
	})
	return found, err
}

func (o *origin) findSideFiles(in *formats.Input) (err error) {
	at := formats.Position{File: in.Name}
	if o.phones, err = o.transitions.FindPhones(in.Name, in.Options); err != nil {
		return err
	}
	if o.namePhones(); o.phones == nil {
		in.Options.Warnf(at, "no-phones", "found no phones.txt, so the phones are called p1, p2 and so on; name it with --phone-table")
	}
	if err := adopt(in.Options, "tree", candidates(in.Name, "tree"), func(path string) error { return o.loadTree(path, in.Options) }); err != nil {
		return err
	}
	if o.models == nil {
		if err := o.modelsWithoutTree(); err != nil {
			return in.Wrap(err)
		}
	}
	switch {
	case o.located:
	case o.tree == nil:
		in.Options.Warnf(at, "no-tree", "found no tree, so the models' contexts are unknown and they cannot be decoded or converted; name it with --tree")
	default:
		in.Options.Warnf(at, "wide-context", "the tree looks further than one phone to each side, so the models can be changed but not decoded or converted")
	}
	if o.inFolder = isFile(in.Name); !o.inFolder {
		return nil
	}
	o.readCounts(prefixed(in.Name, "occs"), in.Options)
	for _, name := range optionFiles {
		if path := filepath.Join(filepath.Dir(in.Name), name); isFile(path) {
			data, err := os.ReadFile(path)
			if err != nil {
				return err
			}
			o.options = append(o.options, sideFile{name, data})
		}
	}
	return nil
}

// isPhone tells phones from the other symbols of phones.txt.
func isPhone(id int, name string) bool { return id > 0 && !strings.HasPrefix(name, "#") }

func (t *topology) fits(phones *symbols.Table) error {
	for _, p := range t.phones() {
		if name, ok := phones.Name(int(p)); !ok || !isPhone(int(p), name) {
			return fmt.Errorf("it has no phone %d, which the model has", p)
		}
	}
	for id, name := range phones.All() {
		if isPhone(id, name) && t.shape(int32(id)) == nil {
			return fmt.Errorf("it has the phone %q (%d), which the model lacks", name, id)
		}
	}
	return nil
}

func (o *origin) namePhones() {
	o.names, o.ids = map[int32]string{0: ""}, map[string]int32{"": 0}
	for _, p := range o.transitions.topology.phones() {
		name := "p" + strconv.Itoa(int(p))
		if o.phones != nil {
			name, _ = o.phones.Name(int(p))
		}
		o.names[p], o.ids[name] = name, p
	}
}

func (o *origin) loadTree(path string, opts formats.Options) error {
	in, err := formats.Open(path, opts.Companion())
	if err != nil {
		return err
	}
	defer in.Close()
	t, err := whole(readTree)(in)
	switch {
	case err != nil:
		return err
	case t.pdfs() != len(o.gmms):
		err = fmt.Errorf("it has %d pdfs but the model has %d", t.pdfs(), len(o.gmms))
	case t.centre <= 1 && t.width-t.centre <= 2:
		err = o.modelsFromTree(t)
	}
	if err != nil {
		o.models = nil
		return in.Errorf("%w; name the model's own tree with --tree", err)
	}
	o.tree = t
	return nil
}

// readCounts passes over a file that is missing or is not this model's: only further training wants it.
func (o *origin) readCounts(path string, opts formats.Options) {
	in, err := formats.OpenFile(path, opts.Companion())
	if err != nil {
		return
	}
	defer in.Close()
	if m, err := whole(numbers.Read)(in); err == nil && len(m.Values) == len(o.gmms) {
		o.counts = m.Values
	}
}

// countsFile gives each pdf the count that its state had. A new state has none.
func (o *origin) countsFile(pdfs map[*hmm.State]int32, size int) sideFile {
	byName, counts := map[string]float32{}, make([]float32, size)
	for pdf, count := range o.counts {
		byName[stateName(int32(pdf))] = count
	}
	for state, pdf := range pdfs {
		counts[pdf] = byName[state.Name]
	}
	return encode("final.occs", false, func(e *table.Encoder) { writeVector(e, counts) })
}

// SideFiles names the files that describe the final.mdl of their folder, and no other model.
func SideFiles() []string {
	return append([]string{"final.alimdl", "final.occs", "topo"}, optionFiles...)
}

// removeLeftovers clears a final.mdl's folder of the side files that were not written with it.
// Those of a folder that had no model may have been put there for this one, if its own are unknown.
func removeLeftovers(out *formats.Output, o *origin, written []sideFile) {
	if known := o != nil && o.inFolder; !known && (o != nil || !isFile(out.Name)) {
		return
	}
	for _, name := range SideFiles() {
		path := filepath.Join(filepath.Dir(out.Name), name)
		if name != "final.alimdl" && isFile(path) && !slices.ContainsFunc(written, func(f sideFile) bool { return f.name == name }) {
			removeBeside(out, path)
		}
	}
}

func removeBeside(out *formats.Output, path string) {
	out.Options.Warnf(formats.Position{File: path}, "leftover", "removed, since it described another model")
	out.Supersede(path)
}

// encode returns a side file that holds one object.
func encode(name string, text bool, object func(*table.Encoder)) sideFile {
	return render(name, func(out *formats.Output) error { return table.WriteObject(out, text, object) })
}

func phonesFile(phones *symbols.Table) sideFile {
	return render("phones.txt", func(out *formats.Output) error { return symbols.Write(out, phones) })
}

func render(name string, write func(*formats.Output) error) sideFile {
	var buffer bytes.Buffer
	out := formats.NewOutput(&buffer, name, formats.Options{})
	_ = errors.Join(write(out), out.Commit()) // memory cannot fail
	return sideFile{name, buffer.Bytes()}
}

func isFinal(out *formats.Output) bool { return filepath.Base(out.Name) == "final.mdl" }

// hasFolder reports whether an output is a file that others can lie beside.
func hasFolder(out *formats.Output) bool {
	info, err := os.Stat(out.Name)
	return out.Name != "standard output" && !strings.HasPrefix(strings.TrimSpace(out.Name), "|") &&
		!strings.HasPrefix(out.Name, "/dev/") && (err != nil || info.Mode().IsRegular())
}

// writeBeside writes files beside the output, and returns their paths. Only
// final.mdl owns its folder: another model leaves the files there alone.
func writeBeside(out *formats.Output, files []sideFile) ([]string, error) {
	plain := func(f sideFile) string { return filepath.Join(filepath.Dir(out.Name), f.name) }
	same := func(path string, f sideFile) bool {
		old, err := os.ReadFile(path)
		return err == nil && bytes.Equal(old, f.data)
	}
	clash := slices.ContainsFunc(files, func(f sideFile) bool {
		return isFile(prefixed(out.Name, f.name)) || isFile(plain(f)) && !same(plain(f), f)
	})
	paths := make([]string, len(files))
	for i, f := range files {
		if paths[i] = plain(f); clash && !isFinal(out) {
			paths[i] = prefixed(out.Name, f.name)
		}
		if same(paths[i], f) {
			continue
		}
		side, err := out.Companion(paths[i])
		if err != nil {
			return nil, err
		}
		_, _ = side.Write(f.data) // an error sticks until the commit
	}
	return paths, nil
}
