package mmf

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
)

const (
	options     = "~o <VECSIZE> 1 <USER>\n"
	gaussian    = " <MEAN> 1 0 <VARIANCE> 1 2 "
	transitions = "\n<TRANSP> 3 0 1 0 0 .5 .5 0 0 0 "
	classes     = `~b "all" <MMFIDMASK> * <PARAMETERS> MIXBASE <NUMCLASSES> 1 <CLASS> 1 {*.state[2].mix[1]}` + "\n"
	transform   = `~a "s1" <ADAPTKIND> BASE <BASECLASS> ~b "all" <PARENTXFORM> ~a "other" <XFORMSET> <XFORMKIND> CMLLR <NUMXFORMS> 1
<LINXFORM> 1 <VECSIZE> 1 <OFFSET> <BIAS> 1 3 <LOGDET> 1.4 <BLOCKINFO> 1 1 <BLOCK> 1 <XFORM> 1 1 2 <XFORMWGTSET> <CLASSXFORM> 1 1` + "\n"
	regression = `~r "tree" <BASECLASS> ~b "all" <NODE> 1 1 2 <TNODE> 2 1 1` + "\n"
)

func model(name, state string) string {
	return `~h "` + name + `" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ` + state + transitions + "<ENDHMM>\n"
}

// samples cover every type of macro and every kind of stream.
var samples = []string{
	options + model("a", gaussian),
	options + model("a", "<NUMMIXES> 1"+gaussian),
	options + model("a", "<NUMMIXES> 4 <MIXTURE> 1 .5"+gaussian+"<MIXTURE> 2 .25"+gaussian+"<MIXTURE> 4 .25"+gaussian),
	options + "~m p1" + gaussian + "~m p2" + gaussian + "~m p3" + gaussian + model("a", "<NUMMIXES> 3 <TMIX> p .25*2 .5"),
	"~o <STREAMINFO> 1 1 <DISCRETE>" + model("a", "<NUMMIXES> 300 <DPROB> 1644*2 32767*298"),
	options + "~x x <XFORM> 1 1 2 ~c c <LLTCOVAR> 1 2 ~i i <INVCOVAR> 1 2 ~u u <MEAN> 1 1" +
		model("a", "~u u ~x x") + model("b", "~u u ~c c") + model("c", "<RCLASS> 3 ~u u ~i i"),
	options + "~s s" + gaussian + "~d d <DURATION> 1 4 ~w w <SWEIGHTS> 1 1 ~v varFloor1 <VARIANCE> 1 .1" + model(`r\\`, "~w w"+gaussian+"~d d"),
	"~o <HMMSETID> id <VECSIZE> 1 <PROJSIZE> 2 <USER> <INPUTXFORM> ~j elsewhere <PARENTXFORM> ~a semi\n" + model("a", gaussian),
	options + model("a", gaussian) + classes + transform + regression,
}

func input(tb testing.TB, text string) *formats.Input {
	tb.Helper()
	in, err := formats.NewInput(strings.NewReader(text), "dir/x", formats.Options{})
	if err != nil {
		tb.Skip("a damaged gzip header")
	}
	return in
}

func mustRead(tb testing.TB, text string) *hmm.Set {
	tb.Helper()
	set, err := Read(input(tb, text))
	if err != nil {
		tb.Fatalf("%v in\n%q", err, text)
	}
	return set
}

func encode[T any](write func(*formats.Output, T) error, item T, form string) (string, error) {
	var b bytes.Buffer
	err := formats.WriteFile("-", formats.Options{Stdout: &b}.With(form, "true"), func(out *formats.Output) error { return write(out, item) })
	return b.String(), err
}

func differences(a, b *hmm.Set) []string {
	c := formats.Comparison{Tolerance: 1e-6}
	a.Compare(b, &c)
	return c.Differences
}

func roundTrip(tb testing.TB, set *hmm.Set) {
	tb.Helper()
	for _, form := range []string{"text", "binary"} {
		text, err := encode(Write, set, form)
		if err != nil {
			tb.Fatal(err)
		}
		if d := differences(set, mustRead(tb, text)); d != nil {
			tb.Fatalf("%s form: %v\n%q", form, d, text)
		}
	}
}

func TestSamples(t *testing.T) {
	for _, text := range samples {
		set := mustRead(t, text)
		roundTrip(t, set)
		roundTrip(t, set.Clone())
		wide := []byte{0xff, 0xfe}
		for _, u := range utf16.Encode([]rune(text)) {
			wide = append(wide, byte(u), byte(u>>8))
		}
		for _, variant := range []string{
			byteOrderMark + text, string(wide), strings.ReplaceAll(text, "\n", "\r"), strings.ReplaceAll(text, " ", "\t\r\n"),
			strings.NewReplacer("<MEAN>", "<mean>", "<USER>", "<User>", "<BEGINHMM>", "<BeginHMM>").Replace(text),
		} {
			if d := differences(set, mustRead(t, variant)); d != nil || sniff(input(t, variant), false) != formats.Certain {
				t.Errorf("%q: %v", variant, d)
			}
		}
	}
}

