// Package slf reads and writes HTK's Standard Lattice Format, which holds both
// a recogniser's lattices and its word networks.
//
//	VERSION=1.0
//	UTTERANCE=plp/a1.plp
//	lmscale=16.00  wdpenalty=-20.00
//	N=3    L=2
//	I=0    t=0.00  W=!NULL
//	I=1    t=0.40  W=YES   v=1
//	I=2    t=0.40  W=!NULL
//	J=0    S=0    E=1    a=-2810.25  l=-0.693
//	J=1    S=1    E=2    a=0.00      l=0.000
//
// A header ends with the numbers of nodes and links; a line for each node (I=)
// and link (J=) follows, in any order. Node lines are optional. Words stand on
// nodes or on links, and are HTK strings. Fields have long and short names
// (WORD, W); unknown ones are kept. Lines that start with # are comments. A
// number after ~ in place of = is four big-endian bytes.
//
// Scores are converted from the header's base= to natural logarithms, and
// times by tscale= to seconds. A link's d= is its alignment:
// ":name,duration,score:name,duration,score:".
//
// Sub-lattices come first, each with SUBLAT=name and a closing "." line; a node
// with L=name stands for one. The start is the one node that no link enters,
// and the end the one that no link leaves, unless the header gives start= and
// end=. Where there are several, a warning names the one that was taken.
//
// HTK keeps one lattice in each file. A folder of them is read in order of
// name, and the file names are the utterances' names. Several lattices are
// written as a folder of NAME.lat files, except to a stream or to a name that
// ends in .slf, .lat or .gz, where they follow one another.
package slf

import (
	"bytes"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/pattern"
)

func init() {
	formats.Register(formats.Format{
		Name: "htk-slf", Kind: lattice.DataKind, Description: "HTK lattice or word network",
		Extensions: []string{".slf", ".lat", ".net"}, Settings: lattice.ScaleSettings(),
		Sniff: sniff, Read: formats.ReadMany(Read), Write: formats.WriteMany(WriteAll),
	})
	formats.Register(formats.Format{
		Name: "htk-slf-dir", Kind: lattice.DataKind, Description: "folder of HTK lattices, one for each utterance",
		Directory: true, Settings: lattice.ScaleSettings(),
		Sniff: sniffFolder, Read: formats.ReadMany(Read), Write: formats.WriteMany(writeAnywhere),
	})
}

var (
	sizeLine   = pattern.Lazy(`(?im)(^|[ \t])(N|NODES)=\d+[ \t\n]+(L|LINKS)=\d|(^|[ \t])(L|LINKS)=\d+[ \t\n]+(N|NODES)=\d`)
	fieldStart = pattern.Lazy(`^[A-Za-z]\w*=`)
)

func sniff(in *formats.Input) formats.Confidence {
	if isBinary(in) {
		return formats.Certain
	}
	for line := range bytes.Lines(in.TextHead()) {
		switch row := formats.Fields(strings.Trim(string(line), "\ufeff\n")); {
		case len(row) == 0:
		case row[0][0] == '#':
		case !fieldStart().MatchString(row[0]):
			return formats.No
		case sizeLine().Match(in.TextHead()):
			return formats.Certain
		case strings.HasPrefix(row[0], "VERSION=1."):
			return formats.Likely + 25
		default:
			return formats.No
		}
	}
	return formats.No
}

// members lists the files of a folder that may be lattices: those named as
// lattices are, or else all.
func members(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	var named, others []string
	for _, e := range entries {
		switch path := filepath.Join(dir, e.Name()); {
		case strings.HasPrefix(e.Name(), ".") || !e.Type().IsRegular() && e.Type()&os.ModeSymlink == 0:
		case hasExtension(path):
			named = append(named, path)
		default:
			others = append(others, path)
		}
	}
	if len(named) > 0 {
		return named, err
	}
	return others, err
}

func hasExtension(path string) bool {
	ext := strings.ToLower(filepath.Ext(strings.TrimSuffix(path, ".gz")))
	return ext == ".lat" || ext == ".slf"
}

