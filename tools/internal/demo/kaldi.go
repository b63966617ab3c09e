package demo

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// writeKaldi leaves the parts of a Kaldi recipe that accentkit reads, with a GMM and a neural model.
func writeKaldi(dir string, l *language) (err error) {
	in := func(name string) string { return filepath.Join(dir, name) }
	for _, name := range []string{"exp/mono", "exp/chain/tdnn", "data/lang/phones", "data/local"} {
		err = errors.Join(err, os.MkdirAll(in(name), 0o777))
	}
	set := l.Target.Clone()
	set.List, set.VarianceFloors = nil, nil
	set.Models = slices.DeleteFunc(set.Models, func(m *hmm.Model) bool { return m.Name == "sp" })
	lex := &lexicon.Lexicon{Entries: append([]lexicon.Pronunciation{{Word: "<UNK>", Phones: []string{"sil"}}}, l.words...)}
	phones, words := "<eps> 0\n", "<eps> 0\n"
	for i, m := range set.Models {
		phones += fmt.Sprintln(m.Name, i+1)
	}
	for i, e := range lex.Entries {
		words += fmt.Sprintln(e.Word, i+1)
	}
	phones += fmt.Sprintln("#0", len(set.Models)+1)
	var none formats.Options
	err = errors.Join(err,
		formats.Save(in("exp/mono/final.mdl"), "kaldi-model", set, none),
		formats.Save(in("data/local/dict"), "kaldi-dict-dir", lex, none),
		formats.Save(in("lm.arpa"), "arpa", l.LM, none),
		writeData(dir, "accented", l.speak("accented", 8, 12, true)),
		writeData(dir, "test", l.speak("test", 4, 12, true)),
	)
	const plain = "--norm-means=false\n"
	for name, text := range map[string]string{
		"exp/mono/cmvn_opts": plain, "exp/mono/delta_opts": "--delta-order=0\n",
		"exp/chain/tdnn/final.mdl": chainModel(set), "exp/chain/tdnn/tree": chainTree(len(set.Models)), "exp/chain/tdnn/phones.txt": phones,
		"exp/chain/tdnn/cmvn_opts": plain, "exp/chain/tdnn/frame_subsampling_factor": "3\n",
		"data/lang/phones.txt": phones, "data/lang/words.txt": words, "data/lang/oov.txt": "<UNK>\n",
		"data/lang/phones/silence.txt": "sil\n", "data/lang/phones/optional_silence.txt": "sil\n",
	} {
		err = errors.Join(err, writeText(in(name), []byte(text)))
	}
	return err
}

// writeData names the features from the recipe's folder, as Kaldi's scripts may.
func writeData(recipe, name string, utterances []sentence) error {
	dir := filepath.Join(recipe, "data", name)
	err := os.MkdirAll(filepath.Join(dir, "data"), 0o777)
	var script, text, utt2spk, spk2utt []byte
	for i, u := range utterances {
		key := u.Features.Name
		path := "data/" + name + "/data/" + key + ".mat"
		err = errors.Join(err, formats.Save(filepath.Join(recipe, path), "kaldi-matrix", &feature.Matrix{Kind: feature.User, Dim: dim, Values: u.Features.Values}, formats.Options{}))
		script, text, utt2spk = fmt.Appendln(script, key, path), fmt.Appendln(text, key, strings.Join(u.Words, " ")), fmt.Appendln(utt2spk, key, u.Speaker)
		if i == 0 || utterances[i-1].Speaker != u.Speaker {
			spk2utt = fmt.Appendln(spk2utt, u.Speaker)
		}
		spk2utt = fmt.Appendln(spk2utt[:len(spk2utt)-1], "", key)
	}
	for file, data := range map[string][]byte{"feats.scp": script, "text": text, "utt2spk": utt2spk, "spk2utt": spk2utt} {
		err = errors.Join(err, writeText(filepath.Join(dir, file), data))
	}
	return err
}

// chainTree gives each phone a pdf for its first frame and one for the rest.
func chainTree(phones int) string {
	tree := fmt.Sprintf("ContextDependency 1 0 ToPdf TE 0 %d ( NULL", phones+1)
	for p := range phones {
		tree += fmt.Sprintf(" TE -1 2 ( CE %d CE %d )", 2*p, 2*p+1)
	}
	return tree + " ) EndContextDependency\n"
}

// chainModel is a network of one layer. It gives the log likelihood of the mean of three frames under a phone's
// first or later Gaussians, less a term that all share. With unit variances that is linear in the frames.
func chainModel(set *hmm.Set) string {
	var ids, tuples, rows, biases strings.Builder
	for p, m := range set.Models {
		fmt.Fprint(&ids, p+1, " ")
		fmt.Fprintln(&tuples, p+1, 0, 2*p, 2*p+1)
		for _, part := range [][]*hmm.State{m.States[:2], m.States[1:]} {
			row, bias := "", float32(0)
			for i := range dim {
				mean := (part[0].Streams[0].Components[0].Gaussian.Mean.Values[i] + part[1].Streams[0].Components[0].Gaussian.Mean.Values[i]) / 2
				row, bias = row+fmt.Sprintf(" %.4f", mean/3), bias-mean*mean/2
			}
			fmt.Fprint(&rows, "\n", row, row, row)
			fmt.Fprintf(&biases, " %.4f", bias)
		}
	}
	return fmt.Sprintf(`<TransitionModel> <Topology>
<TopologyEntry> <ForPhones> %s</ForPhones>
<State> 0 <ForwardPdfClass> 0 <SelfLoopPdfClass> 1 <Transition> 0 0.5 <Transition> 1 0.5 </State> <State> 1 </State>
</TopologyEntry> </Topology>
<Tuples> %d
%s</Tuples>
<LogProbs> [ 0%s ]
</LogProbs> </TransitionModel>
<Nnet3> `+`
input-node name=input dim=%d
component-node name=layer component=layer input=Append(Offset(input, -1), input, Offset(input, 1))
output-node name=output input=layer objective=linear

<NumComponents> 1
<ComponentName> layer <AffineComponent> <MaxChange> 0.75 <LearningRate> 0.001 <LinearParams> [%s ]
<BiasParams> [%s ]
</AffineComponent>
</Nnet3> <LeftContext> 1 <RightContext> 1 <Priors> [ ]
`, &ids, len(set.Models), &tuples, strings.Repeat(" -0.6931472", 2*len(set.Models)), dim, &rows, &biases)
}
