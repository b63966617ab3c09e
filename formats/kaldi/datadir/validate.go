package datadir

import (
	"io/fs"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/internal/rules"
	"github.com/accentkit/accentkit/internal/pattern"
)

// keyKind says what the keys of a table name.
type keyKind string

const (
	byUtterance keyKind = "utterance"
	bySpeaker   keyKind = "speaker"
	byRecording keyKind = "recording"
)

// tableRule is what Kaldi asks of a table. Each has every key of its kind once, in order.
type tableRule struct {
	keys     keyKind
	expected string // describes the values that fit, if some do not
	fits     func(value string) bool
}

func between(low, high float64) func(string) bool {
	return func(value string) bool {
		v, ok := formats.ParseNumber(value)
		return ok && v > low && v < high
	}
}

var tableRules = map[string]tableRule{
	"utt2spk": {keys: byUtterance}, "text": {keys: byUtterance}, "segments": {keys: byUtterance},
	"feats.scp": {keys: byUtterance}, "vad.scp": {keys: byUtterance}, "utt2lang": {keys: byUtterance}, "utt2uniq": {keys: byUtterance},
	"utt2dur":        {byUtterance, "a duration above 0", between(0, math.Inf(1))},
	"utt2num_frames": {byUtterance, "a whole number above 0", regexp.MustCompile(`^0*[1-9]\d*(\.0*)?$`).MatchString},
	"utt2warp":       {byUtterance, "a factor between 0.5 and 1.5", between(0.5, 1.5)},
	"cmvn.scp":       {keys: bySpeaker},
	"spk2gender":     {bySpeaker, "m or f", regexp.MustCompile(`^[mf]$`).MatchString},
	"spk2warp":       {bySpeaker, "a factor between 0.5 and 1.5", between(0.5, 1.5)},
	"wav.scp":        {byRecording, "a path without ~, which only a shell expands", func(path string) bool { return !strings.HasPrefix(path, "~") }},
	"reco2dur":       {byRecording, "a duration above 0", between(0, math.Inf(1))},

	"reco2file_and_channel": {byRecording, "a file and the channel A or B", regexp.MustCompile(`^\S+ [AB1]$`).MatchString},
}

// validateFiles reports the faults that reading hides: those of how the tables are saved, and of spk2utt.
func validateFiles(dir rules.Folder) {
	files := map[string]*rules.File{}
	for _, name := range slices.Sorted(maps.Keys(tableRules)) {
		files[name] = dir.Optional(name).NotEmpty()
	}
	if !files["text"].Found {
		files["text"].Warn("missing-file", "", "there is no such file, which Kaldi's validator accepts only with --no-text")
	}
	if wav := files["wav.scp"]; !wav.Found && files["segments"].Found {
		wav.Faultf(0, "missing-file", "", "there is no such file, and segments needs it")
	} else if !wav.Found {
		wav.Warn("missing-file", "", "there is no such file, which Kaldi's validator accepts only with --no-wav")
	}
	owners := files["utt2spk"]
	if !owners.Found {
		owners.Unreadable(fs.ErrNotExist)
	}
	inverse := dir.Optional("spk2utt")
	var pairs []rules.Row
	for i, row := range inverse.Rows {
		for _, utterance := range row.Fields[1:] {
			pairs = append(pairs, rules.Row{Fields: []string{utterance, row.Fields[0]}, Line: row.Line})
		}
		if len(row.Fields) == 1 || i > 0 && row.Fields[0] == inverse.Rows[i-1].Fields[0] {
			pairs = append(pairs, rules.Row{Line: row.Line})
		}
	}
	const remedy = "make it again from utt2spk"
	same := 0
	for same < min(len(pairs), len(owners.Rows)) && slices.Equal(pairs[same].Fields, owners.Rows[same].Fields) {
		same++
	}
	switch {
	case !inverse.Found:
		inverse.Faultf(0, "spk2utt", "make it from utt2spk", "there is no such file, and Kaldi needs it")
	case len(owners.Rows) == 0:
	case same < len(pairs):
		inverse.Faultf(pairs[same].Line, "spk2utt", remedy, "this line does not match utt2spk in its utterances or their order")
	case same < len(owners.Rows):
		inverse.Faultf(0, "spk2utt", remedy, "it lacks %q, which utt2spk has", owners.Rows[same].Fields[0])
	}
}

// keySet is all the keys of a kind, at their lines in the table that defines them.
type keySet struct {
	file string
	rows []row
}

func (d *Directory) keySets() map[keyKind]keySet {
	said, by, cut := keySet{file: "utt2spk"}, keySet{file: "utt2spk"}, keySet{file: "segments"}
	for _, s := range d.Speakers {
		said.rows, by.rows = append(said.rows, row{key: s.Utterance, line: s.Line}), append(by.rows, row{key: s.Speaker, line: s.Line})
	}
	for _, s := range d.Segments {
		cut.rows = append(cut.rows, row{key: s.Recording, line: s.Line})
	}
	if len(d.Segments) == 0 {
		cut = said
	}
	return map[keyKind]keySet{byUtterance: said, bySpeaker: by, byRecording: cut}
}

