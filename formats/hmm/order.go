package hmm

import "cmp"

// CompareAsHTK orders two names as HTK's tools do when they list models or
// macros: by the name's value in base 31, modulo 250007. Different names may
// compare equal.
func CompareAsHTK(a, b string) int { return cmp.Compare(rank(a), rank(b)) }

func rank(name string) uint32 {
	var value uint32
	for i := range len(name) {
		value = 31*value + uint32(int8(name[i]))
	}
	return value % 250007
}
