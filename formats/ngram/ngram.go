// Package ngram holds back-off n-gram language models.
package ngram

import "github.com/accentkit/accentkit/formats"

// DataKind is the kind of data of a [Model].
const DataKind formats.Kind = "language-model"

// Model is a back-off n-gram model. Its numbers are base-10 logarithms, as in
// ARPA files.
type Model struct {
	Vocabulary []string
	// Orders[n-1] holds the n-grams, in file order.
	Orders []Order
}

// Order is all the n-grams of one length n, in parallel arrays.
type Order struct {
	Words    []int32 // n indexes of Vocabulary for each n-gram, oldest first
	LogProbs []float32
	Backoffs []float32 // 0 where the file gives none
}

// DataKind implements [formats.Item].
func (*Model) DataKind() formats.Kind { return DataKind }
