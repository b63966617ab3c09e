package decode

// treeSearch passes tokens through a tree, one state at a time.
type treeSearch struct {
	*searcher
	// The previous tree is kept too, since callers often take turns between a transcript and one large graph.
	tree, previous *tree
	// Between searches every token is dead, and these lists are empty.
	active, ends, junctions, touched, passing []int32
	leavers                                   []leaver

	next []float32 // the emission scores of the frame that tokens go into
	// best is the best score in that frame so far, and floor the least that can survive it.
	best, floor, beam float32
}

// leaver is a token as it was before the frame.
type leaver struct {
	from int32
	token
}

// use gets a tree for the searcher's graph.
func (s *treeSearch) use(models *Models, w weights) {
	fits := func(t *tree) bool { return t != nil && t.Graph == s.graph && t.models == models && t.weights == w }
	if fits(s.tree) {
		return
	}
	if s.tree, s.previous = s.previous, s.tree; s.tree == nil {
		s.tree = &tree{fans: map[placing][]fan{}, rights: map[placing][]context{}, shared: map[sharedKey]int32{}, onsetsOf: map[int32]span{}}
	}
	if !fits(s.tree) {
		s.tree.plant(s.graph, models, s.units, w)
	}
}

// mostTreeNodes is the size, of some 50 MB, at which a tree forgets.
const mostTreeNodes = 1 << 19

func (s *treeSearch) run() (last token, finished bool) {
	// Forgetting in mid-utterance can change how ties fall. So it happens only with a large network or a long
	// recording, and those start afresh, which keeps the moment from depending on the utterances before.
	const longRecording = 6000 // frames
	limit, forgets := mostTreeNodes, s.tree.net.large() || s.scores.frames > longRecording
	if forgets || len(s.tree.nodes) > limit {
		s.tree.forget(nil)
	}
	defer func() { s.active = s.kill(s.active) }()
	s.prepare(width(s.settings.Beam))
	s.follow(s.tree.start(), token{})
	s.propagate()
	for s.frame < s.scores.frames {
		if len(s.active) == 0 {
			return token{score: dead}, false
		}
		shift := s.best
		s.offset += float64(shift)
		s.activeOverTime += len(s.active)
		s.endFrame(0)
		if s.frame == s.scores.frames {
			last = s.find(shift)
		} else if forgets && len(s.tree.nodes) > limit {
			s.tree.forget(s.active)
			limit = max(limit, 4*len(s.tree.nodes))
		}
		s.threshold = s.narrowed(shift-width(s.settings.Beam), len(s.active), s.tokenScores) - shift
		s.prepare(min(width(s.settings.Beam), narrowedSlack*(1-s.threshold)))
		s.step(shift)
		for _, l := range s.leavers {
			s.follow(s.tree.arcsOf(l.from), l.token)
		}
		s.propagate()
	}
	if s.final.lives() {
		return s.final, true
	}
	return last, false
}

// narrowedSlack is how much wider the beam may be than MaxActive left it in the frame before.
const narrowedSlack = 1.1

// prepare gets ready for the next frame. After the last, no token can enter a state.
func (s *treeSearch) prepare(beam float32) {
	s.best, s.floor, s.beam = dead, dead/2, beam
	if s.frame == s.scores.frames {
		s.floor = -dead
		return
	}
	if s.next = s.startFrame(s.scores.states); s.frame%BlockFrames == 0 {
		for _, n := range s.active {
			s.need(s.tree.nodes[n].state)
		}
	}
}

// step kills the tokens below the threshold, and takes the others round their loops into the next frame.
func (s *treeSearch) step(shift float32) {
	s.leavers = resize(s.leavers, len(s.active))
	nodes, active, leavers, next, threshold := s.tree.nodes, s.active, s.leavers, s.next, s.threshold
	live, leaving, best := 0, 0, float32(dead)
	for _, i := range active {
		n := &nodes[i]
		score := n.score - shift
		if score < threshold {
			n.score, n.queued = dead, false
			continue
		}
		leavers[leaving] = leaver{i, token{score + n.leave, n.record}}
		leaving += count(score+n.leave >= threshold)
		score += n.stay + next[n.state]
		n.score, active[live] = score, i
		if live++; score > best {
			best = score
		}
	}
	s.active, s.leavers = active[:live], leavers[:leaving]
	s.raise(best)
}