func TestOmittedParts(t *testing.T) {
	components := mustRead(t, samples[2]).Models[0].States[0].Streams[0].Components
	if len(components) != 4 || components[2].Gaussian != nil || components[3].Weight != 0.25 {
		t.Errorf("components 1, 2 and 4 of 4 read as %v", components)
	}
	if got, want := components[0].Gaussian.GConst, math.Log(4*math.Pi); math.Abs(float64(got)-want) > 1e-6 {
		t.Errorf("GConst is %v, want %v", got, want)
	}
	set := mustRead(t, "<BeginHMM> <VecSize> 1 <MFCC> <NumStates> 3 <State> 2"+gaussian+transitions+"<EndHMM>")
	if set.Models[0].Name != "x" || set.FeatureKind != feature.MFCC {
		t.Errorf("a model with no ~h read as %q of kind %v", set.Models[0].Name, set.FeatureKind)
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		options + model("a", "<MEAN> 1 nan <VARIANCE> 1 1"):                              `x:2:52: found "nan", expected a finite number`,
		options + model("a", "<MEAN> 1 1.#QNAN0e+000 <VARIANCE> 1 1"):                    "expected a finite number",
		options + model("a", "<MEAN> 1 1e39 <VARIANCE> 1 1"):                             "expected a finite number",
		options + model("a", "<MEAN> 1 0 <VARIANCE> 1 -1"):                               "x:2:67: found -1 as value 1 of <VARIANCE>",
		options + model("a", "<MEAN> 2 0 0 <VARIANCE> 2 1 1"):                            "found a mean of size 2, expected 1",
		options + model("a", "<MEAN> 2 0 <VARIANCE> 1 1"):                                "found <VARIANCE>, expected a finite number (value 2 of the 2",
		options + model("a", "<MEAN> 1 0 <INVCOVAR> 1 0"):                                "not positive definite",
		options + model("a", "~s gone"):                                                  `~s "gone" is not defined`,
		options + model("a", "<NUMMIXES> 2"+gaussian):                                    "expected <MIXTURE>",
		options + model("a", "<NUMMIXES> 2 <MIXTURE> 3 1"+gaussian):                      "found 3 for the component's number, expected 1 to 2",
		options + model("a", "<NUMMIXES> 2 <DPROB> 1*3"):                                 "only 2 weights are left",
		options + model("a", gaussian) + model("a", "<MEAN> 1 5 <VARIANCE> 1 1"):         `x:4:1: ~h "a" is defined twice`,
		options + "~o <MFCC>":                                                            "differs from that given earlier",
		options + "~u u <MEAN> 2000000000 1":                                             "found 2000000000 for the size",
		options + "~t t <TRANSP> 32767 1":                                                "may be cut short",
		"~o\n:\x06\x00\x01~u \"u\":\x14\x00\x01\x7f\xc0\x00\x00":                         "x: byte 17: found NaN",
		classes + `~r t <BASECLASS> ~b all <NODE> 1 1 2 <NODE> 2 1 2`:                    "node 2 of the regression tree is missing or has two parents",
		"~a a" + strings.Repeat(" <ADAPTKIND> BASE <BASECLASS> ~b b <PARENTXFORM>", 300): "nested more than",
	} {
		if _, err := Read(input(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200q gave %v, want %q", text, err, want)
		}
	}
}

// Positions must survive the window's moving on, whatever ends the lines.
func TestPositionFarIntoAFile(t *testing.T) {
	var text strings.Builder
	for i := range 3000 {
		text.WriteString(model(strconv.Itoa(i), gaussian))
	}
	items := "~b b <MMFIDMASK> * <PARAMETERS> MIXBASE <NUMCLASSES> 1 <CLASS> 1 {" + strings.Repeat("a.state[2].mix[1],", 9000) + "a}\n"
	for _, end := range []string{"\n", "\r\n", "\r"} {
		_, err := Read(input(t, strings.ReplaceAll(options+items+text.String()+"  oops", "\n", end)))
		if err == nil || !strings.HasPrefix(err.Error(), `dir/x:6003:3: found "oops"`) {
			t.Errorf("with %q: %v", end, err)
		}
	}
}

func TestWriterNamesWhatIsShared(t *testing.T) {
	set := mustRead(t, options+"~u spare <MEAN> 1 7 ~s dropped"+gaussian+model("a", "~s dropped"))
	shared := hmm.NewGaussian([]float32{1}, []float32{1})
	state := func() *hmm.State {
		return &hmm.State{Name: "twin", Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: shared}}}}}
	}
	a := set.Models[0]
	a.States[0] = state()
	set.Models = append(set.Models, &hmm.Model{Name: "b", States: []*hmm.State{state()}, Transitions: a.Transitions})
	text, err := encode(Write, set, "text")
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, m := range mustRead(t, text).Sources[0].Macros {
		names = append(names, string(m.Type)+":"+m.Name)
	}
	if got := strings.Join(names, " "); got != "t:shared_1 u:spare m:shared_1 s:twin_1 s:twin h:a h:b" {
		t.Errorf("wrote %s", got)
	}
	set.Models[1].Name = "a"
	if _, err := encode(Write, set, "text"); err == nil {
		t.Error("wrote two models of one name")
	}
	set.Models[1].Name, shared.Mean.Values[0] = "b", float32(math.NaN())
	if _, err := encode(Write, set, "binary"); err == nil {
		t.Error("wrote NaN")
	}
}

