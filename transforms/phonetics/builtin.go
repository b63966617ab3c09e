package phonetics

import (
	"fmt"
	"slices"
	"strings"
	"sync"
)

// English p, t, k and ch are written aspirated: that, more than voicing, is what
// sets them apart from b, d, g and jh, and it decides their match in other languages.
const arpabet = `aa ɑ  ae æ  ah ʌ  ah0 ə  ao ɔ  aw ɑʊ  ay aɪ  eh ɛ  er ɝ  er0 ɚ  ey eɪ  ih ɪ  iy i  ow oʊ  oy ɔɪ  uh ʊ  uw u
	ax ə  axr ɚ  ix ɨ  ux ʉ  el l̩  em m̩  en n̩  dx ɾ  wh ʍ
	b b  ch tʃʰ  d d  dh ð  f f  g ɡ  hh h  jh dʒ  k kʰ  l l  m m  n n  ng ŋ  p pʰ  r ɹ  s s  sh ʃ  t tʰ  th θ
	v v  w w  y j  z z  zh ʒ `

const timit = arpabet + `ax-h ə̥  eng ŋ̩  nx ɾ̃  hv ɦ  q ʔ  bcl b̚  dcl d̚  gcl ɡ̚  pcl p̚  tcl t̚  kcl k̚  cl -  vcl -`

// Finals go by their full and their written forms (iou, iu), with v for ü.
// Apical vowels and empty initials have the names that AISHELL and THCHS-30 use.
const pinyin = `b p  p pʰ  m m  f f  d t  t tʰ  n n  l l  g k  k kʰ  h x  j tɕ  q tɕʰ  x ɕ
	zh ʈʂ  ch ʈʂʰ  sh ʂ  r ɻ  z ts  c tsʰ  s s  y j  w w  aa ʔ  ee ʔ  oo ʔ  ii j  uu w  vv ɥ
	a ä  o ɔ  e ɤ̈  ê ɛ  i i  u u  v y  er ɚ  ai aɪ  ei eɪ  ao ɑʊ  ou oʊ  an an  en ən  ang ɑŋ  eng əŋ  ong ʊŋ
	ia jä  io jɔ  ie jɛ  iao jɑʊ  iu joʊ  iou joʊ  ian jɛn  in in  iang jɑŋ  ing iŋ  iong jʊŋ
	ua wä  uo wɔ  uai waɪ  ui weɪ  uei weɪ  uan wan  un wən  uen wən  uang wɑŋ  ueng wəŋ
	ve ɥɛ  ue ɥɛ  van ɥɛn  vn yn  ng ŋ  iy ɹ̩  ix ɻ̩  iz ɻ̩  iii ɻ̩`

// The Penn Phonetics Lab's Mandarin aligner splits finals into glide, vowel and coda.
const pennMandarin = `b p  p pʰ  m m  f f  d t  t tʰ  n n  l l  g k  k kʰ  h x  j tɕ  q tɕʰ  x ɕ
	Z ʈʂ  C ʈʂʰ  S ʂ  r ɻ  z ts  c tsʰ  s s  N ŋ  y j  w w  W ɥ
	a ɑ  @ a  & ə  > ɔ  o o  e e  E ɛ  i i  u u  U y  I ɹ̩  % ɻ̩  R ɚ`

var builtin = sync.OnceValue(func() []*Table {
	return []*Table{
		listed("arpabet", arpabet, "012", strings.ToLower),
		listed("timit", timit, "012", strings.ToLower),
		listed("pinyin", pinyin, "012345", foldPinyin),
		listed("penn-mandarin", pennMandarin, "012345", nil),
		{name: "ipa", digits: "0123456789", spell: func(s string) (string, bool) { return s, true }},
		{name: "x-sampa", spell: fromXSAMPA},
	}
})

func listed(name, pairs, digits string, fold func(string) string) *Table {
	ipa := map[string]string{}
	for pair := range slices.Chunk(strings.Fields(pairs), 2) {
		ipa[pair[0]] = pair[1]
	}
	t, err := NewTable(name, ipa)
	if err != nil {
		panic("phonetics: " + err.Error())
	}
	t.digits, t.fold = digits, fold
	return t
}

