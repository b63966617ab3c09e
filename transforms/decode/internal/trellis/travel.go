package trellis

import (
	"encoding/binary"
)

// Hop leads to a lane of the tokens.
type Hop struct {
	Offset uint32 // in bytes, of the lane's score
	Member int32  // the index of Queued to set
	Weight float32
	// Loss is what a trip must have to spare to take the next hop too.
	Loss float32
}

// Trip is a token that is about to take a hop.
type Trip struct {
	Hop    int32
	Score  float32
	Record int32
	Spare  float32
}

// OffsetOf returns the [Hop.Offset] of a lane, counted through all rows.
func OffsetOf(place uint32) uint32 { return (place/Lanes*2*Lanes + place%Lanes) * 4 }

func travel(f *Frame, trips int) {
	for i := 0; i < trips; i++ {
		t := f.Trips[i]
		h := &f.Hops[t.Hop]
		to, lane := &f.Tokens[h.Offset/(8*Lanes)], h.Offset/4%Lanes
		if f.Queued[h.Member] = 1; t.Score+h.Weight > to.Score[lane] {
			to.Score[lane], to.Record[lane] = t.Score+h.Weight, t.Record
		}
		if t.Hop++; t.Spare >= h.Loss {
			f.Trips[trips] = t
			trips++
		}
	}
}

// Slack is the number of marks that must follow the last one given to [Kernel.List].
const Slack = 64

func list(to []int32, marks []uint8, first, end int) (n int) {
	for i := first; i < end; i++ {
		if i%8 == 0 && binary.LittleEndian.Uint64(marks[i:]) == 0 {
			i += 7
		} else if marks[i] != 0 {
			to[n] = int32(i)
			n++
		}
	}
	return n
}