func TestAdaptation(t *testing.T) {
	for _, text := range []string{classes, transform, regression, classes + transform} {
		a, err := ReadAdaptation(input(t, text))
		if err != nil || sniff(input(t, text), true) != formats.Certain {
			t.Fatalf("%q: %v", text, err)
		}
		for _, form := range []string{"text", "binary"} {
			written, err := encode(WriteAdaptation, a, form)
			if err != nil {
				t.Fatal(err)
			}
			back, err := ReadAdaptation(input(t, written))
			if err != nil {
				t.Fatal(err)
			}
			var c formats.Comparison
			if a.Compare(back, &c); c.Differences != nil || sniff(input(t, written), true) != formats.Certain {
				t.Errorf("%q: %v", written, c.Differences)
			}
		}
	}
}

// pick returns an earlier object or a new one, so that sets share at random.
func pick[T any](t *rapid.T, made *[]T, create func() T) T {
	if len(*made) == 0 || rapid.IntRange(0, 2).Draw(t, "new") > 0 {
		*made = append(*made, create())
	}
	return (*made)[rapid.IntRange(max(0, len(*made)-2), len(*made)-1).Draw(t, "which")]
}

func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		width, count := rapid.IntRange(1, 3).Draw(r, "width"), 0
		name := func() string {
			count++
			return rapid.SampledFrom([]string{"", "", strconv.Itoa(count), rapid.String().Draw(r, "name") + "." + strconv.Itoa(count)}).Draw(r, "named")
		}
		vector := func(low float32) func() *hmm.Vector {
			return func() *hmm.Vector {
				return &hmm.Vector{Name: name(), Values: rapid.SliceOfN(rapid.Float32Range(low, 1e6), width, width).Draw(r, "values")}
			}
		}
		var means, variances []*hmm.Vector
		var gaussians []*hmm.Gaussian
		var states []*hmm.State
		set := &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{width}}
		shared := &hmm.Transitions{Name: name(), Size: 3, Values: []float32{0, 1, 0, 0, 0.5, 0.5, 0, 0, 0}}
		for i := range rapid.IntRange(1, 4).Draw(r, "models") {
			state := pick(r, &states, func() *hmm.State {
				var mix hmm.Mixture
				for range rapid.IntRange(1, 3).Draw(r, "components") {
					g := pick(r, &gaussians, func() *hmm.Gaussian {
						return &hmm.Gaussian{Name: name(), Mean: pick(r, &means, vector(-1e6)), Variance: pick(r, &variances, vector(1e-6))}
					})
					mix.Components = append(mix.Components, hmm.Component{Weight: rapid.Float32Range(0, 1).Draw(r, "weight"), Gaussian: g})
				}
				return &hmm.State{Name: name(), Streams: []hmm.Mixture{mix}}
			})
			set.Models = append(set.Models, &hmm.Model{Name: fmt.Sprint(name(), "m", i), States: []*hmm.State{state}, Transitions: shared})
		}
		roundTrip(t, set)
	})
}

func TestNumbersAgreeWithStrconv(t *testing.T) {
	for bits := uint64(0); bits < 1<<32; bits += 40009 {
		v := math.Float32frombits(uint32(bits))
		if !finite(v) {
			continue
		}
		want := strconv.FormatFloat(float64(v), 'e', 6, 64)
		if got := string(appendFloat(nil, v)); got != want {
			t.Fatalf("wrote %s, want %s", got, want)
		}
		exact, _ := strconv.ParseFloat(want, 32)
		if got, n := parseFloat([]byte(want)); n != len(want) || got != float32(exact) {
			t.Fatalf("read %s as %v", want, got)
		}
		if got, n := parseUsual([]byte(" " + want + "\n    ")); (n > 0) != (want[len(want)-2] == '0') || n > 0 && got != float32(exact) {
			t.Fatalf("read %s quickly as %v", want, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range samples {
		binary, _ := encode(Write, mustRead(f, text), "binary")
		f.Add(text)
		f.Add(binary)
	}
	f.Fuzz(func(t *testing.T, text string) {
		set, err := Read(input(t, text))
		if err != nil {
			return
		}
		set.Check(func(formats.Problem) {})
		set.Summarise(&formats.Summary{})
		if written, err := encode(Write, set, "binary"); err == nil {
			if back := mustRead(t, written); len(back.Models) != len(set.Models) {
				t.Fatalf("%d models became %d", len(set.Models), len(back.Models))
			}
		}
	})
}
