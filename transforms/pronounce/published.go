package pronounce

// The papers' thresholds.
const (
	// PaperRuleThreshold is the [Accent.RuleThreshold] of Tan and Besacier.
	PaperRuleThreshold = 0.3
	// paperConfusion is the rate that a confusion must exceed in their first pass.
	paperConfusion = 0.15
	// paperThreshold is the δ of Mertens and others for Italian speakers. For German ones it was 0.06.
	paperThreshold = 0.03
)

// PublishedLearnOptions returns the procedure and settings of a method's paper.
//
// The tables are the best of Mertens and others: the phone and cluster layers, with
// class contexts and relative frequencies. The paper gives no layer weights, so they
// are equal. Speech is aligned once, and no neighbour is penalised.
//
// The trees are those of Tan and Besacier, whose second pass aligns through a
// temporary lexicon without probabilities.
func PublishedLearnOptions(method Method) LearnOptions {
	o := DefaultLearnOptions(method)
	o.Published = true
	if method == TreeMethod {
		o.Confusion, o.RuleThreshold = paperConfusion, PaperRuleThreshold
		return o
	}
	o.Tables = TableOptions{Layers: []Layer{PhoneLayer, ClusterLayer}, Context: ClassContext, Weights: []float64{1, 1}}
	o.Start, o.Penalty, o.Passes = FromNeighbours, 0, 1
	return o
}

// PublishedExpandOptions returns the options with which a method's paper expands a
// lexicon: every variant above its threshold enters, without a probability.
func PublishedExpandOptions(method Method) ExpandOptions {
	o := ExpandOptions{PerWord: MaxPerWord, KeepCollisions: true, Probabilities: NoProbabilities, Scale: 1}
	if method == TableMethod {
		o.Threshold = paperThreshold
	}
	return o
}
