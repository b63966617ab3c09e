package rescorer_test

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/rescorer"
)

func ExampleWeights_Idle() {
	weights := rescorer.Weights{Acoustic: 1, Language: 16}
	fmt.Printf("%v: %t\n", weights, weights.Idle())
	weights.Channel = 2
	fmt.Printf("%v: %t\n", weights, weights.Idle())
	// Output:
	// acoustic 1, language 16: true
	// acoustic 1, language 16, channel 2: false
}
