// Package transcriptdir reads a folder with a transcript for each utterance,
// "transcript-dir": label files, TextGrids or plain sentences, in it or below it.
//
// Where an utterance has several files, the first of .wrd, .lab, .TextGrid, .txt,
// .phn and .rec is read, with a warning; the setting "extension" chooses another.
// Among files of other sorts, a .txt counts only if a recording has its name.
//
// It is written as a folder of TextGrids if it was read from them, and else of label files.
package transcriptdir

import (
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/label"
	"github.com/accentkit/accentkit/formats/internal/columns"
	_ "github.com/accentkit/accentkit/formats/sentence" // a member's format
	_ "github.com/accentkit/accentkit/formats/textgrid" // likewise
	"github.com/accentkit/accentkit/formats/transcript"
)

func init() {
	grid, _ := formats.Lookup("textgrid")
	formats.Register(formats.Format{
		Name: "transcript-dir", Kind: transcript.DataKind, Description: "folder of label files, TextGrids or sentences", Directory: true,
		Settings: slices.Concat(label.Settings(), grid.Settings, []formats.Setting{
			{Name: "extension", Placeholder: "EXT", Help: "Of a folder of transcripts, read the files with this extension."},
		}),
		Sniff: sniff, Read: formats.ReadMany(read), Write: formats.WriteMany(write),
	})
}

const plain = ".txt"

// extensions are in order of preference: words before phones, and what was said before what was recognised.
var extensions = []string{".wrd", ".lab", ".textgrid", plain, ".phn", ".rec"}

func wanted(opts formats.Options) []string {
	if ext := opts.Settings["extension"]; ext != "" {
		return []string{"." + strings.ToLower(strings.TrimPrefix(ext, "."))}
	}
	return extensions
}

// walk lists the files that have a wanted extension, among the first entries of a folder, or all if most is 0.
func walk(in *formats.Input, most int) (paths []string, err error) {
	root, exts := in.Name+string(filepath.Separator), wanted(in.Options)
	err = filepath.WalkDir(root, func(path string, d fs.DirEntry, err error) error {
		switch most--; {
		case err != nil:
			return err
		case most == 0:
			return fs.SkipAll
		case path != root && strings.HasPrefix(d.Name(), ".") && d.IsDir():
			return fs.SkipDir
		case !d.IsDir() && d.Type()&(fs.ModeNamedPipe|fs.ModeDevice) == 0 && d.Name()[0] != '.' && slices.Contains(exts, columns.Extension(path)):
			paths = append(paths, path)
		}
		return nil
	})
	return paths, err
}

func notPlain(path string) bool { return columns.Extension(path) != plain }

// plainlyOther reports whether a .txt file is of another kind, such as words.txt.
func plainlyOther(path string) bool {
	in, err := formats.OpenFile(path, formats.Options{})
	if err != nil {
		return false
	}
	defer in.Close()
	f, err := formats.Detect(in)
	return err == nil && f.Kind != transcript.DataKind && (f.Sniff(in) >= formats.Likely+20 || f.HasExtension(path))
}

func sniff(in *formats.Input) formats.Confidence {
	if info, err := os.Stat(filepath.Join(in.Name, "text")); err == nil && !info.IsDir() {
		return formats.No // Kaldi's data directory
	}
	switch paths, _ := walk(in, 20_000); {
	case slices.ContainsFunc(paths, notPlain):
		return formats.Likely
	case len(paths) > 0 && !slices.ContainsFunc(paths[:min(len(paths), 8)], plainlyOther):
		return formats.Possible
	}
	return formats.No
}

