package mllr_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/accentkit/accentkit/formats/hmm/itemlist"
	"github.com/accentkit/accentkit/transforms/mllr"
)

func TestTreeKeepsSilenceApart(t *testing.T) {
	set := grid()
	set.Models[4].Name = "sil" // in the middle, where no split by distance leaves it alone
	tree, err := mllr.Tree(set, mllr.TreeOptions{Name: "two", Leaves: 2})
	if err != nil {
		t.Fatal(err)
	}
	classes, err := itemlist.Members(set, tree.BaseClasses)
	if err != nil || tree.Name != "two.tree" || len(classes) != 2 || !slices.Equal(classes[0], set.Gaussians()[4:5]) {
		t.Errorf("got %s with classes %v, %v", tree.Name, tree.BaseClasses.Classes, err)
	}
}

func TestTreeDefaults(t *testing.T) {
	set := grid()
	for range 10 {
		set.Models = append(set.Models, grid().Models...)
	}
	for i, g := range set.Gaussians() {
		set.Models[i].Name, g.Mean.Values[0] = fmt.Sprint("m", i), float32(10*i)
	}
	tree, err := mllr.Tree(set, mllr.TreeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if tree.Name != "adapt.tree" || len(tree.BaseClasses.Classes) != 64 {
		t.Errorf("got %s with classes %v, want adapt.tree with 64", tree.Name, tree.BaseClasses.Classes)
	}
}
