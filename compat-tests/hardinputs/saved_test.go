package hardinputs_test

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
	"github.com/accentkit/accentkit/internal/testenv"
)

// samples has a clean file of each text format.
var samples = map[string]string{
	"htk-dict":               "</s> [] sil\ncafé k a f e sp\ncat 0.5 k a t sp\n",
	"kaldi-lexicon":          "!SIL sil\ncafé k a f e\ncat k ae t\n",
	"kaldi-lexiconp":         "café 1.0 k a f e\ncat 0.5 k ae t #1\n",
	"kaldi-lexiconp-silprob": "café 1.0 0.2 1.1 0.9 k a f e\ncat 0.5 0.3 1.0 1.0 k ae t\n",
	"kaldi-align-lexicon":    "café café k_B a_I f_I e_E\ncat cat k_B ae_I t_E\n",
	"mfa-dict":               "café\tk a f e\ncat\t0.5\t0.3\t1.0\t1.0\tk ae t\n",
	"cmudict":                ";;; a heading\nCAT K AE1 T\nCAT(2) K AA1 T # rare\n",
	"htk-mlf":                "#!MLF!#\n\"*/u1.lab\"\n0 100 k -1.5 café\n100 200 a -2.5\n///\n0 200 b\n.\n\"*/u2.lab\"\nb\n.\n",
	"htk-label":              "0 100 k café\n100 200 a\n",
	"esps-label":             "nfields 1\n#\n0.50 121 sil\n0.75 121 a\n",
	"kaldi-text":             "u1 a café\nu2\nu3 the cat\n",
	"ctm":                    "u1 1 0.00 0.50 a 0.9\nu1 1 0.50 0.25 café 1\nu2 B 0.10 0.20 cat\n",
	"trn":                    "a { café / cat } (u1)\nthe cat (u2)\n",
	"textgrid":               "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n0\n1\n<exists>\n1\n\"IntervalTier\"\n\"words\"\n0\n1\n1\n0\n1\n\"café\"\n",
	"kaldi-symbols":          "<eps> 0\ncafé 1\ncat 2\n",
	"kaldi-utt2spk":          "anna-1 anna\nanna-2 anna\nbo-1 bo\n",
	"kaldi-spk2utt":          "anna anna-1 anna-2\nbo bo-1\n",
	"kaldi-wav-scp":          "r1 a/r1.wav\nr2 sox r2.sph -t wav - |\n",
	"kaldi-segments":         "u1 r1 0.0 1.5\nu2 r1 1.5 2.25\n",
	"kaldi-phone-sets":       "AA0 AA1\nB\nEY0 EY1\n",
	"kaldi-roots":            "shared split a\nnot-shared not-split sil\n",
	"kaldi-word-boundary":    "sil nonword\na_B begin\n",
	"kaldi-silprob":          "<s> 0.9\noverall 0.2\n",
	"htk-hled":               "EX\nIS sil sil\nDE sp\n",
	"htk-hdman":              "AS sp\nRS cmu\n",
	"htk-hed":                "MU 2 {*.state[2-4].mix}\nTI silst {sil.state[3],sp.state[2]}\n",
	"htk-script":             "plp/u1.plp\nplp/u2.plp\n",
	"htk-config":             "TARGETKIND = MFCC_0\nHPARM: NUMCEPS = 12\n",
	"htk-hmmlist":            "a-b+c\na-b+d a-b+c\nsil\n",
	"htk-stats":              "1 \"a\" 3 1.5 2.5 3.5\n2 \"b\" 4 1.5 2.5 3.5\n",
	"htk-mmf":                "~o <VECSIZE> 1 <MFCC>\n~h \"a\"\n<BEGINHMM>\n<NUMSTATES> 3\n<STATE> 2\n<MEAN> 1\n0.5\n<VARIANCE> 1\n2\n<TRANSP> 3\n0 1 0\n0 0.5 0.5\n0 0 0\n<ENDHMM>\n",
	"htk-slf":                "VERSION=1.0\nUTTERANCE=u1\nN=2 L=1\nI=0 t=0.00\nI=1 t=0.50\nJ=0 S=0 E=1 W=café a=-1.5 l=-2.5\n",
	"arpa":                   "\\data\\\nngram 1=2\n\n\\1-grams:\n-0.3 café\n-0.3 </s>\n\n\\end\\\n",
	"htk-grammar":            "$word = café | cat;\n( sil < $word > sil )\n",
	"kaldi-lattice":          "u1\n0 1 5 1.5,2.5,1_2\n0 1 6 2.5,2.5,1_3\n1\n\n",
	"kaldi-matrix":           "u1 [\n1.5 2\n3 4 ]\nu2 [\n5 6 ]\n",
}

