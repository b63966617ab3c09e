package adapt_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/accentkit/accentkit/tools/adapt"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
)

// The files are those that `accentkit demo` leaves in its folder inputs.
func Example() {
	ctx := context.Background()
	original, err := recogniser.Open(ctx, recogniser.Files{Model: []string{"hmmdefs"}, Lexicon: "dict"}, recogniser.Options{})
	if err != nil {
		log.Fatal(err)
	}
	data := adapt.Data{
		Accented: speech.Files{Speech: "accented.scp", Transcripts: "accented.mlf", Speakers: "accented.utt2spk"},
		Grammar:  recogniser.GrammarFiles{LM: "lm.arpa"},
	}
	summary, err := adapt.Run(ctx, original, data, adapt.Options{Dir: "adapted", Methods: []string{"mllr"}})
	if err != nil {
		log.Fatal(err)
	}
	_, err = os.Stat("adapted/hmmdefs")
	fmt.Println("kept:", summary.Steps[0].Method, "fewer errors:", summary.After.WER < summary.Before.WER, "written:", err == nil)
	// Output: kept: mllr fewer errors: true written: true
}
