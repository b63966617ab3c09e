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
// The search knows the acoustic model only as a [Scorer]. For one that is not the
// set's own Gaussians, such as a neural network, use [NewModelsWithoutGaussians]
// and [Decoder.LoadScores]; [NewMatrixScorer] serves scores computed beforehand.
//
// A small graph whose contexts stay within words is built whole, and searched sixteen
// states at a time. Any other is built as the search reaches it, as a lexical tree for
// each history, with language-model look-ahead.
//
// Models, compilers and graphs may be shared between goroutines; each needs its
// own decoder.
package decode
