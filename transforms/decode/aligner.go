package decode

import (
	"math"
	"slices"
)

// aligner finds the phone and state times within a word whose ends are known.
// Doing so afterwards, for a few words, keeps that work out of the search.
type aligner struct {
	units []int32
	// The places of a word are, for each unit, its entry and then its states, and
	// last the word's exit. trellis has a row of them for each frame boundary.
	trellis []step
}

type step struct {
	score float64
	from  int32 // the place before: in the previous row for a state, else in the same one
}

func (a *aligner) align(s *searcher, names []string, start, end int) ([]Phone, float64) {
	places := 1
	for _, u := range a.units {
		places += 1 + len(s.units[u].states)
	}
	a.trellis = resize(a.trellis, (end-start+1)*places)
	for i := range a.trellis {
		a.trellis[i] = step{score: math.Inf(-1)}
	}
	a.trellis[0].score = 0
	var before []step
	for t := start; t <= end; t++ {
		row := a.trellis[(t-start)*places:][:places]
		a.fill(s, before, row, t-1)
		before = row
	}
	return a.trace(s, names, start, end, places), before[places-1].score
}

// fill computes the row after a frame from the one before it, if there is one.
func (a *aligner) fill(s *searcher, before, row []step, frame int) {
	relax := func(to *step, from []step, place int32, logProb float64) {
		if score := from[place].score + logProb; score > to.score {
			to.score, to.from = score, place
		}
	}
	var entry int32
	for _, unit := range a.units {
		u := s.units[unit]
		first := entry + 1
		exit := first + int32(len(u.states))
		if before != nil {
			for _, tr := range u.entries {
				relax(&row[first+tr.to], before, entry, tr.logProb)
			}
			for _, tr := range u.inner {
				relax(&row[first+tr.to], before, first+tr.from, tr.logProb)
			}
			for i, state := range u.states {
				if at := &row[int(first)+i]; at.score > -math.MaxFloat64 {
					at.score += s.scores.at(state, frame)
				}
			}
			for _, tr := range u.leaves {
				relax(&row[exit], row, first+tr.from, tr.logProb)
			}
		}
		relax(&row[exit], row, entry, u.tee)
		entry = exit
	}
}

// trace follows the best path back. As in HTK, a state's score includes the
// transition out of it, and not the one into it.
func (a *aligner) trace(s *searcher, names []string, start, end, places int) []Phone {
	phones := make([]Phone, len(a.units))
	at := func(t, place int) step { return a.trellis[(t-start)*places+place] }
	t, exit := end, places-1
	for i, unit := range slices.Backward(a.units) {
		u := s.units[unit]
		entry := exit - 1 - len(u.states)
		p := Phone{Name: names[i], Model: u.model, End: t, Score: at(t, exit).score}
		stay := Stay{End: t, Score: p.Score}
		for place := int(at(t, exit).from); place > entry; {
			from := int(at(t, place).from)
			if t--; from != place && s.settings.Detail == StateTimes {
				reached := at(t+1, place).score - s.scores.at(u.states[place-entry-1], t)
				p.States = append(p.States, Stay{place - entry - 1, t, stay.End, stay.Score - reached})
				stay = Stay{End: t, Score: reached}
			}
			place = from
		}
		slices.Reverse(p.States)
		p.Start, p.Score = t, p.Score-at(t, entry).score
		phones[i], exit = p, entry
	}
	return phones
}
