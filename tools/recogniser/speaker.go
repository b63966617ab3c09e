package recogniser

import (
	"slices"
	"sync"

	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/mllr"
)

// Load loads an utterance into a decoder, with the models for its speaker.
func (r *Recogniser) Load(d *decode.Decoder, u *speech.Utterance) error {
	models := r.Models
	if r.Transforms != nil {
		adapted, err := r.Transforms(u)
		if err != nil {
			return err
		}
		if models, err = r.speakers.prepare(adapted); err != nil {
			return err
		}
	}
	features, err := u.Load()
	if err != nil {
		return err
	}
	return d.Load(models, features)
}

// speakerModels keeps the prepared models of the speakers whose utterances are in flight.
type speakerModels struct {
	mu      sync.Mutex
	adapted []*mllr.Adapted
	models  []*decode.Models
}

func (s *speakerModels) prepare(adapted *mllr.Adapted) (*decode.Models, error) {
	const kept = 4
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.Index(s.adapted, adapted); i >= 0 {
		return s.models[i], nil
	}
	models, err := decode.NewAdaptedModels(adapted)
	if err == nil {
		oldest := max(len(s.models)-kept+1, 0)
		s.adapted, s.models = append(s.adapted[oldest:], adapted), append(s.models[oldest:], models)
	}
	return models, err
}
