package rescore

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
)

// PublishedDepth returns the number of hypotheses that a method's paper rescores,
// or 0 if the method has no paper.
func PublishedDepth(method rescorer.Method) int {
	return map[rescorer.Method]int{rescorer.WordHMMs: 10, rescorer.Triphones: 100}[method]
}

// PublishedList returns the part of a list that a method's paper rescores. It fails
// if the list lacks the scores that the paper adds to that of the pronunciation.
func PublishedList(method rescorer.Method, l *nbest.List) (*nbest.List, error) {
	depth := PublishedDepth(method)
	switch basis := BasisOf(l); {
	case depth == 0:
		return nil, fmt.Errorf("the method %s has no paper", method)
	case len(l.Hypotheses) < 2:
	case method == rescorer.WordHMMs && basis != Separate:
		return nil, errors.New("word HMMs as published need the language score by itself, which this list lacks")
	case basis == Ranked:
		return nil, errors.New("triphone confusions as published need total scores that can be compared, which this list lacks")
	}
	top := *l
	top.Hypotheses = l.Hypotheses[:min(len(l.Hypotheses), depth)]
	return &top, nil
}
