//go:build !purego

package gaussian

// Every arm64 processor has NEON.
func vectorKernels() []kernel { return []kernel{{"NEON", densitiesNEON, logSumNEON}} }

//go:noescape
func densitiesNEON(x []Lanes, rows []float32, out []Lanes)

//go:noescape
func logSumNEON(terms []Lanes, total *Lanes, shares bool)
