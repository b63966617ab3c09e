//go:build !amd64 || purego

package vector

// Without vector code, all is left to the plain loops.

func fastWithin([]float32, uint32) int                   { return 0 }
func fastAddScaled(_, _ []float32, _ float32) int        { return 0 }
func fastAddDifference(_, _, _ []float32, _ float32) int { return 0 }
func fastDivide(_, _ []float32) int                      { return 0 }
func fastShorts([]float32, []byte, bool) int             { return 0 }
func fastReverse(_, _ []byte) int                        { return 0 }
func fastTranspose(_, _ []float32, _ *[Lanes]int) int    { return 0 }
