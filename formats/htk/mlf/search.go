package mlf

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/label"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Match reports whether a name fits a pattern, in which * stands for any text
// and ? for one byte.
func Match(pattern, name string) bool {
	p, n, star, mark := 0, 0, -1, 0
	for n < len(name) {
		switch {
		case p < len(pattern) && pattern[p] == '*':
			star, mark = p, n
			p++
		case p < len(pattern) && (pattern[p] == '?' || pattern[p] == name[n]):
			p, n = p+1, n+1
		case star < 0:
			return false
		default:
			mark++
			p, n = star+1, mark
		}
	}
	return strings.Trim(pattern[p:], "*") == ""
}

// Index finds the labels of a label file's name among the entries of MLFs. The
// zero value is empty. Find may be called concurrently.
type Index struct {
	entries []*transcript.Utterance
	// The maps give the first entry for a whole path, for "*/file", and for an
	// utterance that has no pattern.
	paths, files, names map[string]int
	general             []int
}

// Add adds an entry; earlier ones take precedence. An utterance without a
// pattern is found by its name alone.
func (x *Index) Add(u *transcript.Utterance) {
	if x.paths == nil {
		x.paths, x.files, x.names = map[string]int{}, map[string]int{}, map[string]int{}
	}
	at := len(x.entries)
	x.entries = append(x.entries, u)
	pattern := slashed(u.Pattern)
	table, key := x.paths, pattern
	switch file, anywhere := strings.CutPrefix(pattern, "*/"); {
	case pattern == "":
		table, key = x.names, u.Name
	case u.Search != nil || strings.ContainsAny(file, "*?") || anywhere && strings.Contains(file, "/"):
		x.general = append(x.general, at)
		return
	case anywhere:
		table, key = x.files, file
	}
	if _, taken := table[key]; !taken {
		table[key] = at
	}
}

func slashed(name string) string { return strings.ReplaceAll(name, `\`, "/") }

// Entries returns all that was added, in order.
func (x *Index) Entries() []*transcript.Utterance { return x.entries }

// Find returns the labels for a label file's name, or nil if no entry has
// them. The caller must not change them.
func (x *Index) Find(file string, opts formats.Options) (*transcript.Utterance, error) {
	file = slashed(file)
	first := len(x.entries)
	consider := func(table map[string]int, key string) {
		if at, ok := table[key]; ok {
			first = min(first, at)
		}
	}
	consider(x.paths, file)
	consider(x.files, path.Base(file))
	consider(x.names, transcript.NameOf(file))
	for _, at := range x.general {
		u := x.entries[at]
		if at > first {
			break
		}
		if pattern := slashed(u.Pattern); !Match(pattern, file) && (!strings.HasPrefix(pattern, "*/") || !Match(pattern, "/"+file)) {
			continue
		}
		if u.Search == nil {
			return u, nil
		}
		if found := search(u.Search, file); found != "" {
			return readFile(found, opts)
		}
	}
	if first == len(x.entries) {
		return nil, nil
	}
	return x.entries[first], nil
}

func search(s *transcript.Search, file string) string {
	parts := strings.Split(file, "/")
	for i := range slices.Backward(parts) {
		candidate := filepath.Join(s.Folder, filepath.Join(parts[i:]...))
		if info, err := os.Stat(candidate); err == nil && !info.IsDir() {
			return candidate
		}
		if !s.Full {
			break
		}
	}
	return ""
}

func readFile(name string, opts formats.Options) (*transcript.Utterance, error) {
	in, err := formats.OpenFile(name, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return label.Read(in)
}

// follow yields the label files that a search entry leads to, and reports
// whether to go on.
func follow(entry *transcript.Utterance, opts formats.Options, yield func(*transcript.Utterance, error) bool) bool {
	more, root := true, entry.Search.Folder
	wanted := path.Base(slashed(entry.Pattern))
	err := filepath.WalkDir(root, func(name string, d fs.DirEntry, err error) error {
		switch ext := filepath.Ext(name); {
		case err != nil:
			return err
		case d.IsDir() && name != root && !entry.Search.Full:
			return fs.SkipDir
		case d.IsDir() || !Match(wanted, d.Name()) || ext != ".lab" && ext != ".rec" && ext != path.Ext(wanted):
			return nil
		}
		u, err := readFile(name, opts)
		if err != nil {
			return err
		}
		u.Pattern = "*/" + d.Name()
		if more = yield(u, nil); !more {
			return fs.SkipAll
		}
		return nil
	})
	if err != nil {
		yield(nil, err)
	}
	return more && err == nil
}
