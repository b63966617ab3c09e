package mmf

import (
	"math"
	"strconv"
)

// Nearly all of a model file is numbers in C's %e format, so both directions
// have a short path for them and leave the rest to strconv.

// exactPowers are the powers of ten that a float64 holds exactly.
var exactPowers = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

func scale(v float64, exponent int) (scaled float64, ok bool) {
	switch {
	case exponent >= len(exactPowers) || -exponent >= len(exactPowers):
		return 0, false
	case exponent < 0:
		return v / exactPowers[-exponent], true
	}
	return v * exactPowers[exponent], true
}

func isDigit(c byte) bool { return c-'0' < 10 }

// parseFloat reads a finite decimal number from the start of b, and returns its
// length, which is 0 if there is none.
func parseFloat(b []byte) (v float32, n int) {
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		n++
	}
	var mantissa uint64
	digits, exponent, point := 0, 0, false
	for ; n < len(b); n++ {
		if c := b[n]; isDigit(c) {
			mantissa = mantissa*10 + uint64(c-'0')
			digits++
		} else if c == '.' && !point {
			point, exponent = true, digits
		} else {
			break
		}
	}
	if digits == 0 {
		return 0, 0
	}
	if point {
		exponent -= digits
	}
	if n < len(b) && b[n]|0x20 == 'e' {
		sign, e := 1, 0
		if n++; n < len(b) && (b[n] == '-' || b[n] == '+') {
			if n++; b[n-1] == '-' {
				sign = -1
			}
		}
		start := n
		for ; n < len(b) && isDigit(b[n]); n++ {
			e = min(e*10+int(b[n]-'0'), 1<<20)
		}
		if n == start {
			return 0, 0
		}
		exponent += sign * e
	}
	if f, ok := scale(float64(mantissa), exponent); ok && digits <= 9 {
		if b[0] == '-' {
			f = -f
		}
		return float32(f), n
	}
	f, err := strconv.ParseFloat(string(b[:n]), 32)
	if err != nil {
		return 0, 0
	}
	return float32(f), n
}

// appendFloat appends a finite v as C's %e does.
func appendFloat(dst []byte, v float32) []byte {
	f := math.Abs(float64(v))
	// 1233/4096 is just under log10(2): the guess is right or one too low.
	exponent := (int(math.Float32bits(v)>>23&0xff) - 127) * 1233 >> 12
	scaled, ok := scale(f, 6-exponent)
	if ok && scaled >= 1e7 {
		exponent++
		scaled, ok = scale(f, 6-exponent)
	}
	n := uint32(scaled + 0.5)
	if !ok || n < 1e6 || n >= 1e7 || math.Abs(scaled-float64(n)) > 0.499999 {
		return strconv.AppendFloat(dst, float64(v), 'e', 6, 64)
	}
	if v < 0 {
		dst = append(dst, '-')
	}
	sign := byte('+')
	if exponent < 0 {
		sign, exponent = '-', -exponent
	}
	digit := func(n uint32) byte { return '0' + byte(n%10) }
	return append(dst, digit(n/1e6), '.', digit(n/1e5), digit(n/1e4), digit(n/1e3), digit(n/100), digit(n/10), digit(n),
		'e', sign, digit(uint32(exponent)/10), digit(uint32(exponent)))
}

func finite(v float32) bool { return math.Float32bits(v)>>23&0xff != 0xff }
