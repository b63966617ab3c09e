package hmm

import (
	"fmt"

	"github.com/accentkit/accentkit/formats"
)

// StatisticsKind is the kind of data of [Statistics].
const StatisticsKind formats.Kind = "state-statistics"

// Statistics say how much training data each model saw.
type Statistics struct {
	Models []ModelStatistics
}

// ModelStatistics are the counts of one physical model.
type ModelStatistics struct {
	Name     string
	Examples int
	// Occupancy is the number of frames in each emitting state. A tied state
	// shows its total under every model that has it.
	Occupancy []float64
	Line      int // in the file that was read, or 0
}

// DataKind implements [formats.Item].
func (*Statistics) DataKind() formats.Kind { return StatisticsKind }

// ByState returns the occupancy of each of the set's states that the
// statistics cover. It fails if they belong to another set.
func (s *Statistics) ByState(set *Set) (map[*State]float64, error) {
	index := set.Index()
	occupancy := map[*State]float64{}
	for _, row := range s.Models {
		m := index[row.Name]
		switch {
		case m == nil:
			return nil, fmt.Errorf("the statistics name the model %q, which the set lacks", row.Name)
		case len(m.States) != len(row.Occupancy):
			return nil, fmt.Errorf("the statistics give the model %q %d states, but it has %d", row.Name, len(row.Occupancy), len(m.States))
		}
		for i, st := range m.States {
			occupancy[st] = row.Occupancy[i]
		}
	}
	return occupancy, nil
}
