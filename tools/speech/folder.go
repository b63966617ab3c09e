package speech

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/param"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/formats/wav"
	"github.com/accentkit/accentkit/internal/pattern"
)

// openFolder takes a Kaldi data directory, or else every file of speech in a
// folder and below it.
func (s *source) openFolder(dir string) error {
	if exists(filepath.Join(dir, "feats.scp")) && (!s.opts.FromAudio || !exists(filepath.Join(dir, "wav.scp"))) {
		return s.open("scp:" + filepath.Join(dir, "feats.scp"))
	}
	if exists(filepath.Join(dir, "wav.scp")) {
		if err := s.open("scp:" + filepath.Join(dir, "wav.scp")); err != nil || !exists(filepath.Join(dir, "segments")) {
			return err
		}
		return s.cutSegments(filepath.Join(dir, "segments"))
	}
	var files, texts, others []string
	err := walk(dir, map[string]bool{}, func(path string) {
		switch {
		case textRank(path) >= 0:
			texts = append(texts, path)
		case s.holdsSpeech(path):
			files = append(files, path)
		case soundName().MatchString(path) || isOtherSound(path):
			others = append(others, path)
		}
	})
	for _, path := range others {
		s.opts.Files.Warnf(formats.Position{File: path}, "unreadable-audio", "skipped: it is not %s, or features; convert it to WAV", readable)
	}
	beside, alone := pairTexts(files, texts)
	isCorpus, nameOf := s.opts.Aligner || len(beside) > 0 && !s.folder.elsewhere, transcript.NameOf
	if isCorpus {
		nameOf = stem
	}
	if err == nil {
		files, err = s.oneOfEachName(files, nameOf)
	}
	if err == nil && len(files) == 0 {
		err = formats.Position{File: dir}.Errorf("the folder holds no audio that can be read, HTK features, feats.scp or wav.scp")
	}
	if err == nil && isCorpus {
		if s.folder.elsewhere {
			beside = nil
		}
		s.folder.beside, s.folder.unrecorded = len(beside) > 0, alone
		return s.setRecordings(dir, files, beside)
	}
	s.setEntries(files, "")
	return err
}

// walk visits the files in a folder and below it, except hidden ones. It follows links, but enters no folder twice.
func walk(dir string, entered map[string]bool, visit func(path string)) error {
	actual, err := filepath.Abs(dir)
	if err == nil {
		actual, err = filepath.EvalSymlinks(actual)
	}
	if err != nil || entered[actual] {
		return err
	}
	entered[actual] = true
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		path := filepath.Join(dir, e.Name())
		if err != nil || strings.HasPrefix(e.Name(), ".") {
			continue
		} else if info, statErr := os.Stat(path); statErr == nil && info.IsDir() {
			err = walk(path, entered, visit)
		} else {
			visit(path)
		}
	}
	return err
}

// oneOfEachName drops an MP3 that has a namesake, as it is likely that file's source or copy.
func (s *source) oneOfEachName(files []string, nameOf func(path string) string) ([]string, error) {
	isMP3 := func(path string) bool { return strings.EqualFold(filepath.Ext(path), ".mp3") }
	named := map[string]string{}
	for _, path := range files {
		other, taken := named[nameOf(path)]
		if taken && isMP3(path) == isMP3(other) {
			return nil, formats.Position{File: path}.Errorf("this utterance has the same name as %s; list the speech in a script, as name=file", other)
		}
		if !taken || isMP3(other) {
			named[nameOf(path)] = path
		}
	}
	return slices.DeleteFunc(files, func(path string) bool {
		kept := named[nameOf(path)]
		if kept != path {
			s.opts.Files.Warnf(formats.Position{File: path}, "same-name", "skipped in favour of %s, which has the same name", kept)
		}
		return kept != path
	}), nil
}

// holdsSpeech passes a file that cannot be opened, so that loading reports it.
func (s *source) holdsSpeech(path string) bool {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return false
	}
	in, err := formats.OpenFile(path, s.opts.Files)
	if err != nil {
		return true
	}
	defer in.Close()
	if s.settings.isRaw() || s.settings.format == "TIMIT" || s.filter().Command != "" {
		return !isText(in)
	}
	return wav.HasHeader(in.Head()) || param.Sniff(in) > formats.No || selfDescribing(in) != nil
}

var (
	soundName = pattern.Lazy(`(?i)\.(wave?|flac|sph|nist|wv[12]?|mp[234a]|og[ga]|opus|spx|m4[ab]|aac|ac3|wma|webm|mk[av]|amr|3gp|` +
		`aif[fc]?|au|snd|caf|w64|ape|shn|gsm|vox|raw|pcm|mfcc?|plp|fbk|htk)(\.gz)?$`)
	soundStart = pattern.Lazy(`(?s)^(OggS|\.snd|caff|#!AMR|wvpk|ajkg|FORM....AIF|....ftyp(M4A|mp4|iso|3gp))`)
)

// isOtherSound reports whether a file starts as audio does that no codec reads.
func isOtherSound(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	in, err := formats.OpenFile(path, formats.Options{})
	if err != nil {
		return false
	}
	defer in.Close()
	return soundStart().Match(in.Head())
}
