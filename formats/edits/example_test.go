package edits_test

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/edits"
)

func ExampleScript_Has() {
	script := edits.Script{Commands: []edits.Command{{Name: "DE", Args: []string{"sp"}}}}
	fmt.Println(script.Commands[0], script.Has("DE"), script.Has("EX"))
	// Output: DE sp true false
}
