// Package mmf reads and writes HTK's model definitions (htk-mmf) and the
// transform files that share their language (htk-xform).
//
// A file is a series of macro definitions: a tilde, a letter for the type, a
// name and a body made of keywords in angle brackets and numbers.
//
//	~o <VECSIZE> 2 <MFCC>
//	~t "T" <TRANSP> 3  0 1 0  0 0.6 0.4  0 0 0
//	~h "a"
//	<BEGINHMM> <NUMSTATES> 3
//	<STATE> 2 <MEAN> 2 0.1 0.2 <VARIANCE> 2 1 1
//	~t "T"
//	<ENDHMM>
//
// ~o gives the options of the whole set. Inside a body, a macro's type and name
// stand for its earlier definition, and so tie parameters; [hmm.MacroType] lists
// the types. Case and white space do not matter. <NUMMIXES>, <STREAM> and
// <MIXTURE> may be left out where there is only one, <GCONST> anywhere, and ~h
// in a file of one model. A mixture may skip components. <TMIX> and <DPROB> list
// the weights of tied-mixture and discrete streams, where w*n repeats a weight.
//
// In the binary form a keyword is a colon and a one-byte code, and the numbers
// after it are big-endian: 32-bit floats, and integers of 16 bits in models and
// 32 bits in transforms. The two forms may be mixed. A file is written in the
// form in which it was read, unless the setting binary or text says otherwise.
//
// A transform (~a), its base classes (~b), a regression tree (~r) and an input
// transform (~j) may stand in a model file or alone. They refer to one another
// across files by name; such a reference is read as an object marked External.
package mmf

import (
	"bytes"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/pattern"
)

// The names of the formats.
const (
	Format           = "htk-mmf"
	AdaptationFormat = "htk-xform"
)

const adaptationMacros = "abrjfy"

func init() {
	settings := []formats.Setting{
		{Name: "binary", Help: "Write the binary form."},
		{Name: "text", Help: "Write the text form."},
	}
	formats.Register(formats.Format{
		Name: Format, Kind: hmm.DataKind, Description: "HTK model definitions, text or binary",
		Extensions: []string{".mmf", ".hmm"},
		Settings: append([]formats.Setting{
			{Name: "hmmlist", Placeholder: "FILE", Help: "The HMM list or tied list that goes with an HTK model."},
			{Name: "tree", Placeholder: "FILE", Help: "The decision trees that go with a model."},
		}, settings...),
		Sniff: func(in *formats.Input) formats.Confidence { return sniff(in, false) },
		Read:  formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
	formats.Register(formats.Format{
		Name: AdaptationFormat, Kind: hmm.AdaptationKind, Description: "HTK transforms, base classes and regression trees",
		Extensions: []string{".xform", ".mllr", ".cmllr", ".base"}, Settings: settings,
		Sniff: func(in *formats.Input) formats.Confidence { return sniff(in, true) },
		Read:  formats.ReadOne(ReadAdaptation), Write: formats.WriteOne(WriteAdaptation),
	})
}

var (
	opening    = pattern.Lazy(`^(?i:<BEGINHMM>|:\x00[:<]|~o\s*[<:~]|~[a-z]\s*(?:"[^\n]*?"|\S+\s)\s*(?:<\w+>|:|~[a-z]))`)
	modelWords = pattern.Lazy(`(?i)<BEGINHMM>|<MEAN>|<TRANSP>|~o\s*[<:]`)
)

func sniff(in *formats.Input, adaptation bool) formats.Confidence {
	head := in.Head()
	if !isBinary(head) && bytes.IndexByte(head, 0) >= 0 {
		head = in.TextHead()
	}
	head = bytes.TrimLeft(bytes.TrimPrefix(head, []byte(byteOrderMark)), " \t\r\n")
	if len(head) < 2 || !opening().Match(head[:min(len(head), 1024)]) {
		return formats.No
	}
	standsAlone := head[0] == '~' && strings.ContainsRune(adaptationMacros, rune(head[1]|0x20)) && !modelWords().Match(head)
	switch {
	case standsAlone == adaptation:
		return formats.Certain
	case standsAlone:
		return formats.Likely // it may be one of the files of a set
	}
	return formats.No
}
