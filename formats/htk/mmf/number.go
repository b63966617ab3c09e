package mmf

import (
	"encoding/binary"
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

// parseUsual reads a blank and a number exactly as HTK writes it, such as
// " -1.234567e-01", if white space follows. Otherwise the length is 0.
func parseUsual(b []byte) (v float32, n int) {
	if len(b) < 16 || b[0] != ' ' {
		return 0, 0
	}
	negative := 0
	if b[1] == '-' {
		negative = 1
	}
	t := b[1+negative:][:13]
	// Eight bytes at once: "d.dddddd" becomes "0ddddddd", and then its value.
	const zeros, high = 0x3030303030303030, 0xf0f0f0f0f0f0f0f0
	x := binary.LittleEndian.Uint64(t)&^0xffff | uint64(t[0])<<8 | '0'
	if x&high != zeros || (x+0x0606060606060606)&high != zeros || t[1] != '.' || t[8] != 'e' ||
		t[9] != '+' && t[9] != '-' || t[10] != '0' || !isDigit(t[11]) || !isSpace(t[12]) {
		return 0, 0
	}
	x = (x - zeros) * (1 + 10<<8) >> 8 & 0x00ff00ff00ff00ff
	x = x * (1 + 100<<16) >> 16 & 0x0000ffff0000ffff
	x = x * (1 + 10000<<32) >> 32
	f, _ := scale(float64(int64(x)), int(t[11]-'0')*(','-int(t[9]))-6) // ',' lies between '+' and '-'
	return math.Float32frombits(math.Float32bits(float32(f)) | uint32(negative)<<31), 13 + negative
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
	sign := byte('+')
	if exponent < 0 {
		sign, exponent = '-', -exponent
	}
	// The reverse of parseUsual: split into fours, then pairs, then digits.
	x := uint64(n/10000) | uint64(n%10000)<<32
	hundreds := x * 10486 >> 20 & 0x0000007f0000007f
	x = hundreds | (x-100*hundreds)<<16
	tens := x * 103 >> 10 & 0x000f000f000f000f
	x = tens | (x-10*tens)<<8 | 0x3030303030303030
	dst = append(dst, '-')[:len(dst)+int(math.Float32bits(v)>>31)]
	dst = binary.LittleEndian.AppendUint64(dst, x&^0xffff|'.'<<8|x>>8&0xff)
	return append(dst, 'e', sign, '0'+byte(exponent/10), '0'+byte(exponent%10))
}

func finite(v float32) bool { return math.Float32bits(v)>>23&0xff != 0xff }
