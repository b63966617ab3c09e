package parallel_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/accentkit/accentkit/internal/parallel"
)

func ExampleMap() {
	halve := func() func(int) (int, error) {
		return func(n int) (int, error) {
			if n%2 == 1 {
				return 0, errors.New("odd")
			}
			return n / 2, nil
		}
	}
	for half, err := range parallel.Map(parallel.Each([]int{8, 3, 2}), 3, halve) {
		fmt.Println(half, err)
	}
	// Output:
	// 4 <nil>
	// 0 odd
	// 1 <nil>
}

func TestMapKeepsOrderAndReadsLittleAhead(t *testing.T) {
	read := 0
	endless := func(yield func(int, error) bool) {
		for ; yield(read, nil); read++ {
		}
	}
	want := 0
	for got, err := range parallel.Map(endless, 4, func() func(int) (int, error) { return func(n int) (int, error) { return n, nil } }) {
		if err != nil || got != want || read-got > 32 {
			t.Fatalf("result %d is %d, with %d inputs read", want, got, read)
		}
		if want++; want == 500 {
			break
		}
	}
}
