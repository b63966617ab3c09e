package trellis

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func drawFrame(r *rand.Rand, states int) *Frame {
	const rows = 30
	f := &Frame{
		Rows: make([]Row, rows), Tokens: make([]Tokens, rows), Queued: make([]uint8, rows+Slack), Active: make([]int32, 0, rows),
		Exits: make([]Exit, rows), Leavers: make([]Tokens, rows),
	}
	// Eighths add exactly, whatever the order.
	number := func(deadShare float64) float32 {
		if r.Float64() < deadShare {
			return Dead
		}
		return -float32(r.IntN(160)) / 8
	}
	for i := range rows {
		row, deadShare := &f.Rows[i], r.Float64()*1.2
		for lane := range Lanes {
			row.State[lane], f.Tokens[i].Record[lane], f.Tokens[i].Score[lane] = r.Int32N(int32(states)), r.Int32(), number(deadShare)
			row.ToHub[lane], row.Stay[lane], row.Arrive[lane] = number(0.7), number(0.1), number(0.2)
			row.Leave[lane], row.Reach[lane] = number(0.6), number(0.1)
		}
		row.Arrive[0] = Dead
	}
	f.Trips = make([]Trip, 101)
	for i := range 100 {
		place := r.Uint32N(rows * Lanes)
		f.Hops = append(f.Hops, Hop{OffsetOf(place), int32(place / Lanes), number(0), -number(float64(i % 5 / 4))})
		f.Trips[i] = Trip{int32(i * 5), number(0), r.Int32(), -number(0)}
	}
	for _, i := range r.Perm(rows)[:r.IntN(rows)] {
		f.Active, f.Queued[i] = append(f.Active, int32(i)), 1
	}
	return f
}

// outcome is what a frame leaves that matters: dead tokens may hold anything.
type outcome struct {
	Best, Hub       float32
	Active          []int32
	Queued          []uint8
	Exits           []Exit
	Tokens, Leavers []Tokens
}

func run(k Kernel, seed uint64) outcome {
	r := rand.New(rand.NewPCG(seed, 1))
	emissions := make([]float32, []int{5, FewStates, 700}[seed%3])
	for i := range emissions {
		emissions[i] = float32(r.IntN(80)) / 8
	}
	f := drawFrame(r, len(emissions))
	best, hub := k.Emit(f, emissions, 3)
	exits := k.Step(f, -12, -15)
	k.Travel(f, 20)
	live := k.List(f.Active[:cap(f.Active)], f.Queued, int(seed%4), len(f.Rows)-int(seed%5))
	o := outcome{max(best, Dead/2), max(hub, Dead/2), f.Active[:live], f.Queued, f.Exits[:exits], f.Tokens, f.Leavers[:exits]}
	for _, rows := range [][]Tokens{o.Tokens, o.Leavers} {
		for i := range rows {
			for lane, score := range rows[i].Score {
				if score < Dead/2 {
					rows[i].Score[lane], rows[i].Record[lane] = Dead, 0
				}
			}
		}
	}
	return o
}

func TestKernelsAgree(t *testing.T) {
	kernels := Kernels()
	portable := kernels[len(kernels)-1]
	if !slices.ContainsFunc([]uint64{0, 1, 2}, func(seed uint64) bool { return len(run(portable, seed).Exits) > 0 }) {
		t.Fatal("no token ever leaves, so the frames test too little")
	}
	for _, k := range kernels[:len(kernels)-1] {
		for seed := range uint64(60) {
			if diff := cmp.Diff(run(portable, seed), run(k, seed)); diff != "" {
				t.Fatalf("%s, seed %d: %s", k.Name, seed, diff)
			}
		}
	}
}
