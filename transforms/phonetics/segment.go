// Package phonetics says what the phones of a recogniser sound like: their IPA
// features, how far apart they are, and how they form syllables.
//
// A [Table] turns the names of a phone set, such as ARPAbet's "AH0" or pinyin's
// "iang3", into a [Phone]. [Detect] finds the table that fits a list of names.
package phonetics

import "slices"

type place uint8

const (
	bilabial place = iota
	labiodental
	dental
	alveolar
	postalveolar
	retroflex
	alveolopalatal
	palatal
	velar
	uvular
	pharyngeal
	glottal
)

// places gives each place its name and a position along the vocal tract, spaced
// by how alike neighbouring places sound.
var places = [...]struct {
	name, region string
	position     float64
}{
	{"bilabial", "labial", 0}, {"labiodental", "labial", 0.04},
	{"dental", "coronal", 0.22}, {"alveolar", "coronal", 0.26}, {"postalveolar", "coronal", 0.36},
	{"retroflex", "coronal", 0.40}, {"alveolo-palatal", "coronal", 0.42},
	{"palatal", "dorsal", 0.48}, {"velar", "dorsal", 0.58}, {"uvular", "dorsal", 0.63},
	{"pharyngeal", "guttural", 0.68}, {"glottal", "guttural", 0.72},
}

type manner uint8

const (
	stop manner = iota
	affricate
	fricative
	nasal
	trill
	tap
	approximant
	vowel
)

var mannerNames = [...]string{"stop", "affricate", "fricative", "nasal", "trill", "tap", "approximant", "vowel"}

// trait is a set of features that are present or absent.
type trait uint16

const (
	voiced trait = 1 << iota
	aspirated
	lateral
	sibilant
	rounded
	nasalised
	rhotic
	long
	syllabic
	palatalised
	velarised
	glottalic // ejective or implosive
	click
	unreleased
)

var traitNames = [...]string{
	"voiced", "aspirated", "lateral", "sibilant", "rounded", "nasalised", "rhotic", "long",
	"syllabic", "palatalised", "velarised", "glottalic", "click", "unreleased",
}

// segment is one letter of the IPA with its diacritics.
type segment struct {
	manner       manner
	place        place   // of a consonant
	height, back float64 // of a vowel: 0 is open and front, 1 is close and back
	traits       trait
}

func (s segment) has(t trait) bool { return s.traits&t != 0 }

// Phone is a speech sound: one segment, or a few, as in a diphthong or a
// Mandarin final. The zero Phone is silence or noise.
type Phone struct {
	ipa      string
	segments []segment
	parts    []string // the IPA of each segment
}

// String returns the phone in IPA.
func (p Phone) String() string { return p.ipa }

// IsSilence reports whether the phone stands for silence or noise.
func (p Phone) IsSilence() bool { return len(p.segments) == 0 }

// IsSyllabic reports whether the phone holds the nucleus of a syllable.
func (p Phone) IsSyllabic() bool { return p.head().has(syllabic) }

// Segments returns the phone's sounds one by one: j, ɑ and ŋ for "jɑŋ".
func (p Phone) Segments() []Phone {
	all := make([]Phone, len(p.segments))
	for i := range all {
		all[i] = Phone{p.parts[i], p.segments[i : i+1], p.parts[i : i+1]}
	}
	return all
}

// head returns the nucleus, or else the first segment.
func (p Phone) head() segment {
	for _, s := range p.segments {
		if s.has(syllabic) {
			return s
		}
	}
	if p.IsSilence() {
		return segment{}
	}
	return p.segments[0]
}

// Features names the classes that the phone belongs to, broadest first, such as
// "consonant", "obstruent", "fricative", "coronal", "dental", "voiced".
func (p Phone) Features() []string {
	if p.IsSilence() {
		return []string{"silence"}
	}
	s := p.head()
	traits := s.traits
	var names []string
	if s.manner == vowel {
		names = []string{"vowel", third(s.height, "open", "mid", "close"), third(s.back, "front", "central", "back")}
		traits &^= voiced | syllabic
		if !s.has(rounded) {
			names = append(names, "unrounded")
		}
		if slices.ContainsFunc(p.segments, func(t segment) bool { return t.manner == vowel && !t.has(syllabic) }) {
			names = append(names, "diphthong")
		}
	} else {
		class := "sonorant"
		if s.manner <= fricative {
			class = "obstruent"
		}
		names = []string{"consonant", class, mannerNames[s.manner], places[s.place].region, places[s.place].name}
		if !s.has(voiced) {
			names = append(names, "voiceless")
		}
	}
	for i, name := range traitNames {
		if traits&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

func third(x float64, low, middle, high string) string {
	switch {
	case x < 0.3:
		return low
	case x > 0.7:
		return high
	}
	return middle
}