func wide(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
	return func(s string) string {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(s)
		return encoded
	}
}

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

// ways are how the same text may have been saved.
var ways = map[string]func(string) string{
	"byte-order mark":  func(s string) string { return "\ufeff" + s },
	"UTF-16LE":         wide(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16BE":         wide(unicode.BigEndian, unicode.UseBOM),
	"unmarked UTF-16":  wide(unicode.LittleEndian, unicode.IgnoreBOM),
	"CRLF":             replacing("\n", "\r\n"),
	"CR":               replacing("\n", "\r"),
	"no final newline": func(s string) string { return strings.TrimSuffix(s, "\n") },
	"blank lines":      func(s string) string { return "\n" + strings.ReplaceAll(s, "\n", "\n \n") },
	"tabs":             replacing(" ", "\t"),
	"runs of spaces":   replacing(" ", "   ", "\t", "  ", "\n", " \n"),
	"gzip": func(s string) string {
		var b bytes.Buffer
		z := gzip.NewWriter(&b)
		_, _ = z.Write([]byte(s))
		_ = z.Close()
		return b.String()
	},
}

func readText(t *testing.T, text string, opts formats.Options) (*formats.Format, []formats.Item) {
	t.Helper()
	in, err := formats.NewInput(strings.NewReader(text), "file", opts)
	if err != nil {
		t.Fatal(err)
	}
	f, err := in.Format()
	if err != nil {
		t.Fatal(err)
	}
	items, err := formats.Collect(f.Read(in))
	if err != nil {
		t.Fatalf("as %s: %v", f.Name, err)
	}
	return f, items
}

func keyOf(item formats.Item) string {
	if keyed, ok := item.(formats.Keyed); ok {
		return keyed.Key()
	}
	return ""
}

func requireSame(t *testing.T, want, got []formats.Item, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d items, want %d", len(got), len(want))
	}
	for _, items := range [][]formats.Item{want, got} {
		slices.SortStableFunc(items, func(a, b formats.Item) int { return strings.Compare(keyOf(a), keyOf(b)) })
	}
	for i := range want {
		comparer, ok := want[i].(formats.Comparer)
		if !ok {
			t.Fatalf("%T cannot be compared", want[i])
		}
		c := formats.Comparison{Tolerance: tolerance}
		if comparer.Compare(got[i], &c); len(c.Differences) > 0 || keyOf(want[i]) != keyOf(got[i]) {
			t.Fatalf("%q against %q: %q", keyOf(want[i]), keyOf(got[i]), c.Differences)
		}
	}
}

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	for format, clean := range samples {
		t.Run(format, func(t *testing.T) {
			f, want := readText(t, clean, formats.Options{})
			if f.Name != format {
				t.Fatalf("detected as %s", f.Name)
			}
			for name, save := range ways {
				t.Run(name, func(t *testing.T) {
					_, got := readText(t, save(clean), formats.Options{})
					requireSame(t, want, got, 0)
				})
			}
		})
	}
}