// Tables returns the built-in tables: arpabet, timit, pinyin, penn-mandarin, ipa and x-sampa.
func Tables() []*Table { return slices.Clone(builtin()) }

// Builtin returns the built-in table with the given name, in any case.
func Builtin(name string) (*Table, error) {
	var names []string
	for _, t := range builtin() {
		if strings.EqualFold(strings.ReplaceAll(t.name, "-", ""), strings.ReplaceAll(name, "-", "")) {
			return t, nil
		}
		names = append(names, t.name)
	}
	return nil, fmt.Errorf("unknown phone set %q, expected one of %s", name, strings.Join(names, ", "))
}

var pinyinSpellings = func() *strings.Replacer {
	pairs := []string{"u:", "v"}
	for _, marked := range []string{"aāáǎà", "eēéěè", "iīíǐì", "oōóǒò", "uūúǔù", "vüǖǘǚǜ"} {
		for _, r := range marked[1:] {
			pairs = append(pairs, string(r), marked[:1])
		}
	}
	return strings.NewReplacer(pairs...)
}()

func foldPinyin(name string) string { return pinyinSpellings.Replace(strings.ToLower(name)) }

// xsampa lists longer symbols before their prefixes. Lower-case letters stand for themselves.
var xsampa = strings.NewReplacer(strings.Fields(strings.ReplaceAll(`
	G\_< ʛ  J\_< ʄ  |\|\ ǁ  r\¬ ɻ  b_< ɓ  d_< ɗ  g_< ɠ  _?\ ˤ
	d¬ ɖ  l¬ ɭ  n¬ ɳ  r¬ ɽ  s¬ ʂ  t¬ ʈ  z¬ ʐ  h\ ɦ  j\ ʝ  l\ ɺ  p\ ɸ  r\ ɹ  s\ ɕ  v\ ʋ  x\ ɧ  z\ ʑ
	B\ ʙ  G\ ɢ  H\ ʜ  I\ ᵻ  J\ ɟ  K\ ɮ  L\ ʟ  M\ ɰ  N\ ɴ  O\ ʘ  R\ ʀ  U\ ᵿ  X\ ħ  @\ ɘ  3\ ɞ  ?\ ʕ  <\ ʢ  >\ ʡ
	!\ ǃ  |\ ǀ  =\ ǂ  :\ ˑ  -\ ‿
	_h ʰ  _w ʷ  _j ʲ  _G ˠ  _> ʼ  _n ⁿ  _l ˡ  _T ˥  _H ˦  _M ˧  _L ˨  _B ˩  _F ↘  _R ↗  _1 ¹  _2 ²  _3 ³  _4 ⁴  _5 ⁵
	A ɑ  B β  C ç  D ð  E ɛ  F ɱ  G ɣ  H ɥ  I ɪ  J ɲ  K ɬ  L ʎ  M ɯ  N ŋ  O ɔ  P ʋ  Q ɒ  R ʁ  S ʃ  T θ
	U ʊ  V ʌ  W ʍ  X χ  Y ʏ  Z ʒ  @ ə  { æ  } ʉ  1 ɨ  2 ø  3 ɜ  4 ɾ  5 ɫ  6 ɐ  7 ɤ  8 ɵ  9 œ  & ɶ  ? ʔ
	" ˈ  % ˌ  ' ʲ  ¬ ˞ `, "¬", "`") +
	"_0 \u0325 _v \u032c _t \u0324 _k \u0330 _d \u032a _a \u033a _m \u033b _N \u033c _O \u0339 _c \u031c _+ \u031f " +
	"_- \u0320 _\" \u0308 _x \u033d _= \u0329 _^ \u032f _~ \u0303 _e \u0334 _r \u031d _o \u031e _A \u0318 _q \u0319 " +
	"_} \u031a _X \u0306 = \u0329 ~ \u0303 _ \u0361")...)

func fromXSAMPA(name string) (string, bool) {
	return xsampa.Replace(name), !strings.ContainsFunc(name, func(r rune) bool { return r > '~' })
}
