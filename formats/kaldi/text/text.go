// Package text reads and writes Kaldi's transcripts, "kaldi-text".
//
// Each line is an utterance's name followed by its words, of which there may be
// none. There is no quoting. Lines are read one at a time and keep their order.
// With the setting "words", numbers are looked up in that symbol table.
package text

import (
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/transcript"
)

func init() {
	formats.Register(formats.Format{
		Name: "kaldi-text", Kind: transcript.DataKind, Description: "Kaldi transcripts (text)",
		Extensions: []string{".text", "text"}, Archive: true,
		Settings: []formats.Setting{columns.LevelSetting, symbols.WordsSetting()},
		Sniff:    columns.Transcript,
		Read:     formats.ReadMany(Read), Write: formats.WriteMany(Write),
	})
}

func isReserved(word string) bool { return word == "<s>" || word == "</s>" || word == "#0" }

// Read yields one utterance for each line.
func Read(in *formats.Input) iter.Seq2[*transcript.Utterance, error] {
	return func(yield func(*transcript.Utterance, error) bool) {
		words, err := symbols.FromSetting(in.Options, "words")
		if err != nil {
			yield(nil, err)
			return
		}
		lines := in.Lines()
		for lines.Next() {
			fields := lines.Fields()
			if i, err := words.Spell(fields[1:]); err != nil {
				yield(nil, lines.Field(i+1).Errorf("%w", err))
				return
			}
			if at := slices.IndexFunc(fields, isReserved); at > 0 && in.Options.Pedantic && filepath.Base(in.Name) == "text" && in.Options.Warn != nil {
				in.Options.Warn(formats.Problem{Position: lines.Field(at), Severity: formats.Fault, Code: "reserved-word",
					Message: fmt.Sprintf("%q is reserved by Kaldi", fields[at]), Remedy: "remove it; Kaldi adds its own"})
			}
			u := transcript.New(fields[0], fields[1:]...)
			u.Line = lines.Number()
			for i := range u.Labels() {
				u.Alternatives[0][i].Line = u.Line
			}
			if !yield(u, nil) {
				return
			}
		}
		if err := lines.Err(); err != nil {
			yield(nil, err)
		}
	}
}

// Write writes the words of each utterance on a line.
func Write(out *formats.Output, utterances iter.Seq2[*transcript.Utterance, error]) error {
	for u, err := range utterances {
		if err != nil {
			return err
		}
		if !columns.TranscriptLosses(out, u, 0) {
			continue
		}
		labels, err := columns.OneLevel(out, u)
		if err != nil {
			return err
		}
		row := []string{u.Name}
		for _, l := range labels {
			words := columns.Words(l.Name)
			if len(words) > 1 {
				out.Dropped("the bounds of labels that hold several words")
			}
			row = append(row, words...)
		}
		columns.WriteRow(out, row...)
	}
	return nil
}
