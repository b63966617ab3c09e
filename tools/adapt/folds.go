package adapt

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
)

// fold is speech to learn from, and other speech on which to measure the result.
type fold struct{ learn, test excerpts }

// testSet is speech on which errors are counted, with what may be recognised in it.
type testSet struct {
	speech  excerpts
	grammar grammar
}

// tuning is the accented speech on which systems are compared: the tests of all its folds.
type tuning struct {
	testSet
	folds []fold
}

const (
	// tuningSeconds bounds the speech that each system decodes, and so the run time.
	tuningSeconds = 35 * 60
	// ampleSeconds is the least speech of which one held-out share is enough to tune on.
	ampleSeconds = 45 * 60
	heldOutShare = 0.25
	maxFolds     = 4
)

// divideSpeech reads the speech, and settles what is learnt from and what is measured on.
func (a *run) divideSpeech() (err error) {
	if a.inputs.Speech, err = a.readSpeech(a.data.Accented, accentedRole); err != nil {
		return err
	}
	untranscribed := !a.inputs.Grammar.IsZero()
	if a.speakersKnown = nameSpeakers(a.inputs.Speech); a.data.Dev.Speech != "" {
		err = a.useDevSet()
	} else if !untranscribed {
		err = a.holdOutSpeakers()
	}
	if untranscribed {
		if a.inputs.Audio, a.inputs.Speech = a.inputs.Speech, nil; err != nil || a.data.Dev.Speech == "" {
			return cmp.Or(err, a.checkUnmeasured())
		}
		a.tuning.folds[0].learn = nil
	} else if err == nil && !a.opts.SamePrompts {
		err = a.holdOutText()
	}
	if err != nil {
		return err
	}
	for i := range a.tuning.folds {
		f := &a.tuning.folds[i]
		f.test = f.test.thinned(tuningSeconds / float64(len(a.tuning.folds)))
		a.tuning.speech = append(a.tuning.speech, f.test...)
	}
	if a.tuning.grammar, err = a.grammarFor(devRole, a.tuning.speech); err != nil || a.data.Native.Speech == "" {
		return err
	}
	return a.readNative()
}

// holdOutText keeps each fold from learning the text that it is tested on. Where
// that would leave too little, each fold becomes two, one for each half of the text.
func (a *run) holdOutText() error {
	const leastKept = 0.6
	folds := slices.Clone(a.tuning.folds)
	for i := range folds {
		folds[i].learn = folds[i].learn.withoutTextOf(folds[i].test)
	}
	if keepsEnough(folds, a.tuning.folds, leastKept) {
		a.tuning.folds = folds
		return nil
	}
	if folds = a.tuning.folds; a.data.Dev.Speech == "" {
		folds = holdOut(a.inputs.Speech, maxFolds/2, a.mostHeldOut())
	}
	a.tuning.folds = nil
	divisions := divideTexts(slices.Concat(a.inputs.Speech, folds[0].test.where(func(excerpt) bool { return a.data.Dev.Speech != "" })))
	for _, f := range folds {
		learn, err := a.bySide(a.inputs.Original, f.learn, divisions)
		if err != nil {
			return err
		}
		test, err := a.bySide(a.inputs.Original, f.test, divisions)
		if err != nil {
			return err
		}
		for side := range learn {
			if len(learn[side]) > 0 && len(test[1-side]) > 0 {
				a.tuning.folds = append(a.tuning.folds, fold{learn[side], test[1-side]})
			}
		}
	}
	if len(a.tuning.folds) == 0 {
		return errors.New("everyone says the same, so nothing new is left to measure on; if they always will, set adapt.Options.SamePrompts")
	}
	a.note("The speakers read the same text. So each system learnt from one half of it and was measured on the other, as new sentences would measure it.")
	return nil
}

func keepsEnough(kept, whole []fold, share float64) bool {
	for i := range kept {
		if kept[i].learn.seconds() < share*whole[i].learn.seconds() {
			return false
		}
	}
	return true
}

// nameSpeakers makes an utterance without a speaker its own, and reports whether any had one.
func nameSpeakers(speech excerpts) (known bool) {
	for i := range speech {
		e := &speech[i]
		known, e.Speaker = known || e.Speaker != "", cmp.Or(e.Speaker, e.Name)
	}
	return known
}

func (a *run) useDevSet() error {
	files := a.data.Dev
	files.Speakers = cmp.Or(files.Speakers, a.data.Accented.Speakers) // one file may cover both
	dev, err := a.readSpeech(files, devRole)
	if err != nil {
		return err
	}
	if !nameSpeakers(dev) {
		a.note("The speakers of the tuning speech are unknown, so the intervals are over utterances and too narrow; name the speakers.")
	}
	tuned := map[cache.Key]bool{}
	for _, e := range dev {
		tuned[e.Digest] = true
	}
	learn := a.inputs.Speech.where(func(e excerpt) bool { return !tuned[e.Digest] })
	if len(learn) == 0 {
		return errors.New("all of adapt.Data.Accented.Speech is also in adapt.Data.Dev.Speech, which would prove nothing; " +
			"leave out the latter to have speakers held out")
	}
	if shared := len(a.inputs.Speech) - len(learn); shared > 0 {
		a.note(fmt.Sprintf("%d utterances are also in the tuning speech, and were not learnt from.", shared))
	}
	a.inputs.Speech, a.tuning.folds = learn, []fold{{learn, dev}}
	return nil
}

func (a *run) holdOutSpeakers() error {
	all := a.inputs.Speech
	if len(all) < 2 {
		return errors.New("adapt.Data.Accented.Speech holds one utterance; measuring a gain needs at least two")
	}
	if !a.speakersKnown {
		a.note("The speakers are unknown, so utterances were held out, and the gain may not carry over to other speakers; name the speakers.")
	} else if len(all.speakers()) == 1 {
		a.note("There is one speaker, so utterances were held out, and the gain may not carry over to other speakers.")
		for i := range all {
			all[i].Speaker += " " + strconv.Itoa(i+1)
		}
		a.speakersKnown = false
	}
	a.tuning.folds = holdOut(all, maxFolds, a.mostHeldOut())
	return nil
}

// holdOut divides speech by speaker. With little speech every speaker is held
// out in turn, since a few sentences cannot tell two systems apart.
func holdOut(all excerpts, mostFolds int, mostSeconds float64) []fold {
	speakers, total := all.speakers(), all.seconds()
	if total >= ampleSeconds {
		return []fold{split(all, all.firstSpeakers(min(heldOutShare*total, mostSeconds)))}
	}
	groups := make([][]string, min(mostFolds, len(speakers)))
	for i, speaker := range speakers {
		groups[i%len(groups)] = append(groups[i%len(groups)], speaker)
	}
	var folds []fold
	for _, group := range groups {
		folds = append(folds, split(all, group))
	}
	return folds
}

// firstSpeakers returns as many speakers as talk for the given time, but never all.
func (all excerpts) firstSpeakers(seconds float64) []string {
	speakers, each := all.speakers(), map[string]float64{}
	for _, e := range all {
		each[e.Speaker] += e.seconds()
	}
	n := 0
	for ; n < len(speakers)-1 && seconds > 0; n++ {
		seconds -= each[speakers[n]]
	}
	return speakers[:n]
}

func split(all excerpts, held []string) fold {
	held = slices.Sorted(slices.Values(held))
	isHeld := func(e excerpt) bool {
		_, found := slices.BinarySearch(held, e.Speaker)
		return found
	}
	return fold{learn: all.where(func(e excerpt) bool { return !isHeld(e) }), test: all.where(isHeld)}
}
