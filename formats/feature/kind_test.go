package feature_test

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/feature"
)

func ExampleKind_Dim() {
	kind, err := feature.ParseKind("mfcc_n_a_d_e")
	fmt.Println(kind, kind.Dim(12), err)
	fmt.Println(kind.Coefficients(38))
	fmt.Println((kind &^ feature.Delta).Validate())
	// Output:
	// MFCC_E_D_N_A 38 <nil>
	// 12 true
	// MFCC_E_N_A: _A needs _D
}
