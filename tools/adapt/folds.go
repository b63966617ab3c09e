package adapt

import "slices"

// fold is speech to learn from, and other speech on which to measure the result.
type fold struct{ learn, test part }

const (
	// tuningSeconds bounds the speech that each system decodes, and so the run time.
	tuningSeconds = 35 * 60
	// ampleSeconds is the least speech of which one held-out share is enough to tune on.
	ampleSeconds = 45 * 60
	heldOutShare = 0.25
	maxFolds     = 4
)

// holdOut divides speech by speaker. With little speech every speaker is held
// out in turn, since a few sentences cannot tell two systems apart.
func holdOut(all part) []fold {
	speakers, total := all.speakers(), all.seconds()
	if total >= ampleSeconds {
		seconds := map[string]float64{}
		for _, u := range all.utterances {
			seconds[u.speaker] += u.seconds
		}
		n, held := 0, 0.0
		for ; n < len(speakers)-1 && held < min(heldOutShare*total, tuningSeconds); n++ {
			held += seconds[speakers[n]]
		}
		return []fold{split(all, speakers[:n], tuningSeconds)}
	}
	groups := make([][]string, min(maxFolds, len(speakers)))
	for i, speaker := range speakers {
		groups[i%len(groups)] = append(groups[i%len(groups)], speaker)
	}
	var folds []fold
	for _, group := range groups {
		folds = append(folds, split(all, group, tuningSeconds/float64(len(groups))))
	}
	return folds
}

func split(all part, held []string, seconds float64) fold {
	held = slices.Sorted(slices.Values(held))
	isHeld := func(u utterance) bool {
		_, found := slices.BinarySearch(held, u.speaker)
		return found
	}
	return fold{learn: all.where(func(u utterance) bool { return !isHeld(u) }), test: all.where(isHeld).thinned(seconds)}
}