// members returns one file for each utterance.
func members(in *formats.Input) ([]string, error) {
	paths, err := walk(in, 0)
	if err != nil {
		return nil, in.Wrap(err)
	}
	mixed := slices.ContainsFunc(paths, notPlain) || slices.ContainsFunc(paths, columns.HasAudio)
	rank := func(path string) int { return slices.Index(extensions, columns.Extension(path)) }
	var chosen []string
	index, warned := map[string]int{}, false
	for _, path := range paths {
		stem := filepath.Join(filepath.Dir(path), transcript.NameOf(path))
		switch at, taken := index[stem]; {
		case !notPlain(path) && (mixed && !columns.HasAudio(path) && !strings.HasSuffix(path, ".trans.txt") || strings.EqualFold(transcript.NameOf(path), "readme")):
			in.Options.Warnf(formats.Position{File: path}, "skipped", "skipped: it is not the transcript of a recording")
		case !taken:
			index[stem], chosen = len(chosen), append(chosen, path)
		default:
			if rank(path) < rank(chosen[at]) {
				chosen[at], path = path, chosen[at]
			}
			if !warned {
				in.Options.Warnf(formats.Position{File: path}, "skipped", "skipped in favour of %s, and so are others like it; --extension chooses", filepath.Base(chosen[at]))
			}
			warned = true
		}
	}
	if len(chosen) == 0 {
		return nil, in.Errorf("the folder holds no transcripts (%s)", strings.Join(wanted(in.Options), ", "))
	}
	return chosen, nil
}

func read(in *formats.Input) iter.Seq2[*transcript.Utterance, error] {
	return func(yield func(*transcript.Utterance, error) bool) {
		paths, err := members(in)
		if err != nil {
			yield(nil, err)
			return
		}
		uses := map[string]int{}
		for _, path := range paths {
			uses[transcript.NameOf(path)]++
		}
		for _, path := range paths {
			utterances, err := readMember(path, in.Options)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, u := range utterances {
				if uses[u.Name] > 1 { // only its folder tells it from the others
					within, _ := filepath.Rel(in.Name, filepath.Dir(path))
					u.Pattern = filepath.ToSlash(filepath.Join("*", within, u.Name+".lab"))
					in.Options.Warnf(formats.Position{File: path}, "shared-name", "another folder has an utterance of this name; only an MLF keeps them apart")
				}
				if !yield(u, nil) {
					return
				}
			}
		}
	}
}

func readMember(path string, opts formats.Options) ([]*transcript.Utterance, error) {
	opts.Format = ""
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	if in.TextHead() != nil && len(in.HeadFields()) == 0 || len(in.Head()) == 0 {
		return []*transcript.Utterance{transcript.New(transcript.NameOf(path))}, nil
	}
	f, err := in.Format(transcript.DataKind)
	if err != nil {
		return nil, err
	}
	// Here a first word is no key, unless the text says so.
	if sentence, _ := formats.Lookup("sentence"); f.Sniff(in) < formats.Likely && sentence.Sniff(in) > formats.No {
		f = sentence
	} else if labels, _ := formats.Lookup("htk-label"); f.Name == "kaldi-text" && f.Sniff(in) < formats.Possible {
		f = labels
	}
	utterances, err := formats.Collect(formats.As[*transcript.Utterance](f.Read(in)))
	if err != nil {
		return nil, in.Wrap(err)
	}
	for _, u := range utterances { // a line number means nothing in a folder
		u.Line = 0
		for _, labels := range u.Alternatives {
			for i := range labels {
				labels[i].Line = 0
			}
		}
	}
	return utterances, nil
}

func write(out *formats.Output, utterances iter.Seq2[*transcript.Utterance, error]) error {
	all, err := formats.Collect(utterances)
	if err != nil {
		return err
	} else if len(all) == 0 {
		return fmt.Errorf("there is no utterance to write")
	}
	name := "textgrid"
	if slices.ContainsFunc(all, func(u *transcript.Utterance) bool { return u.Tiers == nil }) {
		name = "htk-label"
	}
	f, err := formats.Lookup(name)
	if err != nil {
		return err
	}
	return f.Write(out, formats.Items(formats.Values(all...)))
}
