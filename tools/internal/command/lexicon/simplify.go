package lexicon

import (
	"github.com/accentkit/accentkit/internal/phoneset"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

type simplify struct {
	Files       rewriteFlags `embed:""`
	Probability float64      `default:"0.3" placeholder:"P" help:"Probability of each variant, relative to the entry that it comes from (default ${default})."`
	PhoneSet    string       `placeholder:"NAME|FILE" help:"arpabet, timit, pinyin, penn-mandarin, ipa, x-sampa, or a file of \"phone ipa\" lines. Detected by default."`
}

func (c *simplify) Run(env *cli.Env) error {
	if !(c.Probability > 0 && c.Probability <= 1) {
		return cli.Usagef("--probability is %g; it must lie above 0 and be at most 1", c.Probability)
	}
	r, err := c.Files.open(env)
	if err != nil {
		return err
	}
	table, err := phoneset.Resolve("--phone-set", c.PhoneSet, pronounce.PhoneNames(r.lexicon), env.Options().Companion())
	if err != nil {
		return err
	}
	simpler, err := bilingual.Simplify(r.lexicon, table, bilingual.SimplifyOptions{Probability: c.Probability, Usable: r.usable})
	if err != nil {
		return err
	}
	if err := r.write(simpler); err != nil {
		return err
	}
	env.Notef("added %d variants to %d entries", len(simpler.Entries)-len(r.lexicon.Entries), len(r.lexicon.Entries))
	return nil
}
