package htk

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/htk/script"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/internal/shell"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

func command(d driver.Decoding) driver.Command {
	in := func(name string) string { return filepath.Join(d.Dir, name) }
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', 1, 64) }
	var steps []shell.Line
	if d.LM == "" && d.Network == "" {
		steps = append(steps, shell.Line{"HBuild", "-s", "<s>", "</s>", "-n", "LM.arpa", in(lexiconName), in(networkName)})
	}
	list := in(scriptName)
	if d.Speech.Speech == "" {
		list = "SPEECH.scp"
	}
	hvite := shell.Line{"HVite", "-C", in(configName), "-H", in(modelName), "-S", list, "-l", "*", "-i", in("recognised.mlf")}.
		With("-w", cmp.Or(d.Network, in(networkName))).With("-s", number(d.Search.Scale)).With("-p", number(d.Search.Penalty)).
		With("-r", number(d.Search.PronunciationScale)).With("-t", number(d.Search.Beam))
	if d.Search.WordBeam > 0 {
		hvite = hvite.With("-v", number(d.Search.WordBeam))
	}
	return driver.Command{Purpose: "With HTK:", Line: shell.And(append(steps, append(hvite, in(lexiconName), in(listName)))...)}
}

// prepare adds the network and the script of [command] to a saved recogniser.
func (s saver) prepare(ctx context.Context, dir string, d driver.Decoding) error {
	system, err := load(ctx, saved(dir, &hmm.Set{}), formats.Options{})
	if err == nil && d.Model != nil {
		err = s.writeNetwork(dir, system, d.Model)
	}
	if err != nil || d.Speech.Speech == "" {
		return err
	}
	corpus, err := speech.Open(ctx, speech.Files{Speech: d.Speech.Speech, Speakers: d.Speech.Speakers}, d.Features)
	if err != nil {
		return err
	}
	conf := system.Features.Config
	list, format, err := listFiles(corpus, conf, d.Skip)
	if err == nil && list == nil {
		format = "HTK"
		for _, done := range []string{"CMEANDIR", "VARSCALEDIR"} {
			conf = replaced(conf, done, "")
		}
		list, err = writeFeatures(ctx, dir, d)
	}
	if err != nil {
		return err
	}
	conf = replaced(conf, "SOURCEFORMAT", format)
	if format == "HTK" {
		conf = replaced(conf, "SOURCEKIND", "") // the files say
	}
	return errors.Join(
		formats.Save(filepath.Join(dir, configName), "htk-config", conf, formats.Options{}),
		formats.Save(filepath.Join(dir, scriptName), "htk-script", list, formats.Options{}),
	)
}

func (s saver) writeNetwork(dir string, system *driver.System, lm *ngram.Model) error {
	lex, err := formats.Load[*lexicon.Lexicon](filepath.Join(dir, lexiconName), formats.Options{Format: "htk-dict"}.With("hmmlist", filepath.Join(dir, listName)))
	if err != nil {
		return err
	}
	models, err := decode.NewModels(system.Set)
	if err != nil {
		return err
	}
	if s.silence != "none" {
		system.Words.Silence = models.Silence() // so that sentence marks need no entry
	}
	compiler, err := decode.NewCompiler(models, lex, system.Words)
	if err != nil {
		return err
	}
	graph, _, err := compiler.LanguageModel(lm)
	if err != nil {
		return err
	}
	return formats.Save(filepath.Join(dir, networkName), "htk-slf", graph.Network(), s.opts)
}

func listed(u *speech.Utterance, entry string) script.Line {
	if name := filepath.Base(entry); name != u.Name+filepath.Ext(name) {
		entry = u.Name + ".htk=" + entry
	}
	return script.Line{Names: []string{entry}}
}

// listFiles returns a script of the speech and its SOURCEFORMAT, or nil if HTK would not read the files as they are.
func listFiles(corpus *speech.Corpus, conf *config.Config, skip func(name string) bool) (list *script.Script, format string, err error) {
	has := func(name string) bool { _, ok := conf.For("HPARM", "HWAVE").Lookup(name); return ok }
	list = &script.Script{}
	for u, err := range corpus.All() {
		if err != nil {
			return nil, "", err
		} else if skip(u.Name) {
			continue
		}
		own := plainFormat(u.File)
		if own == "" || format != "" && own != format || own == "WAV" && (!has("TARGETRATE") || has("RESAMPLE")) {
			return nil, "", nil
		}
		format, list.Lines = own, append(list.Lines, listed(u, u.File))
	}
	return list, format, nil
}

// plainFormat names the format of a file that every build of HTK reads: features in
// its own byte order, or 16-bit mono WAV with no further chunk before its format.
func plainFormat(path string) string {
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	var head [40]byte
	_, err = io.ReadFull(f, head[:])
	info, statErr := f.Stat()
	if errors.Join(err, statErr, f.Close()) != nil {
		return ""
	}
	if bytes.HasPrefix(head[:], []byte("RIFF")) && string(head[8:24]) == "WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00" && string(head[34:]) == "\x10\x00data" {
		return "WAV"
	}
	const header, checksum = 12, 2
	frames, size, kind := binary.BigEndian.Uint32(head[:]), binary.BigEndian.Uint16(head[8:]), binary.BigEndian.Uint16(head[10:])
	if rest := info.Size() - header - int64(frames)*int64(size); (rest == 0 || rest == checksum) && feature.Kind(kind).Base() != feature.Waveform {
		return "HTK"
	}
	return ""
}

// writeFeatures stores the speech as HTK's features, and returns their script.
func writeFeatures(ctx context.Context, dir string, d driver.Decoding) (*script.Script, error) {
	features := d.Features
	if features.Kind.Has(feature.NoEnergy) {
		// HTK drops the energy only as it loads a file, and takes the mean out again to no effect.
		features.Kind, features.Dim = features.Kind&^feature.NoEnergy, features.Dim+1
		features.Config = replaced(features.Config, "TARGETKIND", features.Kind.String())
	}
	corpus, err := speech.Open(ctx, speech.Files{Speech: d.Speech.Speech, Speakers: d.Speech.Speakers}, features)
	if err == nil {
		err = os.MkdirAll(filepath.Join(dir, featuresName), 0o777)
	}
	if err != nil {
		return nil, err
	}
	list := &script.Script{}
	for u, err := range corpus.All() {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		} else if d.Skip(u.Name) {
			continue
		}
		m, err := u.Load()
		if err != nil {
			return nil, err
		}
		name := filepath.Join(featuresName, fmt.Sprintf("%06d.htk", len(list.Lines)+1)) // an utterance's name may be no file's
		plain := *m
		plain.Storage = feature.Storage{}
		if err := formats.Save(filepath.Join(dir, name), "htk-param", &plain, formats.Options{}); err != nil {
			return nil, err
		}
		list.Lines = append(list.Lines, listed(u, filepath.Join(d.Dir, name)))
	}
	return list, nil
}
