package adapt

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// Each method must save errors on speakers whom it has not heard, which one that did nothing would not.
func TestEveryMethodHelps(t *testing.T) {
	a := must(demoCall(t).begin(t))
	all, held := a.inputs.Speech, a.inputs.Speech.speakers()[:4]
	a.tuning.folds = []fold{{
		learn: all.where(func(e excerpt) bool { return !slices.Contains(held, e.Speaker) }),
		test:  all.where(func(e excerpt) bool { return slices.Contains(held, e.Speaker) }),
	}}
	at := setting{Scale: slices.Index(scales, 3), Penalty: slices.Index(penalties, -10)}
	errorsOf := func(r ...step) int { return must(a.measure(r, at, 0)).errors() }
	for _, m := range methods {
		if m.serves == networks || m.needs&needAudio != 0 {
			continue // one needs Kaldi, so compat-tests/kaldi runs it; the other has a test below
		}
		t.Run(m.name, func(t *testing.T) {
			s := a.situation()
			s.Methods = []string{m.name}
			var from recipe
			if m.name == "weights" {
				from = recipe{merge{0.01}} // the originals have one component a state
			}
			before, tried := errorsOf(from...), 0
			for _, candidate := range m.candidates(s, nil) {
				if last := candidate[len(candidate)-1]; last.method() == m.name {
					if got := errorsOf(from.then(last)...); got >= before {
						t.Errorf("%s makes %d errors, against %d", last, got, before)
					}
					tried++
				}
			}
			if tried == 0 {
				t.Error("it is not tried even when it is named")
			}
		})
	}
	// These two also train, so fewer errors alone would not show their own work.
	learnt := a.inputs.with(a.tuning.folds[0].learn)
	size := func(r ...step) int { return len(must(a.set(must(a.build(learnt, r)))).Gaussians()) }
	if before, after := size(), size(grow{FramesEach: 20, Passes: 1}); after <= before {
		t.Errorf("grow makes %d Gaussians of %d", after, before)
	}
	if before, after := size(), size(contexts{FramesEach: 20, KeptWeight: 1}); after <= before {
		t.Errorf("contexts makes %d Gaussians of %d", after, before)
	}
}

// Its one transform cannot undo the demo's accent, which differs from phone to phone, but it can undo a microphone.
func TestSelfTrainingUndoesAChannel(t *testing.T) {
	a := must(demoCall(t).begin(t))
	all := slices.Clone(a.inputs.Speech)
	dim := all[0].Dim
	shift := &feature.Matrix{Dim: dim + 1, Values: make([]float32, dim*(dim+1))}
	for i := range dim {
		shift.Frame(i)[i], shift.Frame(i)[dim] = 1, 0.7
	}
	for i := range all {
		all[i].Transform = cache.Input(a.store, "transform", nil, shift)
	}
	f := split(all, all.speakers()[:4])
	for i := range f.learn {
		f.learn[i].Labels = nil
	}
	a.inputs.Audio, a.inputs.Grammar, a.tuning.folds = f.learn, a.ownGrammar, []fold{{test: f.test}}
	at := setting{Scale: slices.Index(scales, 3), Penalty: slices.Index(penalties, -10)}
	if before, after := must(a.measure(nil, at, 0)).errors(), must(a.measure(recipe{safeSelfTraining}, at, 0)).errors(); 10*after > 9*before {
		t.Errorf("it makes %d errors, against %d", after, before)
	}
}

