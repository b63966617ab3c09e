package network_test

import (
	"fmt"

	"github.com/accentkit/accentkit/transforms/network"
)

func ExampleCounts() {
	counts := network.NewCounts([]string{"YES", "NO"}, "<s>", "</s>")
	counts.Add([]string{"YES", "YES", "NO"})
	for i, word := range counts.Words() {
		fmt.Println(word, counts.Count(i))
	}
	// Output:
	// <s> 1
	// NO 1
	// YES 2
	// </s> 1
}
