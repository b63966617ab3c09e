// Package decoding accounts for the utterances of a run of the decoder.
package decoding

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
)

// Outcome is what came of decoding one utterance.
type Outcome = recogniser.Outcome[*decode.Result]

// Tally reports the utterances that fail, and settles the exit status. A search
// that finds no path is an everyday event; a fault in the input is not.
type Tally struct {
	Warn   func(formats.Problem)
	Faulty int

	done, noPath int
}

// Accept reports whether an outcome has a result.
func (t *Tally) Accept(o Outcome) bool {
	switch {
	case errors.Is(o.Err, decode.ErrNoPath):
		t.noPath++
		t.Warn(formats.Problem{Message: o.Err.Error(), Remedy: "widen the beam, or check that the speech is long enough for its words"})
	case o.Err != nil:
		t.Faulty++
		t.Warn(formats.Problem{Message: o.Err.Error(), Code: "utterance"})
	default:
		t.done++
		if o.Value.Partial {
			t.Warn(formats.Problem{Message: fmt.Sprintf("%s: %v, so the result is unfinished", o.Utterance.Name, decode.ErrNoPath)})
		}
	}
	return o.Err == nil
}

// NothingDone is the error that leaves earlier output as it was.
func (t *Tally) NothingDone() error {
	if t.done == 0 && t.noPath+t.Faulty > 0 {
		return fmt.Errorf("no utterance of %d gave a result, so nothing was written", t.noPath+t.Faulty)
	}
	return nil
}

// Finish warns of the utterances without a path, and fails if any was faulty.
func (t *Tally) Finish() error {
	failed := t.noPath + t.Faulty
	if t.Faulty > 0 {
		return fmt.Errorf("%d of %d utterances failed; the others were written", failed, failed+t.done)
	}
	if failed > 0 {
		t.Warn(formats.Problem{Message: fmt.Sprintf("%d of %d utterances have no result", failed, failed+t.done)})
	}
	return nil
}
