package kaldi

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/tools/internal/nnet3"
)

// This file finds what goes with a neural model, in a recipe or in Vosk's layout, and copies it.

// A saved model has these where prepare_online_decoding.sh would put them, so it needs no recipe around it.
const extractorName, mfccName = "ivector_extractor", "conf/mfcc.conf"

// besideNetwork are the files that Kaldi's scripts read from a neural model's folder.
var besideNetwork = []string{
	"cmvn_opts", "online_cmvn", "global_cmvn.stats", "frame_subsampling_factor", "final.ie.id", "den.fst", "normalization.fst", "phone_lm.fst", "num_jobs",
}

var inExtractor = []string{
	"final.ie", "final.ie.id", "final.dubm", "final.mat", "global_cmvn.stats", "online_cmvn.conf", "online_cmvn_iextractor", "splice_opts", "splice.conf",
}

// voskFolders are those of a model of Vosk's.
var voskFolders = []string{"am", "conf", "graph", "ivector", "rescore", "rnnlm"}

// value returns that of the last such option among some words.
func value(words []string, name string) (found string) {
	for _, word := range words {
		if v, ok := strings.CutPrefix(strings.ReplaceAll(word, "_", "-"), "--"+name+"="); ok {
			found = v
		}
	}
	return found
}

// options returns the words of a configuration, without its comments.
func options(path string) (words []string) {
	data, _ := os.ReadFile(path)
	for line := range strings.Lines(string(data)) {
		line, _, _ = strings.Cut(line, "#")
		words = append(words, strings.Fields(line)...)
	}
	return words
}

func (n *neural) findSettings(extractor string, opts formats.Options) (err error) {
	net, beside := n.network, func(name string) string { return filepath.Join(n.Folder, name) }
	factor, at := firstWord(beside("frame_subsampling_factor"), opts), beside("frame_subsampling_factor")
	if n.Vosk != "" {
		at = filepath.Join(n.Vosk, voskSettings)
		factor = cmp.Or(value(words(at, opts), "frame-subsampling-factor"), factor)
	}
	if factor == "" && net.Chain {
		factor = "3"
		opts.Warnf(formats.Position{File: at}, "side-file", "found no frame subsampling factor, so the usual 3 is taken")
	}
	if net.Subsampling, err = strconv.Atoi(cmp.Or(factor, "1")); err != nil || net.Subsampling < 1 || net.Subsampling > 100 {
		return formats.Position{File: at}.Errorf("found the frame subsampling factor %q, expected a small whole number", factor)
	}
	if n.scores != "" {
		return nil
	}
	for name, size := range net.Inputs {
		if name != "input" && name != "ivector" || net.Inputs["input"] == 0 || size == 0 {
			return formats.Position{File: n.Model}.Errorf("the network has an input %q that accentkit cannot make; give its output with recogniser.Files.Scores", name)
		}
	}
	net.Denominator, net.Normalisation = first(beside("den.fst")), first(beside("normalization.fst"))
	n.findMFCC()
	if err := n.findNormalisation(opts); err != nil {
		return err
	}
	if net.Inputs["ivector"] > 0 {
		return n.findExtractor(extractor, opts)
	} else if extractor != "" {
		return option.Errorf("recogniser.Files.Extractor is given, but %s takes no i-vectors", n.Model)
	}
	return nil
}

// findMFCC takes the first configuration that gives as many features as the network takes.
func (n *neural) findMFCC() {
	paths := []string{filepath.Join(n.Folder, mfccName), filepath.Join(n.Folder+"_online", mfccName), filepath.Join(n.Folder, "mfcc.conf")}
	for _, root := range append(n.roots(), ".") {
		conf := filepath.Join(root, "conf")
		paths = slices.Concat(paths, []string{filepath.Join(conf, "mfcc_hires.conf")}, within(conf, "mfcc*.conf"))
	}
	if n.Vosk != "" {
		paths = []string{filepath.Join(n.Vosk, mfccName)}
	}
	for _, path := range paths {
		if first(path) != "" && cmp.Or(value(options(path), "num-ceps"), "13") == strconv.Itoa(n.network.Inputs["input"]) {
			n.mfcc = path
			return
		}
	}
}

