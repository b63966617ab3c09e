package labeledit_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/edits"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/transforms/edit/labeledit"
)

func Example() {
	var script edits.Labels
	script.Commands = []edits.Command{{Name: "IS", Args: []string{"sil", "sil"}}, {Name: "WB", Args: []string{"sil"}}, {Name: "TC"}}
	editor, _ := labeledit.New(&script, labeledit.Options{})
	u, _ := editor.Edit(transcript.New("u1", "k", "ae", "t"))
	fmt.Println(transcript.Names(u.Labels()))
	// Output: [sil k+ae k-ae+t ae-t sil]
}

func TestContextsKeepCentresAndTheSource(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	phone := rapid.SampledFrom([]string{"a", "b", "sp", "sil"})
	rapid.Check(t, func(t *rapid.T) {
		var script edits.Labels
		script.Commands = []edits.Command{
			{Name: rapid.SampledFrom([]string{"WB", "NB"}).Draw(t, "boundary"), Args: []string{"sp"}},
			{Name: rapid.SampledFrom([]string{"LC", "RC", "TC"}).Draw(t, "command"), Args: rapid.SliceOfN(phone, 0, 1).Draw(t, "ends")},
		}
		editor, err := labeledit.New(&script, labeledit.Options{})
		if err != nil {
			t.Fatal(err)
		}
		phones := rapid.SliceOf(phone).Draw(t, "phones")
		source := transcript.New("u", phones...)
		u, err := editor.Edit(source)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.EqualFunc(u.Labels(), phones, func(l transcript.Label, p string) bool { return transcript.Centre(l.Name) == p }) ||
			!slices.Equal(transcript.Names(source.Labels()), phones) {
			t.Fatalf("%v became %v", source, u)
		}
	})
}
