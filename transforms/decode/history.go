package decode

// record says that a word ended. Record 0 is the start of the utterance.
type record struct {
	ending
	previous int32
	frame    int32   // how many frames had passed
	ahead    float32 // the look-ahead that the search counted in the word's last segment
	score    float64 // of the whole path
}

// history is the records of one search, in the order of their making.
type history struct {
	records []record
	limit   int // the length at which to collect
	moved   []int32
}

// fewRecords is a number of records that is not worth collecting.
const fewRecords = 1 << 14

func (h *history) reset() { h.records, h.limit = append(h.records[:0], record{}), fewRecords }

// collect frees the records that no token leads back to, if there may be many.
func (h *history) collect(visit func(func(record *int32))) {
	if len(h.records) >= h.limit {
		h.keep(visit, func(int) bool { return false })
	}
}

// keep frees the records to which neither a token nor a wanted record leads back.
func (h *history) keep(visit func(func(record *int32)), wanted func(record int) bool) {
	moved := resize(h.moved, len(h.records))
	for i := range moved {
		moved[i] = int32(count(wanted(i)))
	}
	visit(func(record *int32) { moved[*record] = 1 })
	for i := len(moved) - 1; i > 0; i-- {
		moved[h.records[i].previous] |= moved[i]
	}
	moved[0] = 0
	kept := h.records[:1]
	for i, r := range h.records {
		if moved[i] != 0 {
			moved[i], r.previous = int32(len(kept)), moved[r.previous]
			kept = append(kept, r)
		}
	}
	visit(func(record *int32) { *record = moved[*record] })
	h.records, h.moved, h.limit = kept, moved, len(kept)*3/2+fewRecords
}
