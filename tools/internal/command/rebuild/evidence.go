package rebuild

import (
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/transforms/reconstruct"
)

// unitFlags is the flags that both commands share.
type unitFlags struct {
	Model   flags.Model   `embed:""`
	Lexicon flags.Lexicon `embed:""`
	Data    flags.Data    `embed:""`

	MinRatio float64 `group:"Accent units" default:"10.83" placeholder:"F" help:"The least likelihood ratio of an accent unit (default 10.83)."`
	MinCount int     `group:"Accent units" default:"10" placeholder:"N" help:"The fewest occurrences of one (default 10)."`
	Distance float64 `group:"Accent units" placeholder:"F" help:"The acoustic distance above which a unit belongs in the lexicon; by default the farthest quarter do."`
}

func (e *unitFlags) thresholds() reconstruct.Thresholds {
	return reconstruct.Thresholds{MinRatio: e.MinRatio, MinCount: e.MinCount, Distance: e.Distance}
}
