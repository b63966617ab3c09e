package columns

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/pattern"
)

// Almost any text parses both as a lexicon and as transcripts. These say which it is likelier to be.

// Transcript says how much an input looks like utterance names with their words.
func Transcript(in *formats.Input) formats.Confidence {
	transcript, _ := weigh(in)
	if transcript > formats.No && filepath.Base(in.Name) == "text" {
		return max(transcript, formats.Possible)
	}
	return transcript
}

// Lexicon says how much an input looks like words with their phones.
func Lexicon(in *formats.Input) formats.Confidence {
	_, lexicon := weigh(in)
	return lexicon
}

const (
	asTranscript, notTranscript = formats.Possible + 25, formats.Possible - 10
	asLexicon, notLexicon       = formats.Possible + 20, formats.Possible - 15
)

var (
	lexiconName    = pattern.Lazy(`lex|dict|(^|[^a-z])(dic|dct|prons?)($|[^a-z])|pronunc`)
	transcriptName = pattern.Lazy(`(^|[^a-z])(text|trans|refs?|hyps?|prompts)($|[^a-z])|transcri|reference|hypothes`)
	// The parts of a model, and the further tables of a data directory.
	otherName = pattern.Lazy(`^((utt|spk|reco)2[a-z_]+|hmmdefs|macros|tree|topo)$`)
	// Text that is for other programs.
	foreignName = pattern.Lazy(`\.(jsonl?|ya?ml|toml|srt|vtt|rttm|md|html?|py|sh|pl)$`)
)

func weigh(in *formats.Input) (transcript, lexicon formats.Confidence) {
	r, name := Head(in), strings.ToLower(filepath.Base(in.Name))
	several := func(row []string) bool { return len(row) > 1 }
	switch {
	case r.Foreign() || foreignName().MatchString(name),
		strings.HasSuffix(name, ".csv") && r.All(func(row []string) bool { return strings.ContainsAny(row[0], ",;") }),
		r.All(func(row []string) bool { return len(row) > 7 && row[0] == "SPEAKER" }): // NIST's RTTM
		return formats.No, formats.No
	case !r.Any(several):
		return notTranscript, formats.No
	case r.marked() || r.Share(several) < 0.5 || otherName().MatchString(name):
		return notTranscript, notLexicon
	case lexiconName().MatchString(name) && !transcriptName().MatchString(name) && !r.wordy() && !r.spelt():
		return notTranscript, asLexicon
	case r.Keyed():
		return asTranscript, notLexicon
	case r.Distinct(0) == 1 && !lexiconName().MatchString(name) && (transcriptName().MatchString(name) || keyedBeside(in, r[0][0])):
		return asTranscript, notLexicon
	case r.wordy() && r.prose():
		return notTranscript, notLexicon
	case lexiconName().MatchString(name):
		return notTranscript, asLexicon
	case r.Distinct(0) < 1 || !r.spelt():
		return notTranscript, asLexicon
	case r.All(func(row []string) bool { return strings.ContainsAny(row[0], "_-") }):
		return asTranscript, notLexicon
	}
	return asLexicon, asLexicon
}

// spelt reports whether most rows have a word after their first field, and not
// the name of that field's own model, as in "ONE one sp".
func (r Rows) spelt() bool {
	return r.Most(func(row []string) bool {
		word := func(f string) bool {
			return len(f) > 2 && !slices.Contains([]string{"sil", "spn", "nsn"}, strings.ToLower(f)) &&
				!strings.ContainsFunc(f, func(c rune) bool { return (c|' ' < 'a' || c|' ' > 'z') && c != '\'' })
		}
		return len(row) > 1 && row[0][0] < 0x80 && row[0][0] != '\\' && !strings.EqualFold(row[0], row[1]) && !strings.EqualFold(row[0], strings.Join(row[1:], "")) &&
			2*len(slices.DeleteFunc(slices.Clone(row[1:]), word)) < len(row)
	})
}

// keyedBeside reports whether a table of utterances in the input's folder has a key.
func keyedBeside(in *formats.Input, key string) bool {
	if _, err := os.Stat(in.Name); err != nil {
		return false
	}
	for _, name := range []string{"utt2spk", "wav.scp"} {
		path := filepath.Join(filepath.Dir(in.Name), name)
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if table, err := formats.OpenFile(path, formats.Options{Encoding: in.Options.Encoding}); err == nil {
			found := Head(table).Any(func(row []string) bool { return row[0] == key })
			if _ = table.Close(); found {
				return true
			}
		}
	}
	return false
}

// Extension returns a path's extension in lower case, less a final ".gz".
func Extension(path string) string {
	return strings.ToLower(filepath.Ext(strings.TrimSuffix(path, ".gz")))
}

// HasAudio reports whether a recording of the same name lies beside a file.
func HasAudio(path string) bool {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	return slices.ContainsFunc([]string{".wav", ".WAV", ".flac", ".sph", ".mp3"}, func(ext string) bool {
		_, err := os.Stat(stem + ext)
		return err == nil
	})
}
