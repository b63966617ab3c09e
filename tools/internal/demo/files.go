package demo

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Write leaves a recogniser and synthetic speech in a folder.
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
		formats.WriteFile(in("config"), none, func(out *formats.Output) error {
			out.WriteString("# The features are synthetic.\nTARGETKIND = USER\n")
			return nil
		}),
		writeSpeech(dir, "accented", l.speak("accented", 8, 12, true)),
		writeSpeech(dir, "native", l.speak("native", 4, 12, false)),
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
	text := func(ext string, data []byte) error {
		return formats.WriteFile(filepath.Join(dir, name+ext), none, func(out *formats.Output) error {
			out.Write(data)
			return nil
		})
	}
	return errors.Join(text(".scp", script), text(".utt2spk", speakers),
		formats.Write(filepath.Join(dir, name+".mlf"), "htk-mlf", formats.Values(transcripts...), none))
}
