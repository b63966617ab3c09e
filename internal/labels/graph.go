package labels

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/transforms/decode"
)

// Graph compiles the labels of a file, and places any unknown word in it.
func Graph(compiler *decode.Compiler, words []transcript.Label, file string) (*decode.Graph, error) {
	graph, err := compiler.Transcript(transcript.Names(words))
	if unknown, ok := errors.AsType[*decode.UnknownWordError](err); ok {
		err = fmt.Errorf("%w: add it, or run `accentkit check` on the transcripts and the lexicon", err)
		for _, w := range words {
			if w.Name == unknown.Word && file != "" {
				return nil, &formats.Error{Position: formats.Position{File: file, Line: w.Line}, Err: err}
			}
		}
	}
	return graph, err
}
