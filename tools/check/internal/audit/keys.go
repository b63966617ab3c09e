package audit

import (
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/transcript"
)

// row is an entry of one of the text tables that Kaldi needs sorted.
type row interface {
	formats.Keyed
	// Fields returns the entry's line number, and its fields for reading or changing.
	Fields() (line int, fields []*string)
}

// placeOf returns an item's line, and whether its file should be sorted by key.
func placeOf(item formats.Item) (line int, sorted bool) {
	switch v := item.(type) {
	case *transcript.Utterance:
		return v.Line, v.Pattern == "" && v.Channel == ""
	case row:
		line, _ = v.Fields()
		return line, true
	}
	return 0, false
}

func (f *File) addKey(item formats.Item, key string) {
	line, sorted := placeOf(item)
	if u, ok := item.(*transcript.Utterance); ok && (u.Search != nil || strings.ContainsAny(key, "*?")) {
		f.keys.add("*", line)
		return
	}
	if key == "" {
		return
	}
	switch first := f.keys.add(key, line); {
	case first.count == 1:
		f.checkCharacters(key, line)
	case !sorted && line > 0: // MLF patterns may differ in their folders
		f.problem(formats.Warning, line, "duplicate", "only one of them can be found by name", "%q is already on line %d", key, first.line)
	case line > 0:
		f.problem(formats.Fault, line, "duplicate", "remove or rename one", "%q is already on line %d", key, first.line)
	default:
		f.problem(formats.Fault, line, "duplicate", "remove or rename one", "%q occurs more than once", key)
	}
	if sorted && !f.unsorted && key < f.lastKey {
		f.unsorted = true
		f.problem(formats.Warning, line, "order", "Kaldi needs the keys sorted by their bytes", "%q is out of order: it follows %q", key, f.lastKey)
	}
	f.lastKey = key
}

// checkKeys finds utterances that one file has and another lacks.
func checkKeys(files []*File) {
	segmented := slices.ContainsFunc(files, func(f *File) bool { return f.kind == "segments" })
	keyed := having(files, func(f *File) bool { return len(f.keys.all) > 0 && (f.kind != "recordings" || !segmented) })
	// A file with one utterance, or with wildcards, is not a list to be complete.
	lists := having(keyed, func(f *File) bool { return len(f.keys.all) > 1 && !f.keys.has("*") })
	for _, f := range keyed {
		lacking := map[formats.Kind][]*File{}
		var kinds []formats.Kind
		for _, other := range lists {
			// Files that share nothing are of different sets, such as training and test.
			if other != f && f.keys.share(other.keys.has) > 0 {
				f.compare(other)
				if lacking[other.kind] = append(lacking[other.kind], other); len(lacking[other.kind]) == 1 {
					kinds = append(kinds, other.kind)
				}
			} else if other != f && len(keyed) == 2 && f.kind != other.kind && len(f.keys.all) > 1 && f == keyed[0] {
				f.problem(formats.Warning, 0, "missing-utterance", "give files of one set", "no utterance is in %s: this file has names such as %q, and that one %q",
					other.Name, f.keys.all[0].name, other.keys.all[0].name)
			}
		}
		for _, kind := range kinds {
			f.checkKeysIn(lacking[kind])
		}
	}
}

// checkKeysIn reports the keys that are in none of some files of one kind.
func (f *File) checkKeysIn(others []*File) {
	severity := formats.Warning
	if others[0].kind == transcript.DataKind && (f.kind == feature.DataKind || f.kind == "audio" || f.kind == "recordings") {
		severity = formats.Fault
	}
	for _, key := range f.keys.all {
		if key.name != "*" && !slices.ContainsFunc(others, func(o *File) bool { return o.keys.has(key.name) }) {
			f.problem(severity, key.line, "missing-utterance", "add it there or remove it here", "%q is not in %s", key.name, names(others))
		}
	}
}

func names(files []*File) string {
	var all []string
	for _, f := range files {
		all = append(all, f.Name)
	}
	return strings.Join(all, " or ")
}
