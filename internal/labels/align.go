package labels

import (
	"fmt"

	"github.com/accentkit/accentkit/transforms/score"
)

// maxCells bounds the memory, in bytes, that tracing one alignment takes.
const maxCells = 1 << 29

// Align pairs the labels of a hypothesis with those of its reference, unless they are too many.
func Align(weights score.Weights, ref, hyp []string) ([]score.Pair, error) {
	if int64(len(ref))*int64(len(hyp)) > maxCells {
		return nil, fmt.Errorf("%d labels against %d can be counted, but are too many to list; split the utterance", len(ref), len(hyp))
	}
	return weights.Align(ref, hyp), nil
}
