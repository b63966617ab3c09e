package speech

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/param"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/htkcli"
)

// Open opens the value of --speech.
func Open(path string, opts Options) (*Source, error) {
	l, err := newLoader(opts)
	if err != nil {
		return nil, err
	}
	in, err := formats.Open(path, opts.Files)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	if param.Sniff(in) > formats.No {
		return l.entries([]string{path})
	}
	entries, err := htkcli.ReadScript(path, opts.Files)
	if err != nil {
		return nil, err
	}
	return l.entries(entries)
}

// FromArgs takes the data files of an HTK tool, each of the form
// [name=]file[[start,end]].
func FromArgs(args []string, opts Options) (*Source, error) {
	l, err := newLoader(opts)
	if err != nil {
		return nil, err
	}
	return l.entries(args)
}

var frameRange = regexp.MustCompile(`^(.+)\[(\d{1,15}),(\d{1,15})\]$`)

func (l *loader) entries(args []string) (*Source, error) {
	all := make([]*Utterance, len(args))
	for i, arg := range args {
		first, last := 0, -1
		if m := frameRange.FindStringSubmatch(arg); m != nil {
			arg = m[1]
			first, _ = strconv.Atoi(m[2])
			last, _ = strconv.Atoi(m[3])
		}
		logical, file, ok := strings.Cut(arg, "=")
		if !ok {
			file = logical
		}
		all[i] = &Utterance{Name: transcript.NameOf(logical), Path: logical, read: func() (formats.Item, error) {
			in, err := formats.OpenFile(file, l.Files)
			if err != nil {
				return nil, err
			}
			defer in.Close()
			m, err := param.Read(in)
			if err != nil || last < 0 {
				return m, err
			}
			if first > last || last >= m.Frames() {
				return nil, fmt.Errorf("%s: the range [%d,%d] does not lie within its %d frames", file, first, last, m.Frames())
			}
			m.Values, m.Storage = m.Values[first*m.Dim:(last+1)*m.Dim], feature.Storage{}
			return m, nil
		}}
	}
	return listed(l, all), nil
}