func sniffFolder(in *formats.Input) formats.Confidence {
	paths, _ := members(in.Name)
	if len(paths) == 0 {
		return formats.No
	}
	first, err := formats.OpenFile(paths[0], in.Options)
	if err != nil {
		return formats.No
	}
	defer first.Close()
	return min(sniff(first), formats.Likely)
}

// Read yields the lattices of a file or of a folder.
func Read(in *formats.Input) iter.Seq2[*lattice.Lattice, error] {
	if !in.IsDir() {
		return readFile(in)
	}
	return func(yield func(*lattice.Lattice, error) bool) {
		paths, err := members(in.Name)
		if err != nil {
			yield(nil, in.Wrap(err))
			return
		}
		for _, path := range paths {
			all, err := readMember(path, in.Options)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, l := range all {
				if !yield(l, nil) {
					return
				}
			}
		}
	}
}

func readMember(path string, opts formats.Options) ([]*lattice.Lattice, error) {
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	all, err := formats.Collect(readFile(in))
	if len(all) == 1 {
		all[0].Name = transcript.NameOf(path)
	}
	return all, err
}

// WriteAll writes lattices to a file or a folder, as the package comment says.
func WriteAll(out *formats.Output, all iter.Seq2[*lattice.Lattice, error]) error {
	return writeAll(out, all, false)
}

func writeAnywhere(out *formats.Output, all iter.Seq2[*lattice.Lattice, error]) error {
	return writeAll(out, all, true)
}

func writeAll(out *formats.Output, all iter.Seq2[*lattice.Lattice, error], preferFolder bool) error {
	info, err := os.Stat(out.Name)
	exists := err == nil
	file := exists && !info.IsDir() || !exists && (hasExtension(out.Name) || strings.HasSuffix(out.Name, ".gz")) ||
		out.Name == "standard output" || strings.HasPrefix(strings.TrimSpace(out.Name), "|")
	folder := !file && (preferFolder || exists || strings.HasSuffix(filepath.ToSlash(out.Name), "/"))
	var held *lattice.Lattice // until it is known whether another follows
	names, several := map[string]bool{}, false
	write := func(l *lattice.Lattice) error {
		if l = prepare(out, l); l == nil {
			return nil
		}
		if folder || several && !file {
			return writeMember(out, l, names)
		}
		if err := Write(out, l, Style{named: several}); err != nil || !several {
			return err
		}
		_, _ = out.WriteString(".\n")
		return nil
	}
	for l, err := range all {
		if err == nil && held != nil {
			if !several && file && out.Name != "standard output" {
				out.Options.Warnf(formats.Position{File: out.Name}, "several-lattices",
					"HTK reads only the first lattice of a file; name a folder to get a file for each")
			}
			several = true
			err = write(held)
		}
		if err != nil {
			return err
		}
		held = l
	}
	if held == nil {
		return formats.Position{File: out.Name}.Errorf("there is no lattice to write")
	}
	return write(held)
}

func writeMember(out *formats.Output, l *lattice.Lattice, names map[string]bool) error {
	if l.Name == "" || names[l.Name] {
		return formats.Position{File: out.Name}.Errorf("the utterance name %q is empty or repeated; each lattice needs its own file", l.Name)
	}
	names[l.Name] = true
	file, err := out.Within(l.Name + ".lat")
	if err != nil {
		return err
	}
	if err := Write(file, l, Style{}); err != nil {
		return err
	}
	return file.Finish()
}

// prepare reports what the format cannot hold. It returns nil for a lattice
// with nothing in it.
func prepare(out *formats.Output, l *lattice.Lattice) *lattice.Lattice {
	if len(l.Nodes) == 0 {
		out.Dropped("the empty lattice of " + l.Name)
		return nil
	}
	if l.LooseTimes {
		out.Dropped(lattice.LooseTimesNote)
	}
	for i := range l.Arcs {
		if len(l.Arcs[i].Transitions) > 0 {
			out.Dropped("Kaldi's transition-ids")
			break
		}
	}
	return l
}
