package feature

import (
	"fmt"
	"slices"
	"strings"
)

// Kind is a parameter kind in HTK's numbering: a base kind plus qualifiers.
type Kind uint16

// The base kinds.
const (
	Waveform Kind = iota
	LPC
	LPRefC
	LPCepstra
	LPDelCep
	IRefC
	MFCC
	FBank
	MelSpec
	User
	Discrete
	PLP
	Anon
)

// The qualifiers.
const (
	Energy      Kind = 0o100 << iota // _E
	NoEnergy                         // _N: absolute energy suppressed
	Delta                            // _D
	Accel                            // _A
	Compressed                       // _C
	ZeroMean                         // _Z
	Checksum                         // _K
	ZerothCoeff                      // _0
	VQ                               // _V
	Third                            // _T
)

var baseNames = []string{
	"WAVEFORM", "LPC", "LPREFC", "LPCEPSTRA", "LPDELCEP", "IREFC", "MFCC", "FBANK", "MELSPEC", "USER", "DISCRETE", "PLP", "ANON",
}

// qualifiers are in the order in which HTK spells them.
var qualifiers = []struct {
	letter string
	bit    Kind
}{
	{"E", Energy}, {"D", Delta}, {"N", NoEnergy}, {"A", Accel}, {"T", Third},
	{"C", Compressed}, {"K", Checksum}, {"Z", ZeroMean}, {"0", ZerothCoeff}, {"V", VQ},
}

// Base returns the kind without its qualifiers.
func (k Kind) Base() Kind { return k & 0o77 }

// Has reports whether all the given qualifiers are present.
func (k Kind) Has(q Kind) bool { return k&q == q }

// String spells the kind as HTK does, such as "MFCC_D_A_0".
func (k Kind) String() string {
	s := fmt.Sprintf("KIND%d", uint16(k.Base()))
	if int(k.Base()) < len(baseNames) {
		s = baseNames[k.Base()]
	}
	for _, q := range qualifiers {
		if k.Has(q.bit) {
			s += "_" + q.letter
		}
	}
	return s
}

// ParseKind parses a kind in any case, with its qualifiers in any order.
func ParseKind(s string) (Kind, error) {
	parts := strings.Split(strings.ToUpper(s), "_")
	base := slices.Index(baseNames, parts[0])
	if base < 0 {
		return 0, fmt.Errorf("found %q, expected a parameter kind such as MFCC_0_D_A", s)
	}
	k := Kind(base)
next:
	for _, part := range parts[1:] {
		for _, q := range qualifiers {
			if q.letter == part {
				k |= q.bit
				continue next
			}
		}
		return 0, fmt.Errorf("unknown qualifier _%s in the parameter kind %q", part, s)
	}
	return k, nil
}

// Plain returns the kind without _C and _K, which describe a file and not its values.
func (k Kind) Plain() Kind { return k &^ (Compressed | Checksum) }

// Orders returns the number of blocks in a frame: the static coefficients and
// each order of their differences.
func (k Kind) Orders() int { return 1 + k.count(Delta) + k.count(Accel) + k.count(Third) }

// Dim returns the size of a frame that has n base coefficients.
func (k Kind) Dim(n int) int {
	return (n+k.count(Energy)+k.count(ZerothCoeff))*k.Orders() - k.count(NoEnergy)
}

// Coefficients is the inverse of [Kind.Dim]. It reports whether a frame of this
// kind can have the given size.
func (k Kind) Coefficients(dim int) (n int, ok bool) {
	n = (dim+k.count(NoEnergy))/k.Orders() - k.count(Energy) - k.count(ZerothCoeff)
	return n, n >= 0 && k.Dim(n) == dim
}

// Validate reports a qualifier that lacks another on which it depends.
func (k Kind) Validate() error {
	switch {
	case k.Has(Accel) && !k.Has(Delta):
		return fmt.Errorf("%s: _A needs _D", k)
	case k.Has(Third) && !k.Has(Accel):
		return fmt.Errorf("%s: _T needs _D and _A", k)
	case k.Has(NoEnergy) && (!k.Has(Delta) || k&(Energy|ZerothCoeff) == 0):
		return fmt.Errorf("%s: _N needs _D, and _E or _0", k)
	}
	return nil
}

func (k Kind) count(q Kind) int {
	if k.Has(q) {
		return 1
	}
	return 0
}
