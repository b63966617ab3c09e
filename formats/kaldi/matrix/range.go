package matrix

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats/feature"
)

// overrun is how far a range may pass the last row. Ranges are computed from
// times, which framing does not quite fill.
const overrun = 3

// cut narrows a matrix to a script's range, whose ends are both included.
func cut(m *feature.Matrix, part string) error {
	rows, columns, both := strings.Cut(part, ",")
	slack := 0
	switch {
	case m.Storage.Vector && !both:
		rows, columns, slack = ":", rows, overrun
	case !both:
		columns = ":"
	}
	top, bottom, rowsOK := span(rows, m.Frames(), overrun)
	left, right, columnsOK := span(columns, m.Dim, slack)
	if !rowsOK || !columnsOK {
		return fmt.Errorf("found the range [%s], expected FIRST:LAST from 0 within %d rows and %d columns", part, m.Frames(), m.Dim)
	}
	m.Values = block(m.Values, m.Dim, top, bottom, left, right)
	if m.Storage.Double != nil {
		m.Storage.Double = block(m.Storage.Double, m.Dim, top, bottom, left, right)
	}
	m.Dim, m.Storage.Packed, m.Storage.Compression = right-left, nil, feature.Uncompressed
	return nil
}

func span(s string, size, slack int) (start, end int, ok bool) {
	first, last, ok := strings.Cut(strings.ReplaceAll(s, " ", ""), ":")
	if ok && first == "" && last == "" {
		return 0, size, true
	}
	start, errFirst := strconv.Atoi(first)
	end, errLast := strconv.Atoi(last)
	ok = errFirst == nil && errLast == nil && start <= end && start < size && end < size+slack
	return start, min(end+1, size), ok
}

func block[T float32 | float64](values []T, dim, top, bottom, left, right int) []T {
	kept := make([]T, 0, (bottom-top)*(right-left))
	for row := top; row < bottom; row++ {
		kept = append(kept, values[row*dim+left:row*dim+right]...)
	}
	return kept
}