func (n *neural) findNormalisation(opts formats.Options) error {
	net, path := n.network, filepath.Join(n.Folder, "cmvn_opts")
	stats, flags := first(filepath.Join(n.Folder, "global_cmvn.stats")), []string{}
	for _, word := range words(path, opts) {
		if conf, ok := strings.CutPrefix(word, "--config="); !ok {
			flags = append(flags, word)
		} else if found := n.inRecipe(conf); found != "" {
			flags = append(flags, options(found)...)
		} else {
			return formats.Position{File: path}.Errorf("it names %s, which was not found from the recipe's folder", conf)
		}
	}
	if at := slices.IndexFunc(flags, func(f string) bool { return !strings.HasPrefix(f, "--") || strings.ContainsAny(f, "|/") }); at >= 0 {
		return formats.Position{File: path}.Errorf("found %q, expected an option of apply-cmvn that names no file", flags[at])
	}
	switch online := first(filepath.Join(n.Folder, "online_cmvn")) != ""; {
	case online && stats == "":
		return formats.Position{File: n.Folder}.Errorf("the network was trained with online CMVN, but global_cmvn.stats is missing")
	case online, n.Vosk != "" && stats != "":
		net.CMVN, net.OnlineStats = flags, stats
	case n.Vosk == "" && first(path) != "" && value(flags, "norm-means") != "false":
		net.CMVN = flags
	}
	return nil
}

// inRecipe finds a file that the recipe's scripts name from their own folder.
func (n *neural) inRecipe(path string) string {
	paths := []string{filepath.Join(n.Folder, path)}
	for _, root := range n.roots() {
		paths = append(paths, filepath.Join(root, path))
	}
	return first(append(paths, path)...)
}

// findExtractor seeks the one whose final.ie.id is the model's, or failing that the only one.
func (n *neural) findExtractor(dir string, opts formats.Options) error {
	id := func(dir string) string { return cmp.Or(options(filepath.Join(dir, "final.ie.id"))...) }
	fits := func(dir string) bool { return id(dir) == "" || id(n.Folder) == "" || id(dir) == id(n.Folder) }
	if dir == "" {
		found := slices.DeleteFunc(n.extractors(), func(dir string) bool { return first(filepath.Join(dir, "final.ie")) == "" || !fits(dir) })
		switch same := slices.IndexFunc(found, func(dir string) bool { return id(dir) != "" && id(dir) == id(n.Folder) }); {
		case same >= 0:
			dir = found[same]
		case len(found) == 1 || len(found) > 1 && filepath.Dir(found[0]) == cmp.Or(n.Vosk, n.Folder):
			dir = found[0]
		default:
			return formats.Position{File: n.Model}.Errorf("the network takes i-vectors, and %d extractors that may be its own were found near it; "+
				"name its folder with recogniser.Files.Extractor", len(found))
		}
	} else if !fits(dir) {
		return formats.Position{File: dir}.Errorf("its final.ie.id is not that of %s, so the network was trained with another extractor", n.Folder)
	}
	in := func(name string) string { return filepath.Join(dir, name) }
	e := &nnet3.Extractor{
		Model: in("final.ie"), UBM: in("final.dubm"), LDA: in("final.mat"), Stats: in("global_cmvn.stats"), CMVN: in("online_cmvn.conf"),
		Splice: options(first(in("splice_opts"), in("splice.conf"))), OnlineCMVN: first(in("online_cmvn_iextractor")) != "",
	}
	if n.Vosk != "" {
		e.MaxCount = 100 // as Vosk's library sets it
	}
	stats, err := formats.Load[*feature.Matrix](e.Stats, opts)
	if err != nil {
		return err
	} else if e.Dim = stats.Dim - 1; e.Dim < 1 || e.Dim > n.network.Inputs["input"] {
		return formats.Position{File: e.Stats}.Errorf("the extractor takes %d features, but the network has %d", e.Dim, n.network.Inputs["input"])
	}
	n.network.Extractor = e
	return nil
}

