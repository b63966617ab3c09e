// Package summary holds the record of an adapt run, and reads and writes it as
// format accentkit-summary: one JSON object with the fields of [Summary].
package summary

// Summary is all that a run found. Error rates are per cent.
type Summary struct {
	Format  string `json:"format"`
	Version int    `json:"version"`

	// Verdict is the result in a sentence.
	Verdict string `json:"verdict"`
	// Changed is false if the output holds the originals.
	Changed bool `json:"changed"`
	// Measured is false if there was no speech to measure on; the error rates are then absent.
	Measured bool     `json:"measured"`
	Notes    []string `json:"notes,omitempty"`

	Inputs   []Input `json:"inputs"`
	Learning *Corpus `json:"learning,omitempty"`
	Tuning   *Corpus `json:"tuning,omitempty"`

	Before *System `json:"before,omitempty"`
	After  *System `json:"after,omitempty"`
	Gain   *Gain   `json:"gain,omitempty"`
	// Steps are the methods that were kept, in order.
	Steps []Step `json:"steps"`
	// Trials are all the systems that were measured.
	Trials []Trial `json:"trials,omitempty"`

	Speakers   []Speaker   `json:"speakers,omitempty"`
	Confusions *Confusions `json:"confusions,omitempty"`
	Rules      []Rule      `json:"rules,omitempty"`
	Space      []Point     `json:"speaker_space,omitempty"`
	Better     []Sentence  `json:"better,omitempty"`
	Worse      []Sentence  `json:"worse,omitempty"`

	Files []string `json:"files"`
	// Commands decode with the result. Each is one shell command line.
	Commands []Command `json:"commands"`
}

// Input is a file that the run read.
type Input struct {
	Role string `json:"role"`
	Path string `json:"path"`
}

// Corpus describes a set of utterances.
type Corpus struct {
	Utterances int     `json:"utterances"`
	Speakers   int     `json:"speakers"`
	Minutes    float64 `json:"minutes"`
}

// System is a recogniser with its errors on the tuning speech.
type System struct {
	WER float64 `json:"wer"`
	// Low and High bound the 95% interval of WER, from a bootstrap over speakers.
	Low           float64 `json:"wer_low"`
	High          float64 `json:"wer_high"`
	Words         int     `json:"words"`
	Substitutions int     `json:"substitutions"`
	Deletions     int     `json:"deletions"`
	Insertions    int     `json:"insertions"`

	Scale              float64  `json:"lm_scale"`
	Penalty            float64  `json:"word_penalty"`
	PronunciationScale float64  `json:"pronunciation_scale"`
	Beam               float64  `json:"beam"`
	NativeWER          *float64 `json:"native_wer,omitempty"`

	Size *Size `json:"size,omitempty"`
	// Seconds is the time that accentkit took to decode the tuning speech, summed over its cores.
	Seconds float64 `json:"decoding_seconds,omitempty"`
}

// Size is that of a recogniser's files.
type Size struct {
	Gaussians      int `json:"gaussians"`
	Pronunciations int `json:"pronunciations"`
}

// Gain is the fall in the error rate to expect on new speech, in points and relative, with its 95% interval.
type Gain struct {
	Points      float64 `json:"points"`
	Low         float64 `json:"points_low"`
	High        float64 `json:"points_high"`
	Relative    float64 `json:"relative"`
	Significant bool    `json:"significant"`

	RelativeLow  float64 `json:"relative_low,omitempty"`
	RelativeHigh float64 `json:"relative_high,omitempty"`
	// Optimism is the points that were taken off the measured gain, for its having been chosen among many.
	Optimism float64 `json:"optimism,omitempty"`
	// GlobalShare is the part of the gain, per cent, that one transform of all the Gaussians gives.
	GlobalShare *float64 `json:"global_share,omitempty"`
	// Slowdown is what the gain costs: the work of decoding, as a multiple of the original's.
	Slowdown float64 `json:"slowdown,omitempty"`
}

// Step is one method of the result.
type Step struct {
	Method      string   `json:"method"`
	Description string   `json:"description"`
	WER         *float64 `json:"wer,omitempty"`
	// Share is its part of the whole gain, per cent.
	Share *float64 `json:"share,omitempty"`
}

// Trial is one system that was measured.
type Trial struct {
	Methods   []string `json:"methods"`
	WER       float64  `json:"wer"`
	NativeWER *float64 `json:"native_wer,omitempty"`
	Kept      bool     `json:"kept"`
}

// Speaker is one tuning speaker's error rates.
type Speaker struct {
	Name   string  `json:"name"`
	Words  int     `json:"words"`
	Before float64 `json:"before"`
	After  float64 `json:"after"`
}

// Confusions counts what the original models heard in place of each phone.
type Confusions struct {
	Phones []string `json:"phones"`
	// Counts[i][j] is how often Phones[i] was heard as Phones[j]. A last column
	// counts deletions.
	Counts [][]int `json:"counts"`
}

// Rule is one learnt change of pronunciation.
type Rule struct {
	Rule     string   `json:"rule"`
	Rate     float64  `json:"rate"`
	Count    int      `json:"count"`
	Total    int      `json:"total"`
	Examples []string `json:"examples,omitempty"`
}

// Point is a speaker's place on the first two axes of pronunciation.
type Point struct {
	Speaker string  `json:"speaker"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Cluster int     `json:"cluster"`
}

// Sentence is one utterance before and after.
type Sentence struct {
	Name      string `json:"name"`
	Reference string `json:"reference"`
	Before    []Word `json:"before"`
	After     []Word `json:"after"`
}

// Word is a word of a hypothesis, or one that it lacks.
type Word struct {
	Text string `json:"text"`
	// Edit is "", "substitution", "insertion" or "deletion".
	Edit string `json:"edit,omitempty"`
}

// Command is a way to use the result.
type Command struct {
	Purpose string `json:"purpose"`
	Line    string `json:"line"`
}
