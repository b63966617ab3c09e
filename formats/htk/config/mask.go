package config

import (
	"path/filepath"
	"slices"
)

// MatchMask matches a file name with a mask such as "*/%%%_*.mfc", and returns
// the characters that the percent signs stand for: the speaker. A question mark
// stands for any character, and a star for as many as it can.
func MatchMask(mask, name string) (speaker string, ok bool) {
	name = filepath.ToSlash(name)
	// fits[i][j] says that mask[i:] matches name[j:].
	fits := make([][]bool, len(mask)+1)
	for i := range slices.Backward(fits) {
		fits[i] = make([]bool, len(name)+1)
		for j := range slices.Backward(fits[i]) {
			switch more := j < len(name); {
			case i == len(mask):
				fits[i][j] = !more
			case mask[i] == '*':
				fits[i][j] = fits[i+1][j] || more && fits[i][j+1]
			default:
				fits[i][j] = more && fits[i+1][j+1] && (mask[i] == '%' || mask[i] == '?' || mask[i] == name[j])
			}
		}
	}
	if !fits[0][0] {
		return "", false
	}
	var taken []byte
	for i, j := 0, 0; i < len(mask); {
		switch {
		case mask[i] != '*':
			if mask[i] == '%' {
				taken = append(taken, name[j])
			}
			i, j = i+1, j+1
		case j < len(name) && fits[i][j+1]:
			j++
		default:
			i++
		}
	}
	return string(taken), true
}
