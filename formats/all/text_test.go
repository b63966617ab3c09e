package all_test

import (
	"bytes"
	"flag"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
)

func decodeText(format string, data []byte, opts formats.Options) ([]formats.Item, error) {
	f, err := formats.Lookup(format)
	if err != nil {
		return nil, err
	}
	in, err := formats.NewInput(bytes.NewReader(data), "u0", opts)
	if err != nil {
		return nil, err
	}
	f.Sniff(in)
	return formats.Collect(f.Read(in))
}

// rewrite writes items and reads them again. lossy says that the writer refused or warned.
func rewrite(format string, items []formats.Item) (again []formats.Item, text string, lossy bool, err error) {
	f, err := formats.Lookup(format)
	if err != nil {
		return nil, "", false, err
	}
	var b bytes.Buffer
	if f.WriteFile("-", formats.Values(items...), formats.Options{Stdout: &b, Warn: func(formats.Problem) { lossy = true }}) != nil {
		return nil, "", true, nil
	}
	again, err = decodeText(format, b.Bytes(), formats.Options{})
	return again, b.String(), lossy, err
}

func textDifferences(a, b []formats.Item) []string {
	if len(a) != len(b) {
		return []string{fmt.Sprintf("%d items against %d", len(a), len(b))}
	}
	c := formats.Comparison{Tolerance: 1e-6}
	for i := range a {
		a[i].(formats.Comparer).Compare(b[i], &c)
	}
	return c.Differences
}

// fuzzText checks that nothing panics, and that what is read and written without a warning reads the same.
func fuzzText(f *testing.F, format string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		items, err := decodeText(format, data, formats.Options{Pedantic: true})
		if err != nil {
			return
		}
		for _, item := range items {
			if checker, ok := item.(formats.Checker); ok {
				checker.Check(func(formats.Problem) {})
			}
		}
		again, text, lossy, err := rewrite(format, items)
		// A name that starts like a byte-order mark or gzip data is taken for one at the start of a line.
		if lossy || strings.Contains(text, "\ufeff") || strings.HasPrefix(text, "\xff\xfe") || strings.HasPrefix(text, "\xfe\xff") || strings.HasPrefix(text, "\x1f\x8b") {
			return
		}
		if differences := textDifferences(items, again); err != nil || len(differences) > 0 {
			t.Fatalf("wrote %q: %v %q", text, err, differences)
		}
	})
}

func FuzzDictionary(f *testing.F) {
	fuzzText(f, "htk-dict", "<s> [] sil\n\\'em [them] 0.5 ah m\n\"a b\" r\\ \\303\\251\nun 1 n\n")
}

func FuzzMLF(f *testing.F) {
	fuzzText(f, "htk-mlf", "#!MLF!#\n\"*/a.lab\"\n0 10 a -1.5 W 2\n\"2008\"\n///\nb\n.\n\"*\" => \"d\"\n")
}

func FuzzLabel(f *testing.F) { fuzzText(f, "htk-label", "0 0.5 a A\n0.5 1 'b c' -2\n") }

func FuzzESPS(f *testing.F) {
	fuzzText(f, "esps-label", "nfields 1\n#\n0.50 121 sil\n0.6 121\n0.75 121 a\n")
}

func FuzzKaldiText(f *testing.F) { fuzzText(f, "kaldi-text", "u1 a b\nu2\n") }

func FuzzKaldiLexicon(f *testing.F) {
	fuzzText(f, "kaldi-lexiconp-silprob", "a 1.0 0.2 1.1 0.9 x_B y_E #1\n")
}

func FuzzCMUdict(f *testing.F) { fuzzText(f, "cmudict", ";;; x\nA AH0\nA(2) EY1 # letter\n") }

func FuzzMFA(f *testing.F) {
	fuzzText(f, "mfa-dict", "a\tx y\nb\t0.5\t0.1\t1.0\t1.0\tz\nc d\tx\n")
}

func FuzzCTM(f *testing.F) {
	fuzzText(f, "ctm", "r A 0.1 0.2 a 0.5\nr B * * <ALT_BEGIN>\nr B 1 1 b\nr B * * <ALT>\nr B * * <ALT_END>\n")
}

func FuzzTrn(f *testing.F) { fuzzText(f, "trn", "a { b / @ } (u1)\n(u2 -10)\n") }

func FuzzSTM(f *testing.F) {
	fuzzText(f, "stm", "r A s 0 1.5 <o,f0> a {b/{c/@}}\nr B s 2 3 ignore_time_segment_in_scoring\n")
}

func FuzzTextGrid(f *testing.F) {
	fuzzText(f, "textgrid", `"ooTextFile" "TextGrid" 0 1 <exists> 2 "IntervalTier" "words" 0 1 1 0 1 "a""b" "TextTier" "" 0 1 1 0.5 "p"`)
}

func FuzzSymbols(f *testing.F) { fuzzText(f, "kaldi-symbols", "<eps> 0\na 7\n") }

