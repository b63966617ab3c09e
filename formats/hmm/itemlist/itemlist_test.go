package itemlist_test

import (
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
)

// newSet has two states of two components in each model.
func newSet(names ...string) *hmm.Set {
	set := &hmm.Set{}
	for _, name := range names {
		m := &hmm.Model{Name: name}
		for range 2 {
			mix := hmm.Mixture{Components: []hmm.Component{{Gaussian: &hmm.Gaussian{}}, {Gaussian: &hmm.Gaussian{}}}}
			m.States = append(m.States, &hmm.State{Streams: []hmm.Mixture{mix}})
		}
		set.Models = append(set.Models, m)
	}
	return set
}

func Example() {
	list, err := itemlist.Parse("{(*-aa+*,sil).state[3-9].mix[2].mean}")
	if err != nil {
		log.Fatal(err)
	}
	for _, it := range itemlist.ForSet(newSet("k-aa+t", "aa+t", "sil")).Match(list) {
		fmt.Println(list.Kind, it.Name, it.State+2, it.Component+1)
	}
	// Output:
	// means k-aa+t 3 2
	// means sil 3 2
}

func TestMembers(t *testing.T) {
	set := newSet("a", "b.c")
	members, err := itemlist.Members(set, &hmm.BaseClasses{Classes: []string{`{a.state[2].mix,a.state[2].mix}`, `{"b.c".state[2-3].mix[1-9]}`}})
	if err != nil || len(members[0]) != 2 || len(members[1]) != 4 {
		t.Errorf("found %v, %v", members, err)
	}
	for want, classes := range map[string]*hmm.BaseClasses{
		"share a Gaussian":    {Classes: []string{"{a.state[2].mix}", "{*.state[2].mix[1]}"}},
		"expected components": {Classes: []string{"{a.transP}"}},
		"with an ID like":     {Mask: "x*"},
	} {
		if _, err := itemlist.Members(set, classes); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// The matcher's index must never hide a name that fits.
func TestNamesAgreeWithMatch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfDistinct(rapid.StringMatching(`[ab+-]{1,5}`), rapid.ID).Draw(t, "names")
		pattern := rapid.StringMatching(`[ab*?+-]{1,5}`).Draw(t, "pattern")
		got := itemlist.NewMatcher(names, newSet(names...).Index()).Names(pattern)
		if want := slices.DeleteFunc(slices.Clone(names), func(n string) bool { return !hmm.Match(pattern, n) }); !slices.Equal(got, want) {
			t.Errorf("found %v, want %v", got, want)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add(`{ ("a\"",b\303).state[2,3-4].stream[1].mix[1].cov }`)
	matcher := itemlist.ForSet(newSet("a", "b"))
	f.Fuzz(func(t *testing.T, text string) {
		if list, err := itemlist.Parse(text); err == nil {
			matcher.Match(list)
		}
		if list, err := itemlist.Parse("{" + itemlist.Quote(text) + "}"); text != "" && (err != nil || list.Patterns()[0] != text) {
			t.Errorf("the name %q did not survive quoting: %v", text, err)
		}
	})
}
