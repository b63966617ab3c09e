package decode_test

import (
	"fmt"
	"log"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/decode"
)

// phone returns a model of one state, over features of one value.
func phone(name string, mean float32) *hmm.Model {
	component := hmm.Component{Weight: 1, Gaussian: hmm.NewGaussian([]float32{mean}, []float32{1})}
	return &hmm.Model{
		Name:        name,
		States:      []*hmm.State{{Streams: []hmm.Mixture{{Components: []hmm.Component{component}}}}},
		Transitions: &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, 0.5, 0.5, 0, 0, 0}},
	}
}

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	set := &hmm.Set{StreamWidths: []int{1}, Models: []*hmm.Model{phone("sil", 0), phone("th", 3), phone("s", 6), phone("i", 9)}}
	lex := &lexicon.Lexicon{Entries: []lexicon.Pronunciation{
		{Word: "THEE", Phones: []string{"th", "i"}},
		{Word: "THEE", Phones: []string{"s", "i"}},
	}}
	models, err := decode.NewModels(set)
	check(err)
	compiler, err := decode.NewCompiler(models, lex, decode.Options{Silence: "sil"})
	check(err)
	graph, err := compiler.Transcript([]string{"THEE"})
	check(err)

	var d decode.Decoder
	check(d.Load(models, &feature.Matrix{Dim: 1, Values: []float32{0, 0, 6, 6, 6, 9, 9}}))
	result, err := d.Decode(graph, decode.Search{Detail: decode.PhoneTimes})
	check(err)
	for _, word := range result.Words {
		for _, p := range word.Phones {
			fmt.Println(p.Start, p.End, p.Name)
		}
	}
	// Output:
	// 0 2 sil
	// 2 5 s
	// 5 7 i
}

// The scores might come from a neural network, with an output for each state.
func ExampleDecoder_LoadScores() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	loop := &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, 0.5, 0.5, 0, 0, 0}}
	models, err := decode.NewModelsWithoutGaussians(&hmm.Set{Models: []*hmm.Model{
		{Name: "n", States: []*hmm.State{{}}, Transitions: loop},
		{Name: "ow", States: []*hmm.State{{}}, Transitions: loop},
	}})
	check(err)
	graph, err := decode.NewPhoneCompiler(models).Transcript([]string{"n", "ow"})
	check(err)
	scorer, err := decode.NewMatrixScorer(&feature.Matrix{Dim: 2, Values: []float32{
		-1, -9,
		-2, -4,
		-8, -1,
	}}, []int{0, 1})
	check(err)

	var d decode.Decoder
	check(d.LoadScores(models, scorer, "utterance", 0))
	result, err := d.Decode(graph, decode.Search{})
	check(err)
	for _, word := range result.Words {
		fmt.Println(word.Start, word.End, word.Pronunciation.Word)
	}
	// Output:
	// 0 2 n
	// 2 3 ow
}
