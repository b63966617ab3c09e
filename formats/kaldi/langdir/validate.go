package langdir

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/internal/rules"
	_ "github.com/accentkit/accentkit/formats/kaldi/model" // kaldi-topology
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
)

const remake = "make the directory again with prepare_lang.sh"

func isWord(symbol string) bool {
	return symbol != symbols.Epsilon && symbol != "<s>" && symbol != "</s>" && symbol != "#0" && !strings.HasPrefix(symbol, "#nonterm")
}

// Check implements [formats.Checker].
func (l *lang) Check(report func(formats.Problem)) {
	l.dir.Report = report
	table := l.dir.Required("phones.txt")
	words := l.dir.Required("words.txt")
	silence, speech, disambig := l.list("silence").NotEmpty(), l.list("nonsilence").NotEmpty(), l.list("disambig")
	silent, phones, marks := silence.Names(), speech.Names(), disambig.Names()
	speech.Apart(silent, silence.Name)
	maps.Copy(phones, silent)
	disambig.Apart(phones, "the lists of phones")
	for _, row := range table.Rows {
		if name := row.Fields[0]; phones[name]+marks[name] == 0 && name != symbols.Epsilon && !strings.HasPrefix(name, "#nonterm") {
			table.Faultf(row.Line, "missing-phone", remake, "%q is in none of silence.txt, nonsilence.txt and disambig.txt", name)
		}
	}
	if _, ok := l.words.ID("#0"); !ok {
		words.Warn("disambiguation", remake, "there is no #0, which a back-off language model needs")
	}
	if marks["#0"] == 0 || marks["#1"] == 0 {
		disambig.Warn("disambiguation", remake, "#0 or #1 is missing, so a graph may not be determinised")
	}
	l.list("context_indep")
	l.list("optional_silence").NotEmpty().Single().Within(silent, silence.Name)
	covers(l.numbered("phones/sets", l.phones, 0, 0).NotEmpty(), phones)
	covers(l.numbered("phones/roots", l.phones, 2, 0).NotEmpty(), phones)
	l.numbered("phones/extra_questions", l.phones, 0, 0)
	l.numbered("oov", l.words, 0, 0).NotEmpty().Single()
	l.checkWordMarks()
	l.checkTopology(phones)
	places := l.checkPlaces(phones)
	for _, name := range []string{"L.fst", "L_disambig.fst"} {
		l.checkLexicon(l.dir.File(name), places, marks)
	}
	if has(l.dir.Path, "G.fst") {
		l.checkGrammar(l.dir.File("G.fst"))
	}
}

// numbered checks that NAME.int is NAME.txt with numbers for its symbols. So many
// fields before and after those are keywords, which the result leaves out.
func (l *lang) numbered(name string, table *symbols.Table, before, after int) *rules.File {
	spelt := l.dir.Present(name + ".txt")
	checkCopy(l.dir.Present(name+".int"), spelt, number(spelt, table, before, after))
	for i, row := range spelt.Rows {
		spelt.Rows[i].Fields = symbolsOf(row.Fields, before, after)
	}
	return spelt
}

func symbolsOf(fields []string, before, after int) []string {
	return fields[min(before, len(fields)):max(len(fields)-after, min(before, len(fields)))]
}

func number(spelt *rules.File, table *symbols.Table, before, after int) (rows [][]string) {
	for _, row := range spelt.Rows {
		fields := slices.Clone(row.Fields)
		names := symbolsOf(fields, before, after)
		for i, name := range names {
			id, ok := table.ID(name)
			if names[i] = strconv.Itoa(id); !ok {
				spelt.Faultf(row.Line, "missing-symbol", remake, "%q is not in the directory's table of symbols", name)
			}
		}
		rows = append(rows, fields)
	}
	return rows
}

