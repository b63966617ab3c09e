package adapt

import (
	"errors"
	"fmt"
	"math"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
)

var finetuneMethod = method{
	name: "finetune", help: "trains a neural chain model further, on its own alignments",
	needs: needSpeech, serves: networks, stage: training, replacesModels: true,
	candidates: func(s situation, _ recipe) []recipe { return []recipe{{scheduleFor(s)}} },
}

// scheduleFor changes the less, the less speech there is. On the test bed five minutes did harm at
// the rate that suits half an hour, and less harm where only the lower layers moved.
func scheduleFor(s situation) finetune {
	const hoursHeard, fewest, most = 12, 4, 12
	seconds := s.Seconds + s.NativeSeconds
	f := finetune{Passes: min(max(int(hoursHeard*3600/seconds), fewest), most)}
	f.Rate = min(max(math.Round(3*math.Pow(seconds/300, 0.65)), 1), 10) / 10000
	if s.scarce() {
		f.Frozen = 0.5
	}
	return f
}

// lastPasses let a network hear the speech that was held out, for much less than a second training.
var lastPasses = finetune{Passes: 3, Rate: 0.0004}

type finetune driver.Schedule

func (finetune) method() string { return "finetune" }

func (f finetune) String() string {
	if f.Frozen > 0 {
		return fmt.Sprintf("finetune(%g×%d, lower layers)", f.Rate, f.Passes)
	}
	return fmt.Sprintf("finetune(%g×%d)", f.Rate, f.Passes)
}

func (f finetune) describe() string {
	layers := "all layers"
	if f.Frozen > 0 {
		layers = fmt.Sprintf("the lower %.0f%% of the layers", 100*(1-f.Frozen))
	}
	return fmt.Sprintf("%d passes of lattice-free MMI training of %s, with a learning rate that falls from %g.", f.Passes, layers, f.Rate)
}

func (f finetune) build(b *builder) (system, error) {
	s, all := b.From, b.Speech
	if f.Passes == 0 { // a blend needs speech only for its batch normalisation
		const enoughForStatistics = 20 * 60
		all = all.thinned(enoughForStatistics)
	}
	found, err := b.findings(s.acoustic(), all, alignTask{})
	if err != nil {
		return s, err
	}
	t := trainTask{Schedule: driver.Schedule(f)}
	var aligned excerpts
	for i, f := range found {
		if !f.Failed {
			aligned, t.Phones = append(aligned, all[i]), append(t.Phones, f.Alignment.Timed)
		}
	}
	r, err := b.perform(job{s.acoustic(), aligned, t})
	if err == nil && r.Weights == nil {
		err = unsuitedError{driver.ErrTooLittleSpeech}
	}
	if err == nil {
		s.Weights, err = keep(b, "weights", r.Weights)
	}
	return s, err
}

// trainTask trains a network. It cannot be divided.
type trainTask struct {
	driver.Schedule
	// Phones has those of each excerpt.
	Phones [][]driver.Phone
}

func (t trainTask) run(w *worker, s system, all excerpts) (found result, err error) {
	r, err := w.original(s)
	if err != nil {
		return found, err
	}
	training := driver.Training{Schedule: t.Schedule, Progress: progressOf(r, "training the network")}
	if training.From, err = w.weights(s); err != nil {
		return found, err
	}
	for i, e := range all {
		training.Speech = append(training.Speech, driver.Aligned{Load: func() (*feature.Matrix, error) { return e.load(w.store) }, Phones: t.Phones[i]})
	}
	if found.Weights, err = r.System().Network.Train(w.ctx, training); errors.Is(err, driver.ErrTooLittleSpeech) {
		err = nil
	}
	return found, err
}