// extractors lists the folders that may hold one, the nearest first.
func (n *neural) extractors() []string {
	if n.Vosk != "" {
		return []string{filepath.Join(n.Vosk, "ivector")}
	}
	dirs := []string{filepath.Join(n.Folder, extractorName), filepath.Join(n.Folder, "ivector")}
	for _, parent := range slices.Concat([]string{filepath.Join(n.Folder, "..", "..")}, within(filepath.Join(n.Folder, "..", ".."), "*")) {
		dirs = append(dirs, within(parent, "extractor*")...)
	}
	return dirs
}

// withFeatures returns the data directory, or its twin NAME_hires, if that stores the network's features. Otherwise it returns "".
func (n *neural) withFeatures(dir string) string {
	fits := func(dir string) bool {
		for m, err := range formats.Read[*feature.Matrix]("scp:"+filepath.Join(dir, "feats.scp"), formats.Options{}) {
			return err != nil || m.Dim == n.network.Inputs["input"] // reading them will give the error
		}
		return false
	}
	if first(filepath.Join(dir, "feats.scp")) != "" && fits(dir) {
		return dir
	}
	twin := filepath.Clean(dir) + "_hires"
	for _, name := range []string{"utt2spk", "wav.scp", "segments"} {
		ours, _ := os.ReadFile(filepath.Join(dir, name))
		theirs, _ := os.ReadFile(filepath.Join(twin, name))
		if !bytes.Equal(ours, theirs) || name == "utt2spk" && len(ours) == 0 {
			return ""
		}
	}
	if first(filepath.Join(twin, "feats.scp")) == "" || !fits(twin) {
		return ""
	}
	return twin
}

// modelFolder is where a saved model has its final.mdl.
func (n *neural) modelFolder() string {
	if n.Vosk != "" {
		return "am"
	}
	return ""
}

func (n *neural) outputs() []string {
	names := []string{filepath.Join(n.modelFolder(), modelName), lexiconName, probabilitiesName}
	if n.Vosk != "" {
		return append(names, voskFolders...)
	}
	return append(names, extractorName)
}

func (n *neural) sideFiles() []string {
	if n.Vosk != "" {
		return nil
	}
	return append([]string{"final.alimdl", "final.mat", "final.occs", "splice_opts"}, besideNetwork...)
}

// copyFiles makes a folder a whole copy of the model.
func (n *neural) copyFiles(dir string) error {
	own := func(name string) string { return filepath.Join(n.modelFolder(), name) }
	copies := [][2]string{{own(modelName), n.Model}, {own("tree"), n.network.Tree}}
	if n.Vosk != "" {
		for _, name := range voskFolders {
			copies = slices.Insert(copies, 0, [2]string{name, filepath.Join(n.Vosk, name)})
		}
	} else {
		for _, name := range besideNetwork {
			copies = append(copies, [2]string{name, filepath.Join(n.Folder, name)})
		}
		if copies = append(copies, [2]string{mfccName, n.mfcc}); n.network.Extractor != nil {
			for _, name := range inExtractor {
				copies = append(copies, [2]string{filepath.Join(extractorName, name), filepath.Join(filepath.Dir(n.network.Extractor.Model), name)})
			}
		}
	}
	for _, c := range copies {
		if err := copyAll(filepath.Join(dir, c[0]), c[1]); err != nil {
			return err
		}
	}
	if n.network.Phones == nil {
		return nil
	}
	return formats.WriteFile(filepath.Join(dir, own("phones.txt")), formats.Options{}, func(out *formats.Output) error { return symbols.Write(out, n.network.Phones) })
}

// copyAll copies a file or a folder, if it is there, and follows links.
func copyAll(to, from string) error {
	info, err := os.Stat(from)
	if errors.Is(err, fs.ErrNotExist) || sameFile(from, to) {
		return nil
	} else if err != nil {
		return err
	}
	if info.IsDir() {
		entries, err := os.ReadDir(from)
		for i := 0; i < len(entries) && err == nil; i++ {
			err = copyAll(filepath.Join(to, entries[i].Name()), filepath.Join(from, entries[i].Name()))
		}
		return err
	}
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	copied, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, source)
	return errors.Join(err, copied.Close())
}
