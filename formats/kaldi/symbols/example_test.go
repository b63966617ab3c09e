package symbols_test

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/kaldi/symbols"
)

func ExampleTable_Add() {
	words := symbols.New(symbols.Epsilon, "NO")
	fmt.Println(words.Add("YES"), words.Add("NO"))
	// Output: 2 1
}
