package train

// padding is the multiple to which vectors are padded for addMoments.
const padding = 8

func padded(n int) int { return (n + padding - 1) / padding * padding }

// addMomentsPortable adds w(x-mean) to the first half of sums and w(x-mean)² to
// the second. The length of mean is a positive multiple of padding, and x is at
// least as long.
func addMomentsPortable(sums, mean, x []float32, w float32) {
	first, second, x := sums[:len(mean)], sums[len(mean):][:len(mean)], x[:len(mean)]
	for i, m := range mean {
		d := x[i] - m
		first[i] += w * d
		second[i] += w * d * d
	}
}

// addProducts adds w(x-mean) to first, and w(x-mean)(x-mean)ᵀ to the lower
// triangle second. It overwrites centred.
func addProducts(first, second, mean, x, centred []float32, w float32) {
	for i, m := range mean {
		centred[i] = x[i] - m
		wd := w * centred[i]
		first[i] += wd
		row := second[:i+1]
		for j, d := range centred[:i+1] {
			row[j] += wd * d
		}
		second = second[i+1:]
	}
}
