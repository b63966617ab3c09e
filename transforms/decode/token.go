// Package decode aligns and recognises speech by Viterbi beam search.
//
// [NewModels] prepares a model set. A [Compiler] joins it with a lexicon and
// turns a transcript, a word network or a language model into a [Graph]. A
// [Decoder] loads one utterance and searches graphs with it:
//
//	models, err := decode.NewModels(set)
//	compiler, err := decode.NewCompiler(models, lex, decode.Options{})
//	graph, err := compiler.Network(network)
//	var d decode.Decoder
//	err = d.Load(models, features)
//	result, err := d.Decode(graph, decode.Search{Scale: 16, Beam: 220})
//
// Models, compilers and graphs may be shared between goroutines; each needs its
// own decoder.
package decode

import (
	"math"
	"unsafe"
)

// token is the best path to some place: a fixed-point score in the high bits,
// and in the low ones the record of the path's last word. One integer addition
// thus extends a path and one comparison chooses between two, with no branch.
//
// Live scores are kept near origin, so that zeroed memory holds dead tokens.
type token int64

const (
	recordBits = 26
	recordMask = 1<<recordBits - 1
	// resolution is the number of steps in one unit of log likelihood.
	resolution = 1 << 15

	unit       token = resolution << recordBits
	origin           = unit << 21
	impossible       = -unit << 20
	// widestBeam is the beam of a search without pruning.
	widestBeam = 1 << 19
	// largestStep bounds any one score, so that a block of frames cannot overflow.
	largestStep = 1 << 15
)

// weight turns a log probability into something to add to a token.
func weight(logProb float64) token {
	if logProb < -widestBeam {
		return impossible
	}
	return token(math.Round(min(logProb, largestStep)*resolution)) << recordBits
}

// fixed is an unscaled log probability in steps of 2⁻²⁰.
type fixed int32

// factor is a scale in steps of 2⁻²¹, so that its product with a fixed is in a token's steps.
type factor int64

// largestScale keeps that product above impossible.
const largestScale = 500

func toFixed(logProb float64) fixed {
	return fixed(math.Round(min(max(logProb, -2000), 2000) * (1 << 20)))
}

func toFactor(scale float64) factor { return factor(math.Round(scale * (1 << 21))) }

func (f fixed) times(scale factor) token { return token(int64(f)*int64(scale)) &^ recordMask }

// item is &s[i] without the check, for the loops that run for every model in every
// frame. Their indexes all come from the graph, which this package built.
func item[T any, I int | int32](s []T, i I) *T {
	var zero T
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), uintptr(i)*unsafe.Sizeof(zero))) //nolint:gosec // see above
}

func (t token) record() int32 { return int32(t & recordMask) }

// steps returns the score in steps of 1/resolution.
func (t token) steps() int64 { return int64(t >> recordBits) }

// count is 1 if the condition holds; it compiles to no branch.
func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
