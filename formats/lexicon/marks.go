package lexicon

import (
	"slices"
	"strconv"
	"strings"
)

// CutPosition splits Kaldi's word-position mark, one of _B, _I, _E and _S, from a phone.
func CutPosition(phone string) (base, mark string) {
	if n := len(phone) - 2; n > 0 && phone[n] == '_' && strings.IndexByte("BIES", phone[n+1]) >= 0 {
		return phone[:n], phone[n:]
	}
	return phone, ""
}

// CutStress splits a final stress or tone digit from a phone.
func CutStress(phone string) (base, digit string) {
	if n := len(phone) - 1; n > 0 && phone[n] >= '0' && phone[n] <= '9' && (phone[n-1] < '0' || phone[n-1] > '9') {
		return phone[:n], phone[n:]
	}
	return phone, ""
}

// Positioned returns the phones of a word with Kaldi's word-position marks.
func Positioned(phones []string) []string {
	marked := make([]string, len(phones))
	for i, phone := range phones {
		mark := "_I"
		switch {
		case len(phones) == 1:
			mark = "_S"
		case i == 0:
			mark = "_B"
		case i == len(phones)-1:
			mark = "_E"
		}
		base, _ := CutPosition(phone)
		marked[i] = base + mark
	}
	return marked
}

// Clone returns a copy whose entries and phones can be changed freely.
func (l *Lexicon) Clone() *Lexicon {
	c := &Lexicon{Entries: slices.Clone(l.Entries), Inventory: l.Inventory}
	for i := range c.Entries {
		c.Entries[i].Phones = slices.Clone(c.Entries[i].Phones)
	}
	return c
}

// Deduplicate removes and returns the entries that repeat an earlier one's
// word, output symbol and phones. The one that stays has the higher probability.
func (l *Lexicon) Deduplicate() (removed []Pronunciation) {
	seen := make(map[string]int, len(l.Entries))
	kept := l.Entries[:0]
	for _, p := range l.Entries {
		at, repeated := seen[p.Identity()]
		if !repeated {
			seen[p.Identity()], kept = len(kept), append(kept, p)
			continue
		}
		if removed = append(removed, p); p.Weight() > kept[at].Weight() {
			kept[at].Probability = p.Weight()
		}
	}
	l.Entries = kept
	return removed
}

// Disambiguate gives a symbol #1, #2 ... to each entry whose phones equal or
// begin another's, so that Kaldi can determinise the lexicon.
func (l *Lexicon) Disambiguate() {
	uses, prefixes, last := map[string]int{}, map[string]bool{}, map[string]int{}
	for i := range l.Entries {
		key := strings.Join(l.Entries[i].Phones, "\x00")
		uses[key]++
		for j := range len(key) {
			if key[j] == 0 {
				prefixes[key[:j]] = true
			}
		}
	}
	for i := range l.Entries {
		p := &l.Entries[i]
		p.Disambiguation = ""
		if key := strings.Join(p.Phones, "\x00"); uses[key] > 1 || prefixes[key] {
			last[key]++
			p.Disambiguation = "#" + strconv.Itoa(last[key])
		}
	}
}
