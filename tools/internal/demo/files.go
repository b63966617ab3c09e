package demo

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Write leaves an HTK recogniser, a Kaldi recipe and a forced aligner's model, each with synthetic speech, in a folder.
func Write(dir string) error {
	// The scripts name their files in full, so that they work from any folder.
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(dir, "features"), 0o777); err != nil {
		return err
	}
	l, in := newLanguage(), func(name string) string { return filepath.Join(dir, name) }
	var none formats.Options
	return errors.Join(
		formats.Save(in("hmmdefs"), "htk-mmf", l.Target, none),
		formats.Save(in("hmmlist"), "htk-hmmlist", l.Target.List, none),
		formats.Save(in("source.mmf"), "htk-mmf", l.Source, none),
		formats.Save(in("dict"), "htk-dict", l.Lexicon, none),
		formats.Save(in("lm.arpa"), "arpa", l.LM, none),
		writeText(in("config"), []byte("# The features are synthetic.\nTARGETKIND = USER\n")),
		writeSpeech(dir, "accented", l.speak("accented", 8, 12, true)),
		writeSpeech(dir, "native", l.speak("native", 4, 12, false)),
		writeAligner(dir, l),
		writeKaldi(in("kaldi"), l),
	)
}

// writeSpeech writes feature files, and a script, an MLF and an utt2spk for them.
func writeSpeech(dir, name string, utterances []sentence) error {
	var none formats.Options
	var script, speakers []byte
	var transcripts []*transcript.Utterance
	for _, u := range utterances {
		path := filepath.Join(dir, "features", u.Features.Name+".usr")
		if err := formats.Save(path, "htk-param", u.Features, none); err != nil {
			return err
		}
		if len(formats.Fields(path)) > 1 {
			path = `"` + path + `"`
		}
		script, speakers = fmt.Appendln(script, path), fmt.Appendln(speakers, u.Features.Name, u.Speaker)
		transcripts = append(transcripts, transcript.New(u.Features.Name, u.Words...))
	}
	path := filepath.Join(dir, name)
	return errors.Join(writeText(path+".scp", script), writeText(path+".utt2spk", speakers),
		formats.Write(path+".mlf", "htk-mlf", formats.Values(transcripts...), none))
}

func writeText(path string, text []byte) error {
	return formats.WriteFile(path, formats.Options{}, func(out *formats.Output) error {
		out.Write(text)
		return nil
	})
}
