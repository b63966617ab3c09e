package dictdir

import (
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/internal/rules"
	kaldi "github.com/accentkit/accentkit/formats/kaldi/lexicon"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// validate reports what Kaldi's validate_dict_dir.pl refuses, other than the
// unlisted phones that [lexicon.Lexicon.Check] finds.
func validate(dir rules.Folder) {
	silence, speech := dir.Required("silence_phones.txt"), dir.Required("nonsilence_phones.txt")
	silent, phones := silence.Names(), speech.Names()
	speech.Apart(silent, silence.Name)
	for _, list := range []*rules.File{silence, speech} {
		for _, row := range list.Rows {
			for _, phone := range row.Fields {
				if _, mark := lexicon.CutPosition(phone); mark != "" || phone[0] == '#' || phone == "<eps>" {
					list.Faultf(row.Line, "reserved-phone", "rename it", "%q looks like a symbol or position mark that prepare_lang.sh adds", phone)
				}
			}
		}
	}
	dir.Required("optional_silence.txt").Single().Within(silent, silence.Name)
	maps.Copy(phones, silent)
	questions := dir.Optional("extra_questions.txt")
	questions.Within(phones, "either list of phones")
	checkSeparable(speech, questions)
	checkLexicons(dir)
	nonterminals := dir.Optional("nonterminals.txt")
	nonterminals.Names()
	for _, row := range nonterminals.Rows {
		if len(row.Fields) > 1 || !strings.HasPrefix(row.Fields[0], "#nonterm:") {
			nonterminals.Faultf(row.Line, "bad-entry", "", "found %q, expected one name that starts with #nonterm:", strings.Join(row.Fields, " "))
		}
	}
}

// checkSeparable reports phones of one tree root that have the same answer to every question.
func checkSeparable(speech, questions *rules.File) {
	answers := map[string][]int{}
	for _, q := range questions.Rows {
		for _, phone := range q.Fields {
			answers[phone] = slices.Compact(append(answers[phone], q.Line))
		}
	}
	for _, row := range speech.Rows {
		for i, phone := range row.Fields {
			if at := slices.IndexFunc(row.Fields[:i], func(p string) bool { return p != phone && slices.Equal(answers[p], answers[phone]) }); at >= 0 {
				speech.Faultf(row.Line, "inseparable-phones", "add a line to extra_questions.txt with one of them, or give each its own line here",
					"%q shares a tree root with %q, and no question tells them apart", phone, row.Fields[at])
			}
		}
	}
}

// figures is how many numbers come before the phones, by layout.
var figures = []int{kaldi.Plain: 0, kaldi.Probabilities: 1, kaldi.Silences: 4}

func checkLexicons(dir rules.Folder) {
	var poorer *rules.File
	for layout, name := range lexicons {
		file := dir.Optional(name)
		if !file.Found {
			continue
		}
		checkEntries(file, figures[layout])
		if poorer != nil {
			checkSame(poorer, file)
		}
		if kaldi.Layout(layout) == kaldi.Silences {
			if poorer == nil {
				dir.Present(lexicons[kaldi.Plain])
			}
			checkSentenceSilence(dir.Present("silprob.txt"))
		}
		poorer = file
	}
}

func inRange(field string, probability bool) bool {
	v, ok := formats.ParseNumber(field)
	return ok && v > 0 && (v <= 1 || !probability)
}

// checkEntries leaves each row with its word and phones alone.
func checkEntries(file *rules.File, figures int) {
	seen := map[string]int{}
	for i, row := range file.Rows {
		word, text := row.Fields[0], strings.Join(row.Fields, " ")
		if first, ok := seen[text]; ok {
			file.Faultf(row.Line, "duplicate", "remove one", "%q repeats line %d, which Kaldi refuses", word, first)
		}
		if seen[text] = row.Line; kaldi.Reserved(word) {
			file.Faultf(row.Line, "reserved-word", "remove the entry; prepare_lang.sh adds it", "%q is reserved by Kaldi", word)
		}
		n := min(1+figures, len(row.Fields))
		for _, field := range row.Fields[1:min(n, 3)] { // the last two figures are factors
			if !inRange(field, true) {
				file.Faultf(row.Line, "bad-entry", "", "%q has %q, expected a probability above 0 and at most 1", word, field)
			}
		}
		if last := row.Fields[len(row.Fields)-1]; len(row.Fields) > n && last[0] == '#' {
			file.Faultf(row.Line, "reserved-phone", "remove it; prepare_lang.sh adds it", "%q ends in the disambiguation symbol %s", word, last)
		}
		file.Rows[i].Fields = slices.Delete(row.Fields, 1, n)
	}
}

func checkSame(a, b *rules.File) {
	const remedy = "remove the one that is out of date"
	for i, row := range b.Rows[:min(len(a.Rows), len(b.Rows))] {
		if !slices.Equal(row.Fields, a.Rows[i].Fields) {
			b.Faultf(row.Line, "stale-lexicon", remedy, "%q differs from line %d of %s", row.Fields[0], a.Rows[i].Line, a.Name)
			return
		}
	}
	if len(a.Rows) != len(b.Rows) {
		b.Faultf(0, "stale-lexicon", remedy, "it has %d entries, and %s has %d", len(b.Rows), a.Name, len(a.Rows))
	}
}

func checkSentenceSilence(file *rules.File) {
	for _, row := range file.Rows {
		name := row.Fields[0]
		if probability := oneOf(name, "<s>", "overall"); len(row.Fields) != 2 || !probability && !oneOf(name, "</s>_s", "</s>_n") || !inRange(row.Fields[1], probability) {
			file.Faultf(row.Line, "bad-entry", "", "found %q, expected <s> or overall with a probability, or </s>_s or </s>_n with a number above 0", strings.Join(row.Fields, " "))
		}
	}
}