func FuzzSegments(f *testing.F) { fuzzText(f, "kaldi-segments", "u r 0 1.5\nv r 2 -1 0\n") }

func FuzzRecordings(f *testing.F) { fuzzText(f, "kaldi-wav-scp", "r a.wav\ns sox  b.sph |\n") }

func FuzzSpeakers(f *testing.F) { fuzzText(f, "kaldi-utt2spk", "u s\n") }

func FuzzRoots(f *testing.F) { fuzzText(f, "kaldi-roots", "shared split a b\n") }

func FuzzFileList(f *testing.F) { fuzzText(f, "htk-script", "a.wav \"b c.mfc\"\n") }

func FuzzLabelEdits(f *testing.F) { fuzzText(f, "htk-hled", "# c\nWB sp TC\nRE \"a b\" c\nML 2\n") }

func FuzzDictionaryEdits(f *testing.F) { fuzzText(f, "htk-hdman", "AS sp\nRS cmu\nCR a * b #\n") }

func seedTextProperties(t *testing.T) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			t.Fatal(err)
		}
	}
}

func requireRoundTrip(t *rapid.T, format string, items ...formats.Item) {
	again, text, lossy, err := rewrite(format, items)
	if differences := textDifferences(items, again); err != nil || lossy || len(differences) > 0 {
		t.Fatalf("wrote %q: lossy %v, %v %q", text, lossy, err, differences)
	}
}

var (
	awkwardName = rapid.OneOf(rapid.StringMatching(`[ab1'"\\ .é\[\]#/-]{1,4}`), rapid.SampledFrom([]string{"2008", "0.5", "nan", "-inf", "3:", ".", "///", "\xc4\xe3\\"}))
	simpleName  = rapid.StringMatching(`[a-z'"é\\][a-z1:]{0,3}`)
)

func TestLexiconsReadAsWritten(t *testing.T) {
	seedTextProperties(t)
	for _, format := range []string{"htk-dict", "kaldi-lexicon", "kaldi-lexiconp", "kaldi-lexiconp-silprob", "kaldi-align-lexicon", "cmudict", "mfa-dict"} {
		t.Run(format, rapid.MakeCheck(func(t *rapid.T) {
			name := simpleName
			if format == "htk-dict" {
				name = awkwardName
			}
			entry := rapid.Custom(func(t *rapid.T) lexicon.Pronunciation {
				p := lexicon.Pronunciation{Word: name.Draw(t, "word"), Phones: rapid.SliceOfN(name, 1, 3).Draw(t, "phones")}
				if format == "htk-dict" && rapid.Bool().Draw(t, "output") {
					p.Output, p.HasOutput = name.Draw(t, "symbol"), true
				}
				if format == "htk-dict" || format == "mfa-dict" || strings.Contains(format, "lexiconp") {
					p.Probability = rapid.SampledFrom([]float64{0, 1, 0.3, 1e-9}).Draw(t, "probability")
				}
				if format == "kaldi-lexiconp-silprob" || format == "mfa-dict" && rapid.Bool().Draw(t, "pauses") {
					p.Silence = &lexicon.Silence{After: 0.25, Before: 2, NotBefore: 0.5}
				}
				return p
			})
			requireRoundTrip(t, format, &lexicon.Lexicon{Entries: rapid.SliceOfN(entry, 1, 5).Draw(t, "entries")})
		}))
	}
}

func TestTranscriptsReadAsWritten(t *testing.T) {
	seedTextProperties(t)
	for _, format := range []string{"htk-mlf", "htk-label", "kaldi-text", "trn", "ctm", "textgrid"} {
		t.Run(format, rapid.MakeCheck(func(t *rapid.T) {
			htk, name := strings.HasPrefix(format, "htk"), simpleName
			if htk {
				name = awkwardName
			}
			u := transcript.New("u0", rapid.SliceOfN(name, 1, 5).Draw(t, "labels")...)
			timed := format == "ctm" || format == "textgrid" || htk && rapid.Bool().Draw(t, "timed")
			end := transcript.Time(0)
			for i := range u.Labels() {
				l := &u.Labels()[i]
				if timed {
					l.Start = end + transcript.Time(rapid.IntRange(0, 1).Draw(t, "gap")*70_000)
					l.End = l.Start + transcript.Time(rapid.IntRange(20_000, 1e9).Draw(t, "length"))
					end = l.End
				}
				if (htk || format == "ctm") && rapid.Bool().Draw(t, "scored") {
					l.Score, l.HasScore = rapid.Float64Range(0, 1).Draw(t, "score"), true
				}
				if (htk || format == "textgrid") && rapid.Bool().Draw(t, "word") {
					l.Aux = []transcript.Aux{{Name: name.Draw(t, "aux")}}
				}
			}
			if htk && rapid.Bool().Draw(t, "alternative") {
				u.Alternatives = append(u.Alternatives, u.Labels()[1:])
			}
			requireRoundTrip(t, format, u)
		}))
	}
}
