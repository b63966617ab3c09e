// Package spelling finds the name that was probably meant.
package spelling

// Nearest returns the first of the names that the fewest insertions, deletions
// and substitutions of bytes make of word.
func Nearest(word string, names []string) (nearest string) {
	word = word[:min(len(word), 100)]
	least := -1
	for _, name := range names {
		if d := distance(word, name); least < 0 || d < least {
			nearest, least = name, d
		}
	}
	return nearest
}

func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
