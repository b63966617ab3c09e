package gaussian

import "github.com/accentkit/accentkit/formats/feature"

// StreamColumns returns, for each stream, the columns of a feature vector that
// it takes. Streams take them in order, except that, as in HTK, a last stream
// exactly as wide as the energy and its differences takes those.
func StreamColumns(kind feature.Kind, widths []int) [][]int {
	dim := 0
	for _, w := range widths {
		dim += w
	}
	isEnergy := energyColumns(kind, widths, dim)
	order := make([]int, 0, dim)
	for _, energy := range []bool{false, true} {
		for c := range dim {
			if isEnergy[c] == energy {
				order = append(order, c)
			}
		}
	}
	columns := make([][]int, len(widths))
	for s, w := range widths {
		columns[s], order = order[:w:w], order[w:]
	}
	return columns
}

// energyColumns marks the columns that move to the last stream, if any do.
func energyColumns(kind feature.Kind, widths []int, dim int) []bool {
	marks := make([]bool, dim)
	blocks, suppressed := 1, 0
	for _, q := range []feature.Kind{feature.Delta, feature.Accel, feature.Third} {
		if kind.Has(q) {
			blocks++
		}
	}
	if kind.Has(feature.NoEnergy) {
		suppressed = 1
	}
	streams := len(widths)
	if kind&(feature.Energy|feature.ZerothCoeff) == 0 || streams != 2 && streams != blocks+1 ||
		widths[streams-1] != blocks-suppressed || (dim+suppressed)%blocks != 0 {
		return marks
	}
	size := (dim + suppressed) / blocks
	for b := suppressed; b < blocks; b++ {
		marks[(b+1)*size-1-suppressed] = true
	}
	return marks
}
