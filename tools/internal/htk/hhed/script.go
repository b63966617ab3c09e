package hhed

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/hed"
	"github.com/accentkit/accentkit/formats/htk/hmmlist"
	"github.com/accentkit/accentkit/formats/htk/mmf"
	"github.com/accentkit/accentkit/formats/htk/stats"
	"github.com/accentkit/accentkit/formats/htk/tree"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

type command struct {
	args, help string
	run        func(*scriptRun, hed.Command) error
	readOnly   bool // it leaves the models as they are
}

var commands = map[string]command{
	"AT": {args: "i j prob items", help: "add a transition", run: func(s *scriptRun, c hed.Command) error {
		return s.editor.AddTransition(c.Int(0), c.Int(1), c.Float(2), c.Items)
	}},
	"AU": {args: "list", help: "build the listed models from the trees", run: func(s *scriptRun, c hed.Command) error {
		return with(s, c.Args[0], hmmlist.Format, s.editor.AddUnseen)
	}},
	"CB": {args: "weight map source...", help: "move the means towards another language's (model combine)", run: combine},
	"CL": {args: "list", help: "clone the listed models from their centre phones", run: func(s *scriptRun, c hed.Command) error {
		return with(s, c.Args[0], hmmlist.Format, s.editor.Clone)
	}},
	"CO": {args: "list", help: "tie identical models and write the tied list", run: func(s *scriptRun, c hed.Command) error {
		s.write(c.Args[0], hmmlist.Format, s.editor.Compact())
		return nil
	}},
	"DP": {args: "types n suffix...", help: "duplicate the models, and the macros of these types", run: func(s *scriptRun, c hed.Command) error {
		return s.editor.Duplicate(c.Args[0], c.Args[2:])
	}},
	"FA": {args: "scale", help: "floor variances at a multiple of their average", run: func(s *scriptRun, c hed.Command) error {
		return s.editor.AverageFloors(c.Float(0))
	}},
	"FC": {help: "make the covariances full", run: func(s *scriptRun, _ hed.Command) error {
		s.editor.MakeFull()
		return nil
	}},
	"FV": {args: "file", help: "load variance floors and apply them", run: func(s *scriptRun, c hed.Command) error {
		return with(s, c.Args[0], mmf.Format, func(floors *hmm.Set) error { return s.editor.SetFloors(floors.VarianceFloors) })
	}},
	"HK": {args: "kind", help: "make the set TIEDHS, or PLAINHS or SHAREDHS again", run: setKind},
	"JO": {args: "size floor", help: "set the size of pools of tied mixtures", run: func(s *scriptRun, c hed.Command) error {
		s.editor.PoolSize, s.editor.PoolFloor = c.Int(0), c.Float(1)
		return nil
	}},
	"LS": {args: "stats", help: "load state occupancies", readOnly: true, run: func(s *scriptRun, c hed.Command) error {
		return with(s, c.Args[0], stats.Format, s.editor.SetStatistics)
	}},
	"LT": {args: "trees", help: "load questions and trees", readOnly: true, run: func(s *scriptRun, c hed.Command) error {
		return with(s, c.Args[0], tree.Format, s.editor.AddTrees)
	}},
	"MD": {args: "n items", help: "reduce mixtures to n components", run: func(s *scriptRun, c hed.Command) error {
		return s.editor.MixDown(c.Int(0), c.Items)
	}},
	"MG": {args: "weight map source...", help: "merge in another language's mixtures (model merge)", run: merge},
	"MM": {args: "prefix items", help: "make each item a macro", run: func(s *scriptRun, c hed.Command) error {
		return s.editor.MakeMacros(c.Args[0], c.Items)
	}},
	"MU": {args: "[+]n items", help: "split mixtures to, or by, n components", run: func(s *scriptRun, c hed.Command) error {
		return s.editor.MixUp(c.Int(0), c.Args[0][0] == '+', c.Items)
	}},
	"NC": {args: "n prefix items", help: "cluster states into n groups and tie them", run: func(s *scriptRun, c hed.Command) error {
		return s.clustered(s.editor.Cluster(c.Int(0), math.Inf(1), c.Args[1], c.Items))
	}},
	"PL": {args: "weight map source...", help: "put another language's models in parallel (model parallel)", run: parallel},
	"PS": {args: "n power [steps]", help: "size mixtures by occupancy, n on average", run: func(s *scriptRun, c hed.Command) error {
		c.Args = append(c.Args, "1")
		return s.editor.SizeByOccupancy(c.Int(0), c.Float(1), c.Int(2))
	}},
	"QS": {args: "name items", help: "define a question", readOnly: true, run: func(s *scriptRun, c hed.Command) error {
		return s.editor.AddQuestion(c.Args[0], c.Items)
	}},
	"RB": {args: "weight speech mlf dict", help: "add components learnt from accented speech (model rebuild)", run: rebuild},
	"RC": {args: "n name [items]", help: "write a regression tree of n classes, instead of the models", readOnly: true, run: regressionClasses},
	"RM": {args: "file", help: "subtract that model's first mean from all means", run: func(s *scriptRun, c hed.Command) error {
		return with(s, c.Args[0], mmf.Format, func(other *hmm.Set) error {
			if len(other.Models) != 1 {
				return fmt.Errorf("%s holds %d models, expected one", c.Args[0], len(other.Models))
			}
			return s.editor.SubtractMean(other.Models[0])
		})
	}},
	"RN": {args: "id", help: "name the set", run: func(s *scriptRun, c hed.Command) error {
		s.editor.Set().ID = c.Args[0]
		return nil
	}},
	"RO": {args: "frames [stats]", help: "set the least occupancy of a cluster", readOnly: true, run: func(s *scriptRun, c hed.Command) error {
		if s.editor.MinOccupancy = c.Float(0); len(c.Args) == 1 {
			return nil
		}
		return with(s, c.Args[1], stats.Format, s.editor.SetStatistics)
	}},
	"RT": {args: "i j items", help: "remove a transition", run: func(s *scriptRun, c hed.Command) error {
		return s.editor.RemoveTransition(c.Int(0), c.Int(1), c.Items)
	}},
	"SH": {help: "show the models and what they share", readOnly: true, run: show},
	"SK": {args: "kind", help: "set the parameter kind", run: func(s *scriptRun, c hed.Command) (err error) {
		s.editor.Set().FeatureKind, err = feature.ParseKind(c.Args[0])
		return err
	}},
	"SS": {args: "n", help: "split into n streams by the parameter kind", run: func(s *scriptRun, c hed.Command) error {
		return s.editor.SplitStreams(c.Int(0))
	}},
	"ST": {args: "trees", help: "save the questions and trees", readOnly: true, run: func(s *scriptRun, c hed.Command) error {
		s.write(c.Args[0], tree.Format, s.editor.Trees().Clone())
		return nil
	}},
	"SU": {args: "n width...", help: "split into streams of these widths", run: func(s *scriptRun, c hed.Command) error {
		widths := make([]int, c.Int(0))
		for i := range widths {
			widths[i] = c.Int(i + 1)
		}
		return s.editor.SplitStreamsAt(widths)
	}},
	"SW": {args: "stream width", help: "cut or extend a stream", run: func(s *scriptRun, c hed.Command) error {
		return s.editor.SetWidth(c.Int(0), c.Int(1))
	}},
	"TB": {args: "gain prefix items", help: "cluster by a decision tree and tie", run: func(s *scriptRun, c hed.Command) error {
		return s.clustered(s.editor.GrowTree(c.Float(0), c.Args[1], c.Items))
	}},
	"TC": {args: "distance prefix items", help: "cluster states by distance and tie them", run: func(s *scriptRun, c hed.Command) error {
		return s.clustered(s.editor.Cluster(1, c.Float(0), c.Args[1], c.Items))
	}},
	"TI": {args: "name items", help: "tie the items", run: func(s *scriptRun, c hed.Command) error {
		return s.editor.Tie(c.Args[0], c.Items)
	}},
	"TR": {args: "n", help: "set the trace level", readOnly: true, run: func(s *scriptRun, c hed.Command) error {
		s.Trace = c.Int(0)
		return nil
	}},
	"UT": {args: "items", help: "untie the items", run: func(s *scriptRun, c hed.Command) error { return s.editor.Untie(c.Items) }},
	"XF": {args: "file", help: "set the input transform", run: func(s *scriptRun, c hed.Command) (err error) {
		set := s.editor.Set()
		set.InputTransform, err = modelio.NewTransforms(s.Options(), set).InputTransform(c.Args[0])
		return err
	}},
}