func (s *treeSearch) raise(best float32) {
	s.best, s.floor = best, max(s.floor, best-s.beam)
}

// follow sends a token along arcs for as long as it stays in the beam.
func (s *treeSearch) follow(arcs []treeArc, t token) {
	for i := range arcs {
		a := &arcs[i]
		score := t.score + a.weight
		if score < s.threshold {
			return
		}
		if a.state < 0 {
			s.arrive(a.to, token{score, t.record})
			continue
		}
		s.need(a.state)
		if score += s.next[a.state]; score < s.floor {
			continue
		}
		if n := &s.tree.nodes[a.to]; score > n.score {
			if n.token = (token{score, t.record}); !n.queued {
				n.queued, s.active = true, append(s.active, a.to)
			}
			if score > s.best {
				s.raise(score)
			}
		}
	}
}

// arrive offers a token to an instant, which keeps its best of the frame so that cycles end.
func (s *treeSearch) arrive(at int32, t token) {
	n := &s.tree.nodes[at]
	if n.state == passage {
		s.follow(s.tree.arcsOf(at), t)
		return
	}
	if t.score <= n.score {
		return
	}
	if !n.lives() {
		s.touched = append(s.touched, at)
	}
	if n.token = t; n.queued {
		return
	}
	if n.queued = true; n.state == atWordEnd {
		s.ends = append(s.ends, at)
	} else {
		s.junctions = append(s.junctions, at)
	}
}

// mostInstantWords bounds how many words in a row may take no time.
const mostInstantWords = 64

// propagate takes tokens through the nodes that take no time.
func (s *treeSearch) propagate() {
	s.bestWord = dead
	for round := 0; round < mostInstantWords && len(s.ends)+len(s.junctions) > 0; round++ {
		s.passing, s.ends = s.ends, s.passing[:0]
		for _, n := range s.passing {
			s.bestWord = max(s.bestWord, s.tree.nodes[n].score-s.tree.origins[n].best)
		}
		for _, n := range s.passing {
			s.tree.nodes[n].queued = false
			s.pass(n)
		}
		s.passing, s.junctions = s.junctions, s.passing[:0]
		for _, n := range s.passing {
			s.tree.nodes[n].queued = false
			s.follow(s.tree.arcsOf(n), s.tree.nodes[n].token)
		}
	}
	s.final = s.tree.nodes[finalNode].token
	s.touched, s.ends = s.kill(s.touched), s.ends[:0]
}

// pass records that a word ends, and sends its token on.
func (s *treeSearch) pass(n int32) {
	t, o := s.tree.nodes[n].token, &s.tree.origins[n]
	e := s.tree.endingOf(o)
	cost := s.tree.cost(&s.tree.variants[e.variant])
	if t.score-o.best >= s.bestWord-width(s.settings.WordBeam) && t.score+cost >= s.threshold {
		t = s.record(&e, token{t.score - o.best + cost, t.record}, o.best)
		s.follow(s.tree.arcsOf(n), t)
	}
}

// kill takes the tokens from some nodes, and returns their list emptied.
func (s *treeSearch) kill(nodes []int32) []int32 {
	for _, n := range nodes {
		s.tree.nodes[n].score, s.tree.nodes[n].queued = dead, false
	}
	return nodes[:0]
}

// find returns the token that has the given score, which becomes 0.
func (s *treeSearch) find(score float32) token {
	for _, n := range s.active {
		if s.tree.nodes[n].score == score {
			return token{0, s.tree.nodes[n].record}
		}
	}
	return token{score: dead}
}

func (s *treeSearch) tokenScores(to []float32, least float32) (n int) {
	for _, node := range s.active {
		to[n] = s.tree.nodes[node].score
		n += count(to[n] >= least)
	}
	return n
}

func (s *treeSearch) visit(f func(record *int32)) {
	for _, n := range s.active {
		f(&s.tree.nodes[n].record)
	}
}
