package train

import (
	"errors"
	"iter"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/train"
)

// channel returns a configuration in which the settings of HPARM1 or HPARM2
// are those of the front end.
func channel(conf *config.Config, module string) *config.Config {
	result := &config.Config{}
	for _, s := range conf.Settings {
		result.Set(s)
	}
	for _, s := range conf.Settings {
		if s.Module == module {
			s.Module = "HPARM"
			result.Set(s)
		}
	}
	return result
}

func (e *embedded) retrainedKind() (feature.Kind, error) {
	setting, ok := channel(e.call.Config, "HPARM2").For("HPARM").Lookup("TARGETKIND")
	if !ok {
		return 0, errors.New("-r needs the setting HPARM2: TARGETKIND, the kind of the new features")
	}
	kind, err := feature.ParseKind(setting.Value)
	if err != nil {
		return 0, setting.Position.Errorf("%w", err)
	}
	return kind, nil
}

// gatherPairs is single-pass retraining.
func (e *embedded) gatherPairs(sums *train.Statistics) error {
	var files [2][]string
	for i, name := range e.call.Args[1:] {
		files[i%2] = append(files[i%2], name)
	}
	if len(files[0]) != len(files[1]) {
		return cli.Usagef("-r takes files in pairs, but found %d", len(e.call.Args)-1)
	}
	if _, err := e.retrainedKind(); err != nil {
		return err
	}
	old, err := e.speech(e.call, channel(e.call.Config, "HPARM1"), files[0], e.set)
	if err != nil {
		return err
	}
	fresh, err := e.speech(e.call, channel(e.call.Config, "HPARM2"), files[1], nil)
	if err != nil {
		return err
	}
	next, stop := iter.Pull2(fresh.All())
	defer stop()
	pairs := func(yield func([2]*speech.Utterance, error) bool) {
		for first, err := range old.All() {
			second, errSecond, _ := next()
			if !yield([2]*speech.Utterance{first, second}, errors.Join(err, errSecond)) {
				return
			}
		}
	}
	load := func(pair [2]*speech.Utterance) (train.Utterance, error) {
		u, err := e.loadForModels(pair[0])
		if err == nil {
			u.Replacement, err = pair[1].Load()
		}
		return u, err
	}
	return e.run(sums, old.Len(), parallel.Map(pairs, e.call.Jobs, parallel.Stateless(load)))
}