func TestAChangedInputRedoesWhatDependsOnIt(t *testing.T) {
	read := func(path string) string { return string(must(os.ReadFile(path))) }
	edited := func(path, old, replacement string) string {
		if !strings.Contains(read(path), old) {
			t.Fatalf("%s lacks %q", path, old)
		}
		return writeFile(t, strings.Replace(read(path), old, replacement, 1))
	}
	const phones = "ae æ\neh ɛ\nih ɪ\niy i\now o\nuw u\nb b\nd d\nf f\nl l\nm m\nn n\ns s\nt t\nth θ\nv v\nw w\nsil -\nsp -\n"
	base, phoneSet := demoCall(t), writeFile(t, phones)
	base.data.Accented.Speech = writeFile(t, strings.Join(strings.SplitAfter(read("accented.scp"), "\n")[:24], ""))
	base.opts.PhoneSet, base.opts.PhoneMap = phoneSet, writeFile(t, "th s\n")
	// results names the work files that each step leaves, which is none if it is recalled.
	steps := []step{merge{0.5}, mapPasses{10, 1}, simplify{0.3}, variants{pronounce.TableMethod, pronounce.FromNeighbours, 2}}
	redone := func(c call) (names []string) {
		a := must(c.begin(t))
		count := func(ext string) int { return len(must(filepath.Glob(filepath.Join(a.store.Dir, "*."+ext)))) }
		for _, s := range steps {
			before := count("system")
			if must(a.build(a.inputs, recipe{s})); count("system") > before {
				names = append(names, s.method())
			}
		}
		before := count("result")
		if must(a.measure(nil, firstSetting, reach)); count("result") > before {
			names = append(names, "decode")
		}
		return names
	}
	const everything = "merge map simplify tables decode"
	for _, c := range []struct {
		what, want string
		change     func(*call)
	}{
		{"the first run", everything, func(*call) {}},
		{"nothing", "", func(*call) {}},
		{"only the names of files", "", func(c *call) {
			c.files.Model, c.files.Lexicon = []string{writeFile(t, read("hmmdefs"))}, writeFile(t, read("dict"))
			c.data.Grammar.LM = writeFile(t, read("lm.arpa"))
		}},
		{"options that only steer the search", "", func(c *call) { c.opts.NativeLoss, c.opts.Methods, c.opts.SkipUnusable = 9, []string{"map"}, true }},
		{"the models", everything, func(c *call) {
			c.files.Model = []string{edited("hmmdefs", "6.000000e-01 4.000000e-01", "5.000000e-01 5.000000e-01")}
		}},
		{"the list", everything, func(c *call) { c.files.HMMList = edited("hmmlist", "sil\n", "sil\npause sil\n") }},
		{"the configuration", everything, func(c *call) { c.files.Config = []string{writeFile(t, "ALLOWCXTEXP = F\n")} }},
		{"the lexicon", everything, func(c *call) { c.files.Lexicon = edited("dict", "w ih n", "w iy n") }},
		{"the boundary word", everything, func(c *call) { c.files.Boundary = "</s>" }},
		{"the silence", everything, func(c *call) { c.files.Silence = "none" }},
		{"a transcript", "map tables decode", func(c *call) { c.data.Accented.Transcripts = edited("accented.mlf", ".lab\"\n", ".lab\"\nSO\n") }},
		{"the speech", "map tables decode", func(c *call) {
			c.data.Accented.Speech = edited(base.data.Accented.Speech, "accented01-01.usr", "accented03-01.usr")
		}},
		{"the speakers", "map tables decode", func(c *call) { c.data.Accented.Speakers = edited("accented.utt2spk", " accented01", " accented02") }},
		{"the tuning speech", "decode", func(c *call) { c.data.Dev = speech.Files{Speech: "native.scp", Transcripts: "native.mlf"} }},
		{"the language model", "decode", func(c *call) { c.data.Grammar.LM = edited("lm.arpa", "-99", "-98") }},
		{"the source", "merge", func(c *call) {
			c.opts.Source = c.opts.Source.CloneParameters()
			c.opts.Source.Gaussians()[0].Mean.Values[0]++
		}},
		{"the phone map", "merge", func(c *call) { c.opts.PhoneMap = writeFile(t, "th f\n") }},
		{"the phone set's name", "simplify tables", func(c *call) { c.opts.PhoneSet = "arpabet" }},
		{"the phone set's file", "simplify tables", func(*call) {
			if err := os.WriteFile(phoneSet, []byte(strings.Replace(phones, "θ", "ð", 1)), 0o666); err != nil {
				t.Fatal(err)
			}
		}},
	} {
		changed := base
		c.change(&changed)
		if got := strings.Join(redone(changed), " "); got != c.want {
			t.Errorf("changing %s redid %q, want %q", c.what, got, c.want)
		}
	}
}

// undeclared reads the phone set, which the method that it poses as does not need.
type undeclared struct{ merge }

func (undeclared) build(b *builder) (system, error) {
	_, err := b.Phones.Get(b.store)
	return b.From, err
}

func TestAStepCannotReadWhatItsKeyLacks(t *testing.T) {
	a := must(demoCall(t).begin(t))
	if _, err := a.build(a.inputs, recipe{undeclared{}}); err == nil || !strings.Contains(err.Error(), "not among its needs") {
		t.Errorf("got %v", err)
	}
	if cache.KeyOf[step](merge{0.5}) == cache.KeyOf[step](combine{0.5}) {
		t.Error("two methods with the same settings share a key")
	}
}

func TestAMistakeIsAnErrorAndLeavesNothing(t *testing.T) {
	for want, change := range map[string]func(*call){
		"no-such-phones":     func(c *call) { c.opts.PhoneSet = "no-such-phones" },
		"lacks most":         func(c *call) { c.opts.PhoneSet = writeFile(t, "b b\n") },
		"no-such-source":     func(c *call) { c.opts.SourcePhoneSet = "no-such-source" },
		"no-such-map":        func(c *call) { c.opts.PhoneMap = "no-such-map" },
		"zzz":                func(c *call) { c.opts.PhoneMap = writeFile(t, "th zzz\n") },
		"no-such-lm":         func(c *call) { c.data.Grammar.LM = "no-such-lm" },
		"no-such-speakers":   func(c *call) { c.data.Accented.Speakers = "no-such-speakers" },
		"Native.Transcripts": func(c *call) { c.data.Native.Speech = "native.scp" },
		"Dev.Speech":         func(c *call) { c.data.Dev.Transcripts = "native.mlf" },
		"magic":              func(c *call) { c.opts.Methods = []string{"magic"} },
	} {
		c := demoCall(t)
		c.opts.Dir, c.opts.Methods = filepath.Join(c.opts.Dir, "new"), []string{"map"}
		change(&c)
		if _, err := c.begin(t); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
		if _, err := os.Stat(c.opts.Dir); err == nil {
			t.Errorf("%s: the output folder was made", want)
		}
	}
}

func TestTheContextEndsARun(t *testing.T) {
	c := demoCall(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c.opts.Progress = func(string) { cancel() }
	if _, err := Run(ctx, must(recogniser.Open(ctx, c.files, recogniser.Options{})), c.data, c.opts); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
