// Package train holds HTK's tools that train models.
package train

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		htkcli.Tool{
			Name: "HCompV", Summary: "Give a model the mean and variance of all the speech.",
			Operands: "[hmm] trainFile ...", MinArgs: 1,
			Example: "accentkit HCompV -C config -f 0.01 -m -S train.scp -M hmm0 proto",
			New:     func() htkcli.Runner { return &hcompv{} },
		}.Command(),
		htkcli.Tool{
			Name: "HInit", Summary: "Initialise one model from examples by Viterbi training.",
			Operands: "hmm trainFile ...", MinArgs: 2,
			Example: "accentkit HInit -C config -S train.scp -I phones.mlf -l aa -o aa -M hmm0 proto",
			New:     func() htkcli.Runner { return &hinit{} },
		}.Command(),
		htkcli.Tool{
			Name: "HRest", Summary: "Re-estimate one model from examples by Baum-Welch training.",
			Operands: "hmm trainFile ...", MinArgs: 2,
			Example: "accentkit HRest -C config -S train.scp -I phones.mlf -l aa -M hmm1 hmm0/aa",
			New:     func() htkcli.Runner { return &hrest{} },
		}.Command(),
		HERest(),
	}
}

// HERest returns that tool alone, for HVite to estimate transforms with.
func HERest() cli.Command {
	return htkcli.Tool{
		Name: "HERest", Summary: "Re-estimate models, or speaker transforms, from whole utterances.",
		Operands: "hmmList trainFile ...", MinArgs: 2,
		Example: "accentkit HERest -C config -I phones.mlf -t 250 150 1000 -S train.scp -H hmm0/hmmdefs -M hmm1 hmmlist",
		New:     func() htkcli.Runner { return &herest{} },
	}.Command()
}
