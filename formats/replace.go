package formats

import (
	"io/fs"
	"os"
	"slices"
)

// tracedFiles finds the files that were read, under whatever name.
type tracedFiles struct {
	byName  map[string]*tracedFile
	byStamp map[stamp][]*tracedFile
}

// stamp narrows the search for a file among a corpus of them.
type stamp struct{ size, modified int64 }

func stampOf(info fs.FileInfo) stamp { return stamp{info.Size(), info.ModTime().UnixNano()} }

type tracedFile struct {
	name string
	info fs.FileInfo
	// readers counts those who opened it, less those who only sniffed it.
	readers int
	kind    Kind // as which it was read, if that is known
}

// withFiles calls use on the files of the outermost trace, which covers all the work.
func (t *Trace) withFiles(use func(*tracedFiles)) {
	if t == nil {
		return
	}
	for t.outer != nil {
		t = t.outer
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.files.byName == nil {
		t.files = tracedFiles{map[string]*tracedFile{}, map[stamp][]*tracedFile{}}
	}
	use(&t.files)
}

// Note records a file that is read without [Open] or [OpenFile], so that outputs spare it too.
func (t *Trace) Note(f *os.File) {
	if t == nil {
		return
	}
	if info, err := f.Stat(); err == nil {
		t.opened(f.Name(), info)
	}
}

func (t *Trace) opened(name string, info fs.FileInfo) {
	t.withFiles(func(files *tracedFiles) {
		at := stampOf(info)
		if old := files.byName[name]; info.Mode().IsRegular() && (old == nil || stampOf(old.info) != at) {
			files.byName[name] = &tracedFile{name: name, info: info}
			files.byStamp[at] = append(files.byStamp[at], files.byName[name])
		}
		if f := files.byName[name]; f != nil {
			f.readers++
		}
	})
}

// update changes the record of an input, if there is one.
func (t *Trace) update(name string, change func(*tracedFile)) {
	t.withFiles(func(files *tracedFiles) {
		if f := files.byName[name]; f != nil {
			change(f)
		}
	})
}

// find returns the record of the file at path, if it was read and holds anything.
func (t *Trace) find(path string) (found tracedFile, ok bool) {
	info, err := os.Stat(path)
	if err != nil || info.Size() == 0 {
		return found, false
	}
	t.withFiles(func(files *tracedFiles) {
		for _, f := range files.byStamp[stampOf(info)] {
			if found.kind == "" && f.readers > 0 && os.SameFile(f.info, info) {
				found, ok = *f, true
			}
		}
	})
	return found, ok
}

// spareInput returns an error if the output would replace an input, unless it is an edit of it.
func (out *Output) spareInput() error {
	input, ok := out.Options.Trace.find(out.Name)
	if !ok {
		return nil
	}
	at := Position{File: out.Name}
	if out.Options.KeepInputs {
		return at.Errorf("this is also an input, which would be lost; name another output")
	}
	before, after := []Kind{input.kind}, []Kind{out.kind}
	if input.kind == "" {
		before = kindsOf(out.Name, out.Name)
	}
	if out.kind == "" {
		if after = kindsOf(out.temp, out.Name); out.parent != nil {
			after = append(after, out.parent.kind)
		}
	}
	if slices.ContainsFunc(before, func(k Kind) bool { return slices.Contains(after, k) }) {
		return nil
	}
	return at.Errorf("this is also an input, and %s data would replace its %s data; name another output", after[0], before[0])
}

// kindsOf returns the kinds of data that a file of this name may hold, the likeliest first.
func kindsOf(path, name string) []Kind {
	unknown := []Kind{"other"}
	in, err := OpenFile(path, Options{})
	if err != nil {
		return unknown
	}
	defer in.Close()
	in.Name = name
	var kinds []Kind
	fits := in.fits(nil)
	for _, f := range fits {
		if top := fits[0].confidence; f.confidence == top || top < Likely && (f.confidence >= Possible-5 || f.HasExtension(name)) {
			kinds = append(kinds, f.Kind)
		}
	}
	if kinds == nil {
		return unknown
	}
	return kinds
}