func printCommands(env *cli.Env) {
	for _, name := range slices.Sorted(maps.Keys(commands)) {
		env.Printf("%s %-22s %s\n", name, commands[name].args, commands[name].help)
	}
}

// with reads a file and uses what it holds.
func with[T formats.Item](s *scriptRun, path, format string, use func(T) error) error {
	item, err := read[T](s, path, format)
	if err != nil {
		return err
	}
	if err := use(item); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (s *scriptRun) clustered(before, after int, err error) error {
	if err == nil {
		s.tracef(" Stats %d->%d [%.1f%%]\n", before, after, 100*float64(after)/float64(before))
	}
	return err
}

func setKind(s *scriptRun, c hed.Command) error {
	switch strings.ToUpper(c.Args[0]) {
	case "TIEDHS":
		return s.editor.SetPooled(s.poolName)
	case "PLAINHS", "SHAREDHS":
		return s.editor.SetPooled("")
	}
	return fmt.Errorf("the kind %s is not supported; expected TIEDHS, SHAREDHS or PLAINHS", c.Args[0])
}

func regressionClasses(s *scriptRun, c hed.Command) error {
	if c.Int(0) < 1 {
		return errors.New("expected at least 1 class")
	}
	t, err := s.editor.RegressionTree(c.Int(0), filepath.Base(c.Args[1]), c.Items)
	if err != nil {
		return err
	}
	if n := len(t.BaseClasses.Classes); n < c.Int(0) {
		s.Options().Warnf(c.Position, "few-classes", "there are Gaussians enough for only %d classes", n)
	}
	dir := cmp.Or(s.output.Dir, filepath.Dir(c.Args[1]))
	t.BaseClasses.Mask, s.classesMade = s.mask, true
	s.write(filepath.Join(dir, t.Name), mmf.AdaptationFormat, hmm.NewAdaptation(t))
	s.write(filepath.Join(dir, t.BaseClasses.Name), mmf.AdaptationFormat, hmm.NewAdaptation(t.BaseClasses))
	return nil
}

func show(s *scriptRun, _ hed.Command) error {
	for i, m := range s.editor.Set().Models {
		s.Printf("%d.Name: %s", i+1, m.Name)
		var part func(hmm.Macro)
		part = func(p hmm.Macro) {
			if name := p.Name(); name.Name != "" {
				s.Printf(" ~%c:%s", name.Type, name.Name)
			} else {
				p.Parts(part)
			}
		}
		hmm.MacroOf(m).Parts(part)
		s.Printf("\n")
	}
	return nil
}
