package mllr

import (
	"cmp"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/cluster"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// TreeOptions control [Tree].
type TreeOptions struct {
	// Name with ".tree" and ".base" names the tree and its base classes; "" means "adapt".
	Name string
	// Leaves is the most base classes; 0 means 64.
	Leaves int
	// Occupancy weights the states; nil counts one frame for each.
	Occupancy map[*hmm.State]float64
}

// Tree groups the Gaussians of a one-stream set into a regression tree, as HHEd's
// RC does. The first split, which is made even if one leaf is asked for, parts
// silence and noise from speech: they do not move with the speaker.
func Tree(set *hmm.Set, opts TreeOptions) (*hmm.RegressionTree, error) {
	var silences hmm.Set
	for _, m := range set.Models {
		if phonetics.IsSilence(hmm.Centre(m.Name)) {
			silences.Models = append(silences.Models, m)
		}
	}
	nonSpeech := map[*hmm.Gaussian]bool{}
	for _, g := range silences.Gaussians() {
		nonSpeech[g] = true
	}
	return cluster.RegressionTree(set, cluster.RegressionOptions{
		Name: cmp.Or(opts.Name, "adapt"), Leaves: cmp.Or(opts.Leaves, 64), Occupancy: opts.Occupancy, NonSpeech: nonSpeech,
	})
}
