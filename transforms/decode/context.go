package decode

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/casefold"
)

// Expansion says how phones become the names of context-dependent models, in the
// terms of HTK's settings. The zero value is HTK's default: no contexts if every
// phone of the lexicon names a model, and otherwise word-internal ones.
type Expansion struct {
	Never     bool // ALLOWCXTEXP = F
	Force     bool // FORCECXTEXP: expand even if every phone names a model
	CrossWord bool // ALLOWXWRDEXP
	LeftOnly  bool // FORCELEFTBI
	RightOnly bool // FORCERIGHTBI
	// SkipInsideWords lets word-internal contexts reach past a context-free
	// phone such as sp (CFWORDBOUNDARY = F).
	SkipInsideWords bool
}

// reach is how far contexts extend.
type reach uint8

const (
	noContext reach = iota
	insideWords
	acrossWords
)

// namer finds the model for a phone in its context.
type namer struct {
	models *Models
	*inventory
	rules Expansion
	reach reach
	// skipFree says that contexts reach past context-free phones.
	skipFree bool
	// literal says that phones get no position marks.
	literal bool
	// pause, if set, is the context that stands in for a boundary that no model has.
	pause string
	cache *placingCache
}

// newNamer follows the rules if there are any, and otherwise uses as much context
// as the models have.
func newNamer(models *Models, lex *lexicon.Lexicon, rules *Expansion) *namer {
	n := &namer{models: models, inventory: models.inventory(), cache: newPlacingCache()}
	if rules != nil {
		n.rules = *rules
	}
	n.rules.LeftOnly = n.rules.LeftOnly || !n.right
	n.rules.RightOnly = n.rules.RightOnly || !n.left
	n.skipFree = n.rules.SkipInsideWords
	switch {
	case len(n.dependent) == 0 || n.rules.Never:
	case n.allContexts || n.rules.Force && n.rules.CrossWord:
		n.reach = acrossWords
	case rules == nil:
		n.reach = n.inferredReach(lex)
	case n.rules.Force:
		n.reach = insideWords
	case !n.covers(lex):
		if n.reach = insideWords; n.rules.CrossWord && !n.covers(lex) {
			n.reach = acrossWords
		}
	}
	if n.reach == acrossWords {
		n.pause = n.asContext(models.Silence())
	}
	n.skipFree = n.skipFree || n.reach == acrossWords
	return n
}

func (n *namer) inferredReach(lex *lexicon.Lexicon) reach {
	for i := range lex.Entries {
		if slices.ContainsFunc(lex.Entries[i].Phones, func(p string) bool { return !n.known[p] && n.models.byName[p] != nil }) {
			return noContext // the lexicon has the contexts already
		}
	}
	// Only across words can silence be a context.
	for _, phone := range n.phones {
		if n.context[phone] && (!n.dependent[phone] && isSilence(phone) || phone == "sil") {
			return acrossWords
		}
	}
	return insideWords
}

// covers reports whether every pronunciation has its models at the present reach.
func (n *namer) covers(lex *lexicon.Lexicon) bool {
	for i := range lex.Entries {
		phones := lex.Entries[i].Phones
		for j := range phones {
			name := n.name(phones, j, "", "")
			if n.models.byName[name] == nil && n.models.byName[phones[j]] == nil {
				return false
			}
		}
	}
	return true
}

// isFree reports whether contexts reach past a phone.
func (n *namer) isFree(phone string) bool { return n.skipFree && !n.context[phone] }

// asContext returns a phone as the context of its neighbour: empty for a boundary.
func (n *namer) asContext(phone string) string {
	if n.context[phone] {
		return phone
	}
	return ""
}

// name returns the logical name of phones[i], in a word between left and right.
func (n *namer) name(phones []string, i int, left, right string) string {
	if n.reach == noContext || !n.dependent[phones[i]] {
		return phones[i]
	}
	for _, p := range slices.Backward(phones[:i]) {
		if !n.isFree(p) {
			left = n.asContext(p)
			break
		}
	}
	for _, p := range phones[i+1:] {
		if !n.isFree(p) {
			right = n.asContext(p)
			break
		}
	}
	if n.rules.RightOnly {
		left = ""
	} else if n.rules.LeftOnly {
		right = ""
	}
	return hmm.JoinContext(left, phones[i], right)
}

// find returns the model for phones[i], and the name under which it was found.
func (n *namer) find(phones []string, i int, left, right string) (string, *hmm.Model, error) {
	phone, name := phones[i], n.name(phones, i, left, right)
	if m := n.models.Find(name); m != nil {
		return name, m, nil
	}
	if n.pause != "" && (left == "" || right == "") {
		// Cross-word models were trained between silences, so they know no other edge.
		padded := n.name(phones, i, cmp.Or(left, n.pause), cmp.Or(right, n.pause))
		if m := n.models.Find(padded); m != nil {
			return padded, m, nil
		}
	}
	if m := n.models.byName[phone]; m != nil && !n.rules.Force {
		return phone, m, nil
	}
	if name != phone || n.dependent[phone] {
		return "", nil, fmt.Errorf("no model is named %q: add it to the HMM list (HHEd's AU does), give the trees, or check FORCECXTEXP and ALLOWXWRDEXP", name)
	}
	hint := ""
	bare := func(p string) string { return strings.TrimRight(p, "012") }
	if j := slices.IndexFunc(n.phones, func(p string) bool { return casefold.Equal(bare(p), bare(phone)) }); j >= 0 {
		hint = fmt.Sprintf(", though there is %q", n.phones[j])
	}
	return "", nil, fmt.Errorf("no model is named %q%s: the lexicon and the models must use the same phones", name, hint)
}

// positioned adds Kaldi's word-position marks to phones, if the models have them
// and the phones do not.
func (n *namer) positioned(phones []string) []string {
	var marked []string
	for i, phone := range phones {
		mark := [...]string{"_I", "_B", "_E", "_S"}[count(i == 0)+2*count(i == len(phones)-1)]
		if !n.literal && n.known[phone+mark] {
			if marked == nil {
				marked = slices.Clone(phones)
			}
			marked[i] = phone + mark
		}
	}
	if marked == nil {
		return phones
	}
	return marked
}