func TestOtherSpellingsReadTheSame(t *testing.T) {
	reversed := func(s string) string {
		lines := slices.Collect(strings.Lines(s))
		slices.Reverse(lines)
		return strings.Join(lines, "")
	}
	octal := replacing("é", `\303\251`)
	for _, c := range []struct {
		formats string
		respell func(string) string
	}{
		{"htk-dict kaldi-lexicon kaldi-lexiconp cmudict kaldi-text ctm trn kaldi-symbols kaldi-utt2spk kaldi-segments htk-config", reversed},
		{"htk-mlf htk-mmf htk-hled htk-hdman textgrid", strings.ToLower},
		{"htk-dict htk-mlf htk-label htk-slf", octal},
	} {
		for format := range strings.FieldsSeq(c.formats) {
			t.Run(format, func(t *testing.T) {
				_, want := readText(t, samples[format], formats.Options{})
				_, got := readText(t, c.respell(samples[format]), formats.Options{})
				requireSame(t, want, got, 0)
			})
		}
	}
}

func written(t *testing.T, f *formats.Format, items []formats.Item) string {
	t.Helper()
	var b strings.Builder
	if err := f.WriteFile("-", formats.Values(items...), formats.Options{Stdout: &b}); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestOtherEncodingsPassThroughOrConvert(t *testing.T) {
	gbk, _ := simplifiedchinese.GBK.NewEncoder().String("你好")
	for format, clean := range samples {
		if !strings.Contains(clean, "café") || format == "htk-slf" { // HTK's lattices are written with octal escapes
			continue
		}
		t.Run(format, func(t *testing.T) {
			text := strings.ReplaceAll(clean, "café", gbk)
			f, items := readText(t, text, formats.Options{})
			if out := written(t, f, items); !strings.Contains(out, gbk) {
				t.Errorf("the bytes did not pass through: %q", out)
			}
			f, items = readText(t, text, formats.Options{Encoding: "gbk"})
			if out := written(t, f, items); !strings.Contains(out, "你好") {
				t.Errorf("the text was not converted: %q", out)
			}
		})
	}
}

func TestFixMendsEveryWayOfSaving(t *testing.T) {
	binary, dir := scripttest.Binary(t), t.TempDir()
	for _, format := range []string{"kaldi-lexicon", "htk-mlf", "htk-config"} {
		args := []string{"check", "--fix", "-o", format}
		var names []string
		for name, save := range ways {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(save(samples[format])), 0o666); err != nil {
				t.Fatal(err)
			}
			names = append(names, name)
		}
		testenv.Run(t, dir, binary, append(args, names...)...)
		_, want := readText(t, samples[format], formats.Options{})
		for _, name := range names {
			fixed, err := os.ReadFile(filepath.Join(dir, format, name))
			if err != nil {
				t.Fatal(err)
			}
			if bytes.ContainsAny(fixed, "\r\x00\ufeff") || !bytes.HasSuffix(fixed, []byte("\n")) || format == "kaldi-lexicon" && bytes.Count(fixed, []byte("\n")) != 3 {
				t.Errorf("%s with %s became %q", format, name, fixed)
			}
			_, got := readText(t, string(fixed), formats.Options{})
			requireSame(t, want, got, 0)
		}
	}
}

func TestFeaturesInEitherByteOrder(t *testing.T) {
	big := "\x00\x00\x00\x02\x00\x01\x86\xa0\x00\x04\x00\x06\x3f\xc0\x00\x00\xc0\x20\x00\x00"
	little := "\x02\x00\x00\x00\xa0\x86\x01\x00\x04\x00\x06\x00\x00\x00\xc0\x3f\x00\x00\x20\xc0"
	_, want := readText(t, big, formats.Options{})
	_, got := readText(t, little, formats.Options{})
	requireSame(t, want, got, 0)
}

func TestWideTextIsNotAFeatureHeader(t *testing.T) {
	if f, _ := readText(t, ways["UTF-16LE"]("u1 THE CAFÉ\nu2 CAN'T THE\nu3 THE\n"), formats.Options{}); f.Name != "kaldi-text" {
		t.Errorf("detected as %s", f.Name)
	}
}
