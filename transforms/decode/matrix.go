package decode

import (
	"fmt"
	"math"

	"github.com/accentkit/accentkit/formats/feature"
)

// NewMatrixScorer returns a scorer that reads a matrix of log likelihoods, with a
// row for each frame. State i of [Models.States] has column columns[i], counted
// from 0; states may share one. Neither argument is copied.
func NewMatrixScorer(logLikelihoods *feature.Matrix, columns []int) (Scorer, error) {
	width := logLikelihoods.Dim
	if width <= 0 {
		return nil, fmt.Errorf("the log likelihoods have %d columns", width)
	}
	for state, column := range columns {
		if column < 0 || column >= width {
			return nil, fmt.Errorf("state %d needs column %d, but the log likelihoods have columns 0 to %d", state, column, width-1)
		}
	}
	for i, v := range logLikelihoods.Values {
		if !(v <= math.MaxFloat32) {
			return nil, fmt.Errorf("column %d of frame %d is %g: expected a log likelihood", i%width, i/width, v)
		}
	}
	each := &stateColumns{of: make([][]int, len(columns)), scale: 1}
	for state := range columns {
		each.of[state] = columns[state : state+1]
	}
	return columnScorer{logLikelihoods, each}, nil
}
