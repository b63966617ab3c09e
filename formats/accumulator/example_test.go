package accumulator_test

import (
	"fmt"
	"log"

	"github.com/accentkit/accentkit/formats/accumulator"
)

func ExampleSums_Add() {
	total := &accumulator.Sums{Utterances: 2, Frames: 500, Examples: []int64{3, 1}}
	shard := &accumulator.Sums{Utterances: 1, Frames: 200, Examples: []int64{0, 4}}
	if err := total.Add(shard); err != nil {
		log.Fatal(err)
	}
	fmt.Println(total.Utterances, total.Frames, total.Examples)
	// Output: 3 700 [3 5]
}
