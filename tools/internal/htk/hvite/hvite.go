package hvite

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/slf"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/save"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/tools/internal/decoding"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/recogniser/htk"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// hviteRun is one run of HVite, with what it has loaded.
type hviteRun struct {
	*hvite
	call     *htkcli.Call
	system   *recogniser.Recogniser
	compiler *decode.Compiler
	graph    *decode.Graph // nil if each file has its own
	finder   *labels.Finder
	settings decode.Search
}

func (h *hvite) Run(call *htkcli.Call) (err error) {
	r := &hviteRun{hvite: h, call: call}
	if r.settings, err = h.search(call); err != nil {
		return err
	}
	if len(call.Args) == 2 {
		return cli.Usagef("no data files were given, and there is no direct audio input")
	}
	r.Align = h.Align && h.networkFile() == "" // as in HTK, a network wins
	if err := r.load(call.Args[0], call.Args[1]); err != nil {
		return err
	}
	opts := r.system.SpeechOptions()
	opts.Format = h.DataFormat
	source, err := speech.FromArgs(call.Args[2:], opts)
	if err != nil {
		return err
	}
	files := call.Options()
	files.KeepInputs = h.MLF != "" // label files may be aligned in place, as in HTK
	out, err := labels.NewWriter(h.MLF, h.LabelDir, h.LabelExt, call.Config, files)
	if err != nil {
		return err
	}
	defer out.Abort()
	var adaptation *hviteAdaptation
	if len(h.OutputTransforms) > 0 {
		if adaptation, err = r.beginAdaptation(); err != nil {
			return err
		}
		defer adaptation.close()
	}
	t := decoding.Tally{Warn: call.Warn}
	for o, err := range recogniser.Each(call.Context, flags.Options(call.Env), "HVite", h.Shard.Of(source), r.decode) {
		if err != nil {
			return err
		}
		if r.trace(o); !t.Accept(o) {
			continue
		}
		if err := errors.Join(out.Write(o.Utterance.Path, o.Value.Utterance(h.style())), r.saveLattice(o), adaptation.add(o)); err != nil {
			return err
		}
	}
	if err := t.NothingDone(); err != nil && t.Faulty > 0 {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	return errors.Join(adaptation.estimate(), t.Finish())
}

func (r *hviteRun) tracef(format string, args ...any) {
	if r.call.Trace&1 != 0 {
		r.call.Printf(format, args...)
	}
}

func (r *hviteRun) load(dictionary, list string) error {
	opts := r.call.Options()
	set, err := modelio.Input{Files: r.MacroFiles, List: list, Dir: r.ModelDir, Ext: r.ModelExt, OnlyListed: true}.Load(opts)
	if err != nil {
		return err
	}
	r.tracef("Read %d physical / %d logical HMMs\n", len(set.Models), len(set.List.Entries))
	if set.FeatureKind.Base() == feature.Discrete { // no other setting of models bears on recognition
		if err := r.call.Config.For("HMODEL").Err(); err != nil {
			return err
		}
	}
	transforms, err := r.Open(r.call, "HVITE", set)
	if err != nil {
		return err
	}
	if err := transforms.Finder.Resolve(set); err != nil {
		return err
	}
	loaded, err := htk.New(set, r.call.Config, r.call.Options())
	if err != nil {
		return err
	}
	if r.system, err = recogniser.New(loaded, recogniser.Files{}, flags.Options(r.call.Env)); err != nil {
		return err
	}
	if r.UseTransforms {
		r.system.Transforms = transforms.Input.For
	}
	lex, err := labels.LoadDictionary(dictionary, opts.With("hmmlist", list))
	if err != nil {
		return err
	}
	options := decode.Options{Expansion: cmp.Or(loaded.Words.Expansion, &decode.Expansion{}), Pauses: loaded.Words.Pauses}
	if r.Align {
		options.Boundary = r.Boundary
	}
	if r.compiler, err = decode.NewCompiler(r.system.Models, lex, options); err != nil {
		return fmt.Errorf("%s: %w", dictionary, err)
	}
	if r.Align {
		r.tracef("Label file will be used to align each file\n")
		if r.finder, err = labels.NewFinder(r.InputMLFs, r.InputDir, r.InputExt, opts); err != nil {
			return err
		}
		r.finder.Mask = r.call.Config.For("HVITE").String("LABFILEMASK", "")
		if err := r.finder.Configure(r.call.Config); err != nil {
			return err
		}
		return r.finder.SetFormat(r.InputFormat)
	}
	if file := r.networkFile(); file != "" {
		var network *lattice.Lattice
		if network, r.graph, err = r.loadNetwork(file); err != nil {
			return err
		}
		nodes, links := r.graph.Size()
		r.tracef("Read lattice with %d nodes / %d arcs\nCreated network with %d nodes / %d links\n", len(network.Nodes), len(network.Arcs), nodes, links)
	} else {
		r.tracef("New network will be used for each file\n")
	}
	return nil
}

func (h *hvite) networkFile() string {
	if len(h.Network) == 0 {
		return ""
	}
	return strings.Join(h.Network[len(h.Network)-1], "")
}

func (r *hviteRun) loadNetwork(file string) (*lattice.Lattice, *decode.Graph, error) {
	if strings.HasSuffix(strings.TrimSpace(file), "|") { // the name may come from a script
		return nil, nil, fmt.Errorf("found the command %q, expected a network's file", file)
	}
	network, err := formats.Load[*lattice.Lattice](file, r.call.Options())
	if err != nil {
		return nil, nil, err
	}
	graph, err := (&recogniser.Grammar{Path: file, Network: network}).Compile(r.compiler, nil)
	return network, graph, err
}

func (r *hviteRun) graphFor(u *speech.Utterance) (*decode.Graph, error) {
	switch {
	case r.graph != nil:
		return r.graph, nil
	case r.Align:
		t, err := r.finder.Find(u.Path)
		if err != nil {
			return nil, err
		}
		file := ""
		if len(r.InputMLFs) == 1 {
			file = r.InputMLFs[0]
		}
		return labels.Graph(r.compiler, t.Labels(), file)
	}
	_, graph, err := r.loadNetwork(labels.FileName(u.Path, r.InputDir, cmp.Or(r.InputExt, "lab")))
	return graph, err
}

func (r *hviteRun) decode(d *decode.Decoder, u *speech.Utterance) (*decode.Result, error) {
	graph, err := r.graphFor(u)
	if err != nil {
		return nil, err
	}
	return r.system.Decode(d, u, graph, r.settings)
}

// trace prints the lines of -T 1, which recipes search for failures.
func (r *hviteRun) trace(o decoding.Outcome) {
	if r.call.Trace&1 == 0 {
		return
	}
	if r.graph == nil {
		r.tracef("Aligning ")
	}
	r.tracef("File: %s\n", o.Utterance.Path)
	if errors.Is(o.Err, decode.ErrNoPath) {
		r.tracef("No tokens survived to final node of network\n")
	}
	if o.Err != nil {
		return
	}
	var words strings.Builder
	var grammar float64
	for _, w := range o.Value.Words {
		words.WriteString(w.Pronunciation.Word + " ")
		grammar += w.Grammar
	}
	// HVite charges the penalty once more here, for the end of the network, and counts models.
	v := o.Value
	r.tracef("%s ==  [%d frames] %.4f [Ac=%.1f LM=%.1f] (Act=%.1f)\n", &words, v.Frames, (v.Score+r.Penalty)/float64(v.Frames), v.Score-grammar, grammar+r.Penalty, v.Active/3)
}

func (r *hviteRun) saveLattice(o decoding.Outcome) error {
	if r.LatticeExt == "" {
		return nil
	}
	l := o.Value.Lattice
	l.Source = o.Utterance.Path
	if file := r.networkFile(); file != "" {
		l.Fields = append(l.Fields, lattice.Field{Name: "lmname", Value: file})
	}
	l.Fields = append(l.Fields, lattice.Field{Name: "vocab", Value: r.call.Args[0]})
	o.Value.SpellSegments(r.style())
	dir := r.LabelDir
	if dir == "*" { // a pattern for the MLF, not a folder
		dir = "."
	}
	style := slf.Style{Fields: r.LatticeFields, Round: true, Octal: !r.call.Config.For("HSHELL").Bool("NONUMESCAPES", false)}
	return save.Lattice(r.call.Options(), labels.FileName(o.Utterance.Path, dir, r.LatticeExt), l, style)
}
