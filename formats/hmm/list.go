package hmm

import "github.com/accentkit/accentkit/formats"

// ListKind is the kind of data of a [List].
const ListKind formats.Kind = "hmm-list"

// List names the logical models of a set, and the physical model behind each.
type List struct {
	Entries []ListEntry
}

// ListEntry is one line of a list. An untied model has the same name twice.
type ListEntry struct {
	Logical, Physical string
	Line              int // in the file that was read, or 0
}

// DataKind implements [formats.Item].
func (*List) DataKind() formats.Kind { return ListKind }