// checkCopy reports the first line at which a file is not the numbered form of another.
func checkCopy(numbers, spelt *rules.File, want [][]string) {
	for i, row := range numbers.Rows[:min(len(numbers.Rows), len(want))] {
		if !slices.Equal(row.Fields, want[i]) {
			numbers.Faultf(row.Line, "stale-numbers", remake, "found %.60q, but %s gives %.60q", strings.Join(row.Fields, " "), spelt.Name, strings.Join(want[i], " "))
			return
		}
	}
	if numbers.Found && spelt.Found && len(numbers.Rows) != len(want) {
		numbers.Faultf(0, "stale-numbers", remake, "it has %d lines, but %s gives %d", len(numbers.Rows), spelt.Name, len(want))
	}
}

// list checks a list of phones in its three forms: spelt, numbered, and numbered on one line.
func (l *lang) list(name string) *rules.File {
	spelt := l.numbered("phones/"+name, l.phones, 0, 0)
	var ids []string
	for _, row := range spelt.Rows {
		if len(row.Fields) > 1 {
			spelt.Faultf(row.Line, "bad-entry", remake, "found %d phones on the line, expected one", len(row.Fields))
		}
		id, _ := l.phones.ID(row.Fields[0])
		ids = append(ids, strconv.Itoa(id))
	}
	if ids != nil { // an empty one may be a blank line
		checkCopy(l.dir.Present("phones/"+name+".csl"), spelt, [][]string{{strings.Join(ids, ":")}})
	}
	return spelt
}

// covers checks that a file names each phone once, and nothing else.
func covers(file *rules.File, phones map[string]int) {
	named := file.Names()
	file.Within(phones, "silence.txt or nonsilence.txt")
	for _, phone := range slices.Sorted(maps.Keys(phones)) {
		if named[phone] == 0 && len(named) > 0 {
			file.Faultf(0, "missing-phone", remake, "it lacks the phone %q", phone)
		}
	}
}

// checkWordMarks checks the disambiguation symbols that pass through the lexicon, which older directories do not list.
func (l *lang) checkWordMarks() {
	if spelt := l.dir.Optional("phones/wdisambig.txt"); spelt.Found {
		checkCopy(l.dir.Present("phones/wdisambig_words.int"), spelt, number(spelt, l.words, 0, 0))
		checkCopy(l.dir.Present("phones/wdisambig_phones.int"), spelt, number(spelt, l.phones, 0, 0))
	}
}

func (l *lang) checkTopology(phones map[string]int) {
	file, opts := l.dir.File("topo"), l.dir.Options
	in, err := formats.OpenFile(file.Path(), opts)
	if err != nil {
		file.Unreadable(err)
		return
	}
	defer in.Close()
	f, _ := formats.Lookup("kaldi-topology")
	for item, err := range f.Read(in) {
		topology, ok := item.(interface {
			formats.Checker
			Phones() []int32
		})
		if err != nil || !ok {
			file.Unreadable(err)
			return
		}
		topology.Check(func(p formats.Problem) { file.Faultf(0, p.Code, p.Remedy, "%s", p.Message) })
		for _, id := range topology.Phones() {
			name, ok := l.phones.Name(int(id))
			if !ok {
				name = strconv.Itoa(int(id))
			}
			file.Rows = append(file.Rows, rules.Row{Fields: []string{name}, Line: 1})
		}
	}
	covers(file, phones)
}

// checkPlaces returns each phone's place in a word by its number, or nil if the phones have none.
func (l *lang) checkPlaces(phones map[string]int) map[int32]string {
	// The pieces of a subword lexicon have their places in another file.
	if !has(l.dir.Path, "phones/word_boundary.txt") || has(l.dir.Path, "subword_separator.txt") {
		return nil
	}
	covers(l.numbered("phones/word_boundary", l.phones, 0, 1), phones)
	quiet := l.dir
	quiet.Report = func(formats.Problem) {}
	places := map[int32]string{}
	for _, row := range quiet.Optional("phones/word_boundary.txt").Rows {
		place := row.Fields[len(row.Fields)-1]
		if _, known := moves[place]; !known || len(row.Fields) != 2 {
			l.dir.File("phones/word_boundary.txt").Faultf(row.Line, "bad-entry", remake, "expected a phone and begin, end, internal, singleton or nonword")
			return nil
		}
		id, _ := l.phones.ID(row.Fields[0])
		places[int32(id)] = place
	}
	return places
}
