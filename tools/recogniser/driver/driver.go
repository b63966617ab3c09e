// Package driver says what a way of storing a recogniser must provide. Programs
// use package recogniser; only a new toolkit needs this one.
//
// The types are structs, not interfaces, so that they can grow without breaking a driver.
package driver

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// Driver reads and writes the recognisers of one toolkit.
type Driver struct {
	// Detect reports whether the files are this toolkit's. There is at least one model file.
	Detect func(Files, formats.Options) bool
	// Load reads them. It opens every file with the options given, which note what was read.
	Load func(context.Context, Files, formats.Options) (*System, error)
}

// Files name a recogniser. Only Model is always needed.
type Files struct {
	// Model is HTK's MMFs, Kaldi's final.mdl or its folder, or an aligner's zip or folder.
	Model []string
	// HMMList and Trees are HTK's list of models and its decision trees.
	HMMList, Trees string
	// Tree and Phones are Kaldi's tree and phones.txt, if they are not beside the model.
	Tree, Phones string
	// Config is HTK configurations, of the front end and of context expansion.
	Config []string
	// Lexicon may be in any format. By default it is the one that the toolkit keeps with the model.
	Lexicon string
	// Boundary is the word said before and after each transcript, and Silence the
	// phone that may be said between words. Empty means the usual one, and "none" none.
	Boundary, Silence string
	// KaldiBin is the folder of Kaldi's programs, which run a neural model. By default it is
	// KALDI_BIN, or else they are on the PATH.
	KaldiBin string
	// Extractor is the folder of a neural model's i-vector extractor, if that is not found.
	Extractor string
	// Scores is a Kaldi table of log likelihoods, which take the place of a Kaldi model's own.
	Scores string
}

// System is a loaded recogniser.
type System struct {
	Set *hmm.Set
	// Network is nil if the set's Gaussians score its states.
	Network *Network
	// LanguageScale, unless it is 0, is the toolkit's usual one for these models, with no word penalty.
	LanguageScale float64
	// Features has the front end's Config and Model.
	Features speech.Options
	// Lexicon is the path of the toolkit's own lexicon, if it has one.
	Lexicon string
	// Words says how words become models. An empty Silence is found by its name.
	Words decode.Options
	// Silences are the phones that are not speech. If nil, they are known by their names.
	Silences []string
	Traits
	// Complete, if set, adds to a lexicon that has just been read what the toolkit takes for granted.
	Complete func(*lexicon.Lexicon)

	// Outputs are the names of the files and folders that Save may write.
	Outputs []string
	// SideFiles are those that the toolkit takes to describe the folder's model, so none may outlive it.
	SideFiles []string
	// Save writes a recogniser into an existing folder.
	Save func(dir string, set *hmm.Set, lex *lexicon.Lexicon) error
	// Saved names the files that Save leaves in a folder.
	Saved func(dir string, set *hmm.Set) Files
	// Prepare, if set, adds to a folder that Save has filled what else Command needs there.
	// The folder will then take the place of the decoding's Dir.
	Prepare func(ctx context.Context, dir string, d Decoding) error
	// Command returns the toolkit's own way to decode with what was saved.
	Command func(Decoding) Command
}

// Traits tell a method what the toolkit could not decode with.
type Traits struct {
	// FixedStates is set if trees or compiled graphs number the states, so that none may be added.
	FixedStates bool
	// FixedTransitions is set if compiled graphs hold the transition probabilities, so that new ones would go unused.
	FixedTransitions bool
	// FixedGraph is set if the toolkit would go on with the old graph and settings, so that only the acoustic model counts.
	FixedGraph bool
	// CrossWord is set if contexts, where the models have any, reach across words.
	CrossWord bool
	// TakesTriphones is set if the toolkit would use word-internal triphones in place of these models.
	TakesTriphones bool
	// SpeakerAdaptive is set if the models take features that fMLLR has transformed for each
	// speaker. The first pass uses the set's FirstPass.
	SpeakerAdaptive bool
	// Aligner is set for a forced aligner. Any folder of speech is then a corpus folder, any transcript
	// is as people type it, and a saved lexicon has the [OriginalLexicon] beside it.
	Aligner bool
}

// OriginalLexicon names the copy of the dictionary from which an aligner's adapted lexicon was made.
func OriginalLexicon(adapted string) string {
	return strings.TrimSuffix(adapted, filepath.Ext(adapted)) + ".original.dict"
}

// Decoding describes a decode with a saved recogniser.
type Decoding struct {
	// Dir is where the recogniser was saved, and where the results go.
	Dir string
	// NewLexicon is set if the saved lexicon differs from the one that was loaded.
	NewLexicon bool
	// Speech may be empty, if there is none to give as an example. It is read with
	// Features, and Skip says which of its utterances cannot be used.
	Speech   speech.Files
	Features speech.Options
	Skip     func(name string) bool
	// At most one of LM, an ARPA file, and Network, an SLF file, is set. Model is the content of LM.
	LM, Network string
	Model       *ngram.Model
	Search      decode.Search
}

// Command is a line for a POSIX shell, with the words that introduce it.
type Command struct{ Purpose, Line string }
