package check

import (
	"bytes"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
)

const byteOrderMark = "\xef\xbb\xbf"

// mends says what a repair does about a note, by its code.
var mends = map[string]string{
	"utf-16":          "converted the text to UTF-8",
	"byte-order-mark": "removed the byte-order mark",
	"line-ends":       "changed the line ends (CRLF or CR) to LF",
	"final-newline":   "added the final newline",
	"blank-line":      "removed the blank lines",
	"quoting":         "mended the quoting",
	"comment":         "removed the comments",
	"header":          "added the header",
	"stray-line":      "removed a stray line",
	"unclosed":        "added a closing dot",
	"cut-short":       "added the closing dot; make sure that the file is whole",
	"spk2utt":         "made spk2utt from utt2spk",
	"stray-cr":        "replaced a carriage return within a line by a space",
	"seconds":         "converted the times from seconds",
}

// isTable reports whether text has no header or markup, so that it may be one of Kaldi's tables.
func isTable(text []byte) bool {
	first, _, _ := bytes.Cut(bytes.TrimSpace(text), []byte("\n"))
	return len(formats.Fields(string(first))) > 1 && !bytes.ContainsAny(first, "=~#;$[{")
}

// examineBytes finds what the toolkits trip over in the way that a text was saved.
func examineBytes(name string, raw, text []byte, rows bool) []formats.Problem {
	var notes []formats.Problem
	note := func(in []byte, at int, code, message, remedy string) {
		line := 1 + bytes.Count(in[:at], []byte("\n"))
		column := at - bytes.LastIndexByte(in[:at], '\n')
		notes = append(notes, formats.Problem{Position: formats.Position{File: name, Line: line, Column: column},
			Severity: formats.Warning, Code: code, Message: message, Remedy: remedy})
	}
	const remedy = "check.Options.Fix mends it"
	if wide := bytes.HasPrefix(raw, []byte("\xff\xfe")) || bytes.HasPrefix(raw, []byte("\xfe\xff")); wide || bytes.IndexByte(raw[:min(len(raw), 512)], 0) >= 0 {
		note(raw, 0, "utf-16", "the text is UTF-16 or UTF-32, which neither HTK nor Kaldi reads", remedy)
	} else if at := bytes.Index(raw, []byte(byteOrderMark)); at == 0 || at > 0 && raw[at-1] == '\n' {
		note(raw, at, "byte-order-mark", "there is a byte-order mark (U+FEFF), which HTK and Kaldi take for part of the line", remedy)
	}
	if at := bytes.IndexByte(raw, '\r'); at >= 0 && (len(notes) == 0 || notes[0].Code != "utf-16") {
		if line, _, _ := bytes.Cut(raw[at:], []byte("\n")); len(bytes.TrimSpace(line)) > 0 && bytes.Count(text, []byte("\n")) <= bytes.Count(raw, []byte("\n")) {
			note(raw, at, "stray-cr", "there is a carriage return within the line, which is read as a space, and which Kaldi refuses", remedy)
		} else {
			note(raw, at, "line-ends", "lines end in a carriage return (CRLF or CR), which Kaldi refuses", remedy)
		}
	}
	if len(text) > 0 && text[len(text)-1] != '\n' {
		note(text, len(text), "final-newline", "the last line has no newline, which HTK or Kaldi may need", remedy)
	}
	at, blank, foreign, unicode := 0, -1, -1, 0
	for line := range bytes.Lines(text) {
		if blank < 0 && len(bytes.Trim(line, " \t\n")) == 0 {
			blank = at
		}
		if valid := utf8.Valid(line); !valid && foreign < 0 {
			foreign = at
		} else if valid && utf8.RuneCount(line) < len(line) {
			unicode++
		} else if !valid {
			unicode--
		}
		at += len(line)
	}
	if blank >= 0 && rows {
		note(text, blank, "blank-line", "the line is blank, which Kaldi refuses", remedy)
	}
	if foreign >= 0 && unicode > 0 {
		note(text, foreign, "mixed-encodings", "this line is not UTF-8, but others are", "save the whole file in one encoding")
	}
	return notes
}
