package recogniser_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/internal/demo"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/recogniser/htk"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/score"
)

// This toolkit keeps a recogniser in a folder, as the files hmmdefs and dict.
func ExampleRegister() {
	recogniser.Register(driver.Driver{
		Detect: func(files driver.Files, _ formats.Options) bool { return filepath.Ext(files.Model[0]) == ".kit" },
		Load: func(_ context.Context, files driver.Files, opts formats.Options) (*driver.System, error) {
			set, err := formats.Load[*hmm.Set](filepath.Join(files.Model[0], "hmmdefs"), opts)
			if err != nil {
				return nil, err
			}
			system, err := htk.New(set, nil, opts)
			system.Lexicon = filepath.Join(files.Model[0], "dict")
			system.Command = func(d driver.Decoding) driver.Command { return driver.Command{Line: "decode " + d.Dir} }
			return system, err
		},
	})

	dir := must(os.MkdirTemp("", "*.kit"))
	defer func() { _ = os.RemoveAll(dir) }()
	if err := demo.Write(dir); err != nil {
		log.Fatal(err)
	}
	r := must(recogniser.Open(context.Background(), recogniser.Files{Model: []string{dir}}, recogniser.Options{}))
	fmt.Println(len(r.Set.Models), "models,", len(must(r.Lexicon()).Entries), "words")
	// Output: 19 models, 52 words
}

func TestASavedRecogniserOpensAndRecognises(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := demo.Write("."); err != nil {
		t.Fatal(err)
	}
	var last [2]int
	opts := recogniser.Options{Progress: func(_ string, done, total int) { last = [2]int{done, total} }}
	original := must(recogniser.Open(t.Context(), recogniser.Files{Model: []string{"hmmdefs"}, Lexicon: "dict"}, opts))
	lex := must(original.Lexicon()).Clone()
	lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: "WOO", Phones: []string{"w", "uw", "sp"}})
	r := must(recogniser.Open(t.Context(), must(must(original.With(nil, lex)).Save("saved")), opts))
	if must(r.Lexicon()).Index()["WOO"] == nil {
		t.Error("the new word was not saved")
	}
	graph := must(must(recogniser.LoadGrammar(recogniser.GrammarFiles{LM: "lm.arpa"}, formats.Options{})).Compile(must(r.Compiler()), nil))
	corpus := must(r.OpenSpeech(t.Context(), speech.Files{Speech: "native.scp", Transcripts: "native.mlf"})).Shard(2, 4)
	var counts score.Counts
	for o, err := range r.Recognise(t.Context(), corpus, graph, recogniser.Recognition(1, 0)) {
		counts.Add(score.Count(must(must(o, err).Utterance.Words()), must(o.Value, o.Err).Symbols()))
	}
	if counts.Sentences != 12 || counts.WER() > 10 || last != [2]int{12, 12} {
		t.Errorf("got %+v, and the progress %v", counts, last)
	}
}
