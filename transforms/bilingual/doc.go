// Package bilingual predicts models of accented speech from two native model
// sets, after Witt and Young, "Off-line acoustic modelling of non-native
// accents" (Eurospeech 1999). The target is the language being spoken, and the
// source is the speaker's first language.
//
// [Merge], [Parallel] and [Combine] return a new set and leave their inputs
// alone. All three keep the target's tying, map a triphone by its centre phone,
// align states in proportion when their numbers differ, and leave unmapped and
// tee models as they are, with whatever those share with other models.
// A state that is tied across phones takes an equal share from each one's source.
// The source's macros are renamed source_NAME.
package bilingual

// Map gives the source phone for each target phone. A key also covers that
// phone with Kaldi's position marks and, if no model has exactly its name, with
// a stress digit or in another case.
type Map map[string]string

// Report says what a transform did.
type Report struct {
	Models   int      // models that took part
	States   int      // distinct states that changed or were added
	Unmapped []string // target phones that the map lacks, tee models included
	Unused   []string // keys of the map that name no target phone
	// Held names mapped models that keep some parameters because they share
	// them with a model that is left alone.
	Held []string
}
