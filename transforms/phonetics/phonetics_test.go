package phonetics_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/transforms/phonetics"
)

const (
	english = "aa ae ah ao aw ay b ch d dh eh er ey f g hh ih iy jh k l m n ng ow oy p r s sh sil sp t th uh uw v w y z zh"
	penn    = "% & > @ C E I N R S U W Z a b br c cg d e f g h i j k l lg ls m n ns o p q r s sil sp t u w x y z"
	pinyin  = "b p m f d t n l g k h j q x zh ch sh r z c s y w a o e i u v er ai ei ao ou an en ang eng ong ia ie iao iu ian in ing ua uo ui"
)

func table(t testing.TB, name string) *phonetics.Table {
	t.Helper()
	found, err := phonetics.Builtin(name)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// The accepted answers are the substitutions that contrastive descriptions of the two languages give.
func TestEnglishToMandarin(t *testing.T) {
	for _, c := range []struct{ set, names, want string }{
		{"penn-mandarin", penn, `aa:a ae:@,E ah:a,& ao:> aw:a ay:@ b:b ch:C,q d:d dh:z,s,d eh:E er:R ey:e f:f g:g hh:h ih:i iy:i
			jh:Z,j k:k l:l m:m n:n ng:N ow:o oy:> p:p r:r s:s sh:S t:t th:s uh:u uw:u v:f,w w:w y:y z:s,z zh:S,r`},
		{"pinyin", pinyin, "aa:a aw:ao ay:ai ey:ei ow:ou er:er iy:i uw:u b:b p:p ch:ch jh:zh th:s hh:h r:r"},
	} {
		for _, pair := range strings.Fields(c.want) {
			name, accepted, _ := strings.Cut(pair, ":")
			p, _ := table(t, "arpabet").Lookup(name)
			got := table(t, c.set).Nearest(p, strings.Fields(c.names))
			if !slices.Contains(strings.Split(accepted, ","), got[0].Name) {
				t.Errorf("%s in %s: got %v, want %s", name, c.set, got[:3], accepted)
			}
		}
	}
}

func TestDetect(t *testing.T) {
	for names, want := range map[string]string{
		english: "arpabet", strings.ToUpper(english): "arpabet", penn: "penn-mandarin", pinyin: "pinyin",
		"K_B AE1_I T_E SIL SPN_S #0 <eps>": "arpabet", english + " h# pau bcl dcl q ax-h hv": "timit",
		"zh ong1 g uo2 r en2 n ü3": "pinyin", "p t k tʃ ə aɪ ŋ iː sil": "ipa", "a e i o u p t k b d g m n s": "ipa",
		`p t k tS @ aI N i: r\ { 3: 9`: "x-sampa",
	} {
		if got, unknown := phonetics.Detect(strings.Fields(names)); got == nil || got.Name() != want || unknown != nil {
			t.Errorf("%s: got %v, unknown %q; want %s", names, got, unknown, want)
		}
	}
	if got, unknown := phonetics.Detect([]string{"啊", "波", "sil"}); got != nil || len(unknown) != 2 {
		t.Errorf("got %v and %q for names of no phone set", got, unknown)
	}
}

func TestLookup(t *testing.T) {
	for _, c := range [][3]string{
		{"arpabet", "AH0_B", "vowel mid central unrounded"},
		{"arpabet", "Ah1", "vowel mid back unrounded"},
		{"arpabet", "SIL_S", "silence"},
		{"pinyin", "iǎng", "vowel open back unrounded"},
		{"pinyin", "v_3", "vowel close front rounded"},
		{"ipa", "t͡ʃʰ", "consonant obstruent affricate coronal postalveolar voiceless aspirated sibilant"},
		{"ipa", "ç", "consonant obstruent fricative dorsal palatal voiceless"},
		{"ipa", "ˈõː", "vowel mid back rounded nasalised long"},
		{"ipa", "ia˥˩", "vowel open central unrounded diphthong"},
		{"ipa", "sp", "silence"},
		{"x-sampa", "n=", "consonant sonorant nasal coronal alveolar voiced syllabic"},
		{"x-sampa", "r\\`_B", "consonant sonorant approximant coronal retroflex voiced rhotic"},
		{"x-sampa", "2:", "vowel mid front rounded long"},
	} {
		p, ok := table(t, c[0]).Lookup(c[1])
		if got := strings.Join(p.Features(), " "); !ok || got != c[2] {
			t.Errorf("%s %s: got %q, %v; want %q", c[0], c[1], got, ok, c[2])
		}
	}
}

func TestNeighbours(t *testing.T) {
	for name, want := range map[string]string{"th": "s f dh", "dh": "z d", "v": "w f b", "ih": "iy ey", "n": "l ng m", "eh": "ae", "z": "s"} {
		got := table(t, "arpabet").Neighbours(name, strings.Fields(english), phonetics.ChartStep)
		for _, w := range strings.Fields(want) {
			if !slices.Contains(got, w) || len(got) > 12 {
				t.Errorf("%s: got %v, want a few with %s among them", name, got, w)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("t͡ʃʰ", "jɑʊ")
	f.Add("ɻ̩", "ã̰ː")
	f.Fuzz(func(t *testing.T, x, y string) {
		a, errA := phonetics.Parse(x)
		b, errB := phonetics.Parse(y)
		if errA != nil || errB != nil {
			return
		}
		d := phonetics.Distance(a, b)
		if d < 0 || math.Abs(d-phonetics.Distance(b, a)) > 1e-9 || phonetics.Distance(a, a) != 0 || len(a.Features()) == 0 {
			t.Errorf("%q and %q: distance %g, reversed %g", x, y, d, phonetics.Distance(b, a))
		}
	})
}

func ExampleTable_Nearest() {
	english, _ := phonetics.Builtin("arpabet")
	mandarin, _ := phonetics.Builtin("pinyin")
	th, _ := english.Lookup("TH")
	fmt.Println(th, mandarin.Nearest(th, []string{"t", "s", "sh", "a"})[0].Name)
	// Output: θ s
}

func ExampleSyllabifier() {
	arpabet, _ := phonetics.Builtin("arpabet")
	syllabic := func(name string) bool { p, _ := arpabet.Lookup(name); return p.IsSyllabic() }
	onsets := phonetics.Onsets(syllabic, slices.Values([][]string{{"s", "t", "r", "iy", "t"}, {"k", "iy"}}))
	extra := strings.Fields("eh k s t r ah")
	for _, s := range phonetics.NewSyllabifier(syllabic, onsets).Divide(extra) {
		fmt.Println(extra[s.Start:s.Nucleus], extra[s.Nucleus:s.Coda], extra[s.Coda:s.End])
	}
	// Output:
	// [] [eh] [k]
	// [s t r] [ah] []
}