// Check implements [formats.Checker]. It applies the rules of Kaldi's validate_data_dir.sh
// to the tables' content. Those on their files are warnings of a pedantic read.
func (d *Directory) Check(report func(formats.Problem)) {
	dir := rules.Folder{Path: d.Path, Report: report}
	if len(d.Speakers) == 0 {
		dir.File("utt2spk").Faultf(0, "missing-file", "give each utterance a speaker, or itself", "the directory has no speakers")
	}
	tables, sets := d.tables(), d.keySets()
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		rule, known := tableRules[name]
		dir := dir
		if !known { // Kaldi's validator passes it over, but the script that reads it may not
			dir.Report = func(p formats.Problem) { p.Severity = formats.Warning; report(p) }
			if strings.HasPrefix(name, "utt2") {
				rule.keys = byUtterance
			}
		}
		if name != "stm" && name != "glm" {
			checkTable(dir, name, tables[name], rule, sets[rule.keys])
		}
	}
	d.checkSegments(dir.File("segments"))
	checkText(dir.File("text"), tables["text"])
	inOrder := sorted(d.Speakers)
	for i, s := range inOrder {
		if i > 0 && s.Speaker < inOrder[i-1].Speaker {
			dir.File("utt2spk").Faultf(s.Line, "speaker-order", "start each utterance's name with its speaker's",
				"sorting by utterance puts the speaker %q after %q", s.Speaker, inOrder[i-1].Speaker)
			break
		}
	}
}

func checkTable(dir rules.Folder, name string, rows []row, rule tableRule, set keySet) {
	const remedy = "add it there or remove it here"
	file, code := dir.File(name), "missing-"+string(rule.keys)
	if rule.keys == byRecording && set.file == "utt2spk" {
		code = "missing-utterance"
	}
	all, seen, ordered := values(set.rows), map[string]bool{}, true
	for i, r := range rows {
		if seen[r.key] {
			file.Faultf(r.line, "duplicate", "remove or rename one", "%q occurs twice", r.key)
		}
		if ordered && i > 0 && r.key < rows[i-1].key {
			ordered = false
			file.Faultf(r.line, "order", "Kaldi needs the keys sorted by their bytes", "%q is out of order: it follows %q", r.key, rows[i-1].key)
		}
		if _, known := all[r.key]; !known && len(all) > 0 {
			file.Faultf(r.line, code, remedy, "%q is not in %s", r.key, set.file)
		}
		if seen[r.key] = true; rule.fits != nil && !rule.fits(r.value) {
			file.Faultf(r.line, "bad-entry", "", "%q has %q, expected %s", r.key, r.value, rule.expected)
		}
	}
	for _, r := range set.rows {
		if !seen[r.key] {
			seen[r.key] = true
			dir.File(set.file).Faultf(r.line, code, remedy, "%q is not in %s", r.key, name)
		}
	}
}

func (d *Directory) checkSegments(file *rules.File) {
	for _, s := range d.Segments {
		s.Check(func(p formats.Problem) { file.Faultf(s.Line, p.Code, p.Remedy, "%s", p.Message) })
		if s.End == -1 || s.Channel != "" {
			file.Faultf(s.Line, "bad-entry", "give the end in seconds, and choose the channel in wav.scp",
				"%q has the end -1 or a channel, which Kaldi's programs take but its recipes refuse", s.Utterance)
		}
	}
}

// reserved finds Kaldi's own symbols, even with punctuation attached.
var reserved = pattern.Lazy(`(?:^|\W)(<s>|</s>|#0)(?:\W|$)`)

func checkText(file *rules.File, rows []row) {
	unprintable := func(c rune) bool {
		return !unicode.IsGraphic(c) && !unicode.IsSpace(c) && !unicode.In(c, unicode.Cf, unicode.Co)
	}
	for _, r := range rows {
		if m := reserved().FindStringSubmatch(r.value); m != nil {
			file.Faultf(r.line, "reserved-word", "remove it; Kaldi adds its own", "%q is reserved by Kaldi", m[1])
		}
		// Bytes that are not UTF-8 decode as U+FFFD, which is graphic.
		if at := strings.IndexFunc(r.value, unprintable); at >= 0 && (r.value[at] < utf8.RuneSelf || utf8.ValidString(r.value)) {
			c, _ := utf8.DecodeRuneInString(r.value[at:])
			file.Faultf(r.line, "unprintable", "remove it", "%q holds %U, which Kaldi refuses", r.key, c)
		}
	}
}
