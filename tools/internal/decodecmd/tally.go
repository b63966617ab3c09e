package decodecmd

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
)

type outcome = recogniser.Outcome[*decode.Result]

// tally reports the utterances that fail, and settles the exit status. A search
// that finds no path is an everyday event; a fault in the input is not.
type tally struct {
	env                  *cli.Env
	done, noPath, faulty int
}

// accept reports whether an outcome has a result.
func (t *tally) accept(o outcome) bool {
	switch {
	case errors.Is(o.Err, decode.ErrNoPath):
		t.noPath++
		t.env.Warn(formats.Problem{Message: o.Err.Error(), Remedy: "widen the beam, or check that the speech is long enough for its words"})
	case o.Err != nil:
		t.faulty++
		t.env.Warn(formats.Problem{Message: o.Err.Error(), Code: "utterance"})
	default:
		t.done++
		if o.Value.Partial {
			t.env.Warnf("%s: %v, so the result is unfinished", o.Utterance.Name, decode.ErrNoPath)
		}
	}
	return o.Err == nil
}

// nothingDone is the error that leaves earlier output as it was.
func (t *tally) nothingDone() error {
	if t.done == 0 && t.noPath+t.faulty > 0 {
		return fmt.Errorf("no utterance of %d gave a result, so nothing was written", t.noPath+t.faulty)
	}
	return nil
}

func (t *tally) finish() error {
	failed := t.noPath + t.faulty
	if t.faulty > 0 {
		return fmt.Errorf("%d of %d utterances failed; the others were written", failed, failed+t.done)
	}
	if failed > 0 {
		t.env.Warnf("%d of %d utterances have no result", failed, failed+t.done)
	}
	return nil
}
