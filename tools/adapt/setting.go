package adapt

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/score"
)

// The language scales and word penalties among which tuning chooses.
var (
	scales    = []float64{1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30, 34}
	penalties = []float64{-140, -120, -100, -85, -70, -60, -50, -40, -30, -20, -10, 0, 10, 20, 30, 40}
)

// setting is a place in the grid of scales and penalties, and the steps by which the beam is narrowed.
type setting struct{ Scale, Penalty, Narrowing int }

var firstSetting = setting{Scale: slices.Index(scales, 18), Penalty: slices.Index(penalties, -10)}

// usualSetting is the toolkit's own, if it has one for these models.
func usualSetting(r *recogniser.Recogniser) setting {
	if scale := slices.Index(scales, r.System().LanguageScale); scale >= 0 {
		return setting{Scale: scale, Penalty: slices.Index(penalties, 0)}
	}
	return firstSetting
}

// reach is how many steps of the grid a lattice stays good for.
const reach = 3

// scales weighs pronunciation probabilities as it does those of words.
func (s setting) scales() score.Scales {
	return score.Scales{Language: scales[s.Scale], Pronunciation: scales[s.Scale], Penalty: penalties[s.Penalty]}
}

// around lists the settings within a distance, itself included.
func (s setting) around(distance int) (near []setting) {
	for i := max(s.Scale-distance, 0); i <= min(s.Scale+distance, len(scales)-1); i++ {
		for j := max(s.Penalty-distance, 0); j <= min(s.Penalty+distance, len(penalties)-1); j++ {
			near = append(near, setting{i, j, s.Narrowing})
		}
	}
	return near
}

// promising returns the setting with the fewest errors nearby. It judges each
// together with its neighbours, since a lone dip is noise.
func (o *outcome) promising() (setting, bool) {
	if len(o.nearby) == 0 {
		return o.setting, false
	}
	smoothed := func(s setting) float64 {
		sum, n := 2*o.nearby[s], 2
		for _, near := range s.around(1) {
			if errors, ok := o.nearby[near]; ok {
				sum, n = sum+errors, n+1
			}
		}
		return float64(sum) / float64(n) * o.doubt(s)
	}
	best := o.setting
	for _, s := range o.setting.around(reach) {
		if smoothed(s) < smoothed(best) {
			best = s
		}
	}
	const worthADecode = 0.004
	return best, smoothed(best) < (1-worthADecode)*smoothed(o.setting)
}

// doubt is a factor for the errors at a setting. What suits a few sentences may suit
// nobody else, so there each step from the usual setting must earn its margin.
func (o *outcome) doubt(s setting) float64 {
	if !o.few() {
		// Errors are flat over the high scales, and a tuning bigram knows its text better than the user's will.
		const perStep = 0.01
		return 1 + perStep*float64(max(s.Scale-o.usual.Scale, 0))
	}
	return 1 + o.margin()*(math.Abs(float64(s.Scale-o.usual.Scale))+math.Abs(float64(s.Penalty-o.usual.Penalty)))
}
