package formats

// Limits that every codec applies. They lie far above real use, and keep a
// damaged file from exhausting memory.
const (
	// MaxLine is the longest line of text, in bytes.
	MaxLine = 16 << 20
	// MaxFields is the most fields on a line, and the most labels in an utterance.
	MaxFields = 1 << 20
	// MaxDimension is the largest size of a feature or mean vector.
	MaxDimension = 1 << 16
	// MaxCount is the largest count that a header may announce. A count only
	// bounds a loop; memory grows with the data actually read.
	MaxCount = 1 << 30
	// MaxNesting is the deepest nesting of sub-lattices, includes and brackets.
	MaxNesting = 200
	// MaxExpansion is the largest ratio of gzip output to input, once the
	// output has passed 2 MiB.
	MaxExpansion = 200
)
