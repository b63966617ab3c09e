package formats

import (
	"fmt"
	"math"
	"slices"
)

// Keyed is an item that is one of many in its file, such as an utterance.
type Keyed interface {
	Key() string
}

// Checker is an item that can find its own inconsistencies. The caller fills
// in the file name of a problem that has none.
type Checker interface {
	Check(report func(Problem))
}

// Summariser is an item that can describe itself.
type Summariser interface {
	Summarise(*Summary)
}

// Comparer is an item that can list how another of its kind differs from it.
// Line numbers and spelling in the file are not differences.
type Comparer interface {
	Compare(other Item, c *Comparison)
}

// Summary collects facts about all the items of a file.
type Summary struct {
	Facts []Fact
}

// Fact is a count, or the distinct values of a property.
type Fact struct {
	Name   string // lower case with underscores; it is a JSON key
	Count  float64
	Values []string
}

func (s *Summary) fact(name string) *Fact {
	at := slices.IndexFunc(s.Facts, func(f Fact) bool { return f.Name == name })
	if at < 0 {
		at = len(s.Facts)
		s.Facts = append(s.Facts, Fact{Name: name})
	}
	return &s.Facts[at]
}

// Add adds n to the named count.
func (s *Summary) Add(name string, n float64) { s.fact(name).Count += n }

// Note records a value of the named property; the first 16 distinct ones are kept.
func (s *Summary) Note(name, value string) {
	if f := s.fact(name); len(f.Values) < 16 && !slices.Contains(f.Values, value) {
		f.Values = append(f.Values, value)
	}
}

// Comparison collects the differences between two items.
type Comparison struct {
	// Tolerance is the difference allowed between two numbers: absolute up to
	// a magnitude of 1, relative above it.
	Tolerance   float64
	Differences []string
}

// Differ records a difference.
func (c *Comparison) Differ(format string, args ...any) {
	c.Differences = append(c.Differences, fmt.Sprintf(format, args...))
}

// Close reports whether two numbers are equal within the tolerance.
func (c *Comparison) Close(a, b float64) bool {
	return a == b || !math.IsInf(a-b, 0) && math.Abs(a-b) <= c.Tolerance*max(1, math.Abs(a), math.Abs(b))
}

// Floats records the first place at which two vectors differ, if they do.
func (c *Comparison) Floats(what string, a, b []float32) {
	if len(a) != len(b) {
		c.Differ("%s: %d values against %d", what, len(a), len(b))
		return
	}
	for i := range a {
		if !c.Close(float64(a[i]), float64(b[i])) {
			c.Differ("%s, value %d: %g against %g", what, i+1, a[i], b[i])
			return
		}
	}
}
