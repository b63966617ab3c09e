package hmm

// CloneParameters is [Set.Clone] for changing numbers alone: the copy shares the
// list and the trees, which can be far larger than the models.
func (s *Set) CloneParameters() *Set {
	bare := *s
	bare.List, bare.Trees = nil, nil
	t := bare.Clone()
	t.List, t.Trees = s.List, s.Trees
	return t
}
