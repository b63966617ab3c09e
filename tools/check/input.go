package check

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/check/internal/audit"
)

const (
	// maxHeld is the largest text that is held in memory, so that its bytes can
	// be examined and it can be read again past a bad line. Larger ones stream.
	maxHeld = 64 << 20
	// maxBadLines bounds the unreadable lines reported for one file.
	maxBadLines = 25
)

// rowKinds are the kinds of data whose lines stand alone, and which their
// codecs write back without loss.
var rowKinds = []formats.Kind{
	lexicon.DataKind, transcript.DataKind, hmm.ListKind, symbols.DataKind, "phone-sets",
	datadir.SpeakerKind, datadir.RecordingKind, datadir.SegmentKind, datadir.DirectoryKind,
}

// input is one file to check.
type input struct {
	checker *checker
	path    string
	wanted  formats.Kind // empty for one of the paths
	opts    formats.Options
	file    *audit.File

	source *formats.Input  // nil if it could not be opened
	format *formats.Format // nil if it could not be detected
	doubt  error           // why the format is only a guess, which another file may settle
	text   []byte          // as plain text, if it is held
	// notes are what the text layer and the codec found; a rewrite mends most of them.
	notes []formats.Problem
	// items holds the content once it has been repaired.
	items    []formats.Item
	repaired bool
	// joined says that it was read together with other model files.
	joined bool
}

func (in *input) is(kind formats.Kind) bool { return in.format != nil && in.format.Kind == kind }

func (in *input) hasRows() bool { return in.format != nil && slices.Contains(rowKinds, in.format.Kind) }

func (in *input) close() {
	if in.source != nil {
		_ = in.source.Close()
	}
}

func fault(err error) formats.Problem {
	p := formats.Problem{Severity: formats.Fault, Code: "unreadable", Message: err.Error()}
	if placed, ok := errors.AsType[*formats.Error](err); ok && placed.Error() == p.Message {
		p.Position, p.Message = placed.Position, placed.Err.Error()
	}
	return p
}

// detect opens the file and settles its format.
func (in *input) detect() {
	source, err := formats.Open(in.path, in.opts)
	if err == nil {
		in.source, in.file.Name = source, source.Name
		if in.wanted == hmm.DataKind && source.IsDir() {
			in.wanted = "model-directory"
		}
		if in.wanted == "" {
			in.format, err = source.Format()
		} else {
			in.format, err = source.Format(in.wanted)
		}
		if errors.Is(err, formats.ErrAmbiguous) {
			if f, failed := source.Format(lexicon.DataKind); failed == nil && f.Sniff(source) >= formats.Possible {
				in.format, in.doubt, err = f, err, nil
			}
		}
	}
	if err == nil && in.wanted == "" && in.opts.Format == "" && in.format.Sniff(source) < formats.Possible && !in.named() {
		err = source.Errorf("the content fits no format well; if it is %s, say so with formats.Options.Format", in.format.Name)
	}
	if err == nil && !source.IsDir() && source.TextHead() != nil {
		err = in.hold()
	}
	if err != nil {
		in.format = nil
		in.file.Report(fault(err))
	}
}

// named reports whether the file's name says that it is of the kind as which it is read.
func (in *input) named() bool {
	return slices.ContainsFunc(formats.All(), func(f *formats.Format) bool { return in.is(f.Kind) && f.HasExtension(in.source.Name) })
}

func (in *input) hold() error {
	raw, err := io.ReadAll(io.LimitReader(in.source, maxHeld))
	if err != nil {
		return in.source.Wrap(err)
	}
	if len(raw) == maxHeld {
		in.source.Reader = in.open(io.MultiReader(bytes.NewReader(raw), in.source.Reader)).Reader
		return nil
	}
	if in.text, err = io.ReadAll(in.open(bytes.NewReader(raw)).Text()); err != nil {
		return in.source.Wrap(err)
	}
	in.notes = examineBytes(in.source.Name, raw, in.text, in.hasRows() && (in.format.Kind != transcript.DataKind || isTable(in.text)))
	in.text = bytes.ReplaceAll(in.text, []byte("\n"+byteOrderMark), []byte("\n"))
	in.opts.Encoding = "" // the text is converted already
	return nil
}

func (in *input) open(r io.Reader) *formats.Input {
	again, err := formats.NewInput(r, in.source.Name, in.opts)
	if err != nil { // gzip inside gzip, and damaged
		again, _ = formats.NewInput(strings.NewReader("\x00"), in.source.Name, formats.Options{})
	}
	again.Specifier = in.source.Specifier
	return again
}

// read hands over the items, and returns the codec's warnings and its error.
func (in *input) read(text []byte, take func(formats.Item)) (warnings []formats.Problem, err error) {
	source := in.source
	if text != nil {
		source = in.open(bytes.NewReader(text))
	}
	source.Options = in.opts
	source.Options.Warn = func(p formats.Problem) {
		if len(warnings) < audit.MaxProblems {
			warnings = append(warnings, p)
		}
	}
	for item, err := range in.format.Read(source) {
		if err := cmp.Or(err, in.checker.ctx.Err()); err != nil {
			return warnings, source.Wrap(err)
		}
		take(item)
	}
	return warnings, nil
}

// lineOf returns a line of text, from 1, and where it starts.
func lineOf(text []byte, number int) (line []byte, start int) {
	for line := range bytes.Lines(text) {
		if number--; number == 0 {
			return bytes.TrimSuffix(line, []byte("\n")), start
		}
		start += len(line)
	}
	return nil, start
}

// examine reads the file into in.file. Past a bad line of a file of rows it
// starts again without that line, so that one run finds everything.
func (in *input) examine(take func(*audit.File, formats.Item)) {
	if in.repaired {
		for _, item := range in.items {
			take(in.file, item)
		}
		return
	}
	var faults []formats.Problem
	for text := in.text; ; {
		f := &audit.File{Name: in.file.Name}
		warnings, err := in.read(text, func(item formats.Item) { take(f, item) })
		if err != nil {
			p := fault(err)
			line, start := lineOf(text, p.Line)
			if at := bytes.IndexFunc(line, audit.IsOddSpace); at >= 0 && utf8.Valid(line) && p.File == f.Name {
				c, _ := utf8.DecodeRune(line[at:])
				p.Remedy = "the line holds " + audit.Describe(c) + ", which does not separate fields; check.Options.Fix replaces it"
			}
			// Without its first line an entry's other lines make no sense.
			ofRow := len(faults) == 0 || p.Line != faults[len(faults)-1].Line+1 || !in.is(transcript.DataKind)
			if ofRow {
				faults = append(faults, p)
			}
			if ofRow && in.hasRows() && len(line) > 0 && p.File == f.Name && len(faults) < maxBadLines {
				text = slices.Concat(text[:start], text[start+len(line):])
				continue
			}
		}
		for _, p := range slices.Concat(in.notes, warnings, faults) {
			p.Severity = cmp.Or(p.Severity, formats.Warning)
			f.Report(p)
		}
		in.file = f
		return
	}
}
