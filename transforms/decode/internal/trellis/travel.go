package trellis

import (
	"encoding/binary"
	"math/bits"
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

// Slack is the number of marks that must follow the last one given to [List].
const Slack = 64

// List writes the indexes of the marks that are 1, from first up to end, and returns how many they are.
func List(to []int32, marks []uint8, first, end int) (n int) {
	for ; first < end; first += Slack {
		var set uint64
		for i, some := 0, (*[Slack]uint8)(marks[first:]); i < Slack; i += 8 {
			// The product gathers the lowest bit of each byte in the highest byte.
			set |= binary.LittleEndian.Uint64(some[i:]) * 0x0102040810204080 >> 56 << i
		}
		if end-first < Slack {
			set &= 1<<(end-first) - 1
		}
		for ; set != 0; set &= set - 1 {
			to[n] = int32(first + bits.TrailingZeros64(set))
			n++
		}
	}
	return n
}
