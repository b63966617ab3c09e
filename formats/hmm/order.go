package hmm

import (
	"cmp"
	"slices"
)

// CompareAsHTK orders two names as HTK's tools do when they list models or
// macros: by the name's value in base 31, modulo 250007. Different names may
// compare equal.
func CompareAsHTK(a, b string) int { return cmp.Compare(rank(a), rank(b)) }

// SortAsHTK sorts things by [CompareAsHTK] of their names, and keeps the order of equals.
func SortAsHTK[T any](things []T, name func(T) string) {
	keys := make([]uint64, len(things))
	for i, thing := range things {
		keys[i] = uint64(rank(name(thing)))<<32 | uint64(i)
	}
	slices.Sort(keys)
	unsorted := slices.Clone(things)
	for i, key := range keys {
		things[i] = unsorted[uint32(key)]
	}
}

func rank(name string) uint32 {
	var value uint32
	for i := range len(name) {
		value = 31*value + uint32(int8(name[i]))
	}
	return value % 250007
}
