package speech

import (
	"sync"
	"sync/atomic"

	"github.com/accentkit/accentkit/formats/feature"
)

// mostKept is the number of values in about 14 hours of MFCCs.
const mostKept = 64 << 20

// keptFeatures holds the analysis of an utterance of a corpus folder. A Kaldi model would
// otherwise repeat it for the speaker's mean, the first pass and the last.
type keptFeatures struct {
	mu       sync.Mutex
	features *feature.Matrix
}

// keeper is what the utterances of a folder share.
type keeper struct {
	values atomic.Int64 // how many have been offered
	next   atomic.Int64 // the first utterance that nobody has begun
}

// readAnalysed is like Read, but gives features that were kept, if the model is one that needs them again.
func (u *Utterance) readAnalysed() (Data, error) {
	s := u.source
	if u.part == nil || s.opts.Dim == 0 || s.opts.Kind != feature.User {
		return u.Read()
	}
	kept := &u.part.kept
	kept.mu.Lock()
	defer kept.mu.Unlock()
	if kept.features != nil {
		return Data{Features: kept.features}, nil
	}
	d, err := u.Read()
	if err != nil {
		return d, err
	}
	m, err := s.features(d)
	if d.buffers != nil {
		s.spare.Put(d.buffers)
	}
	if err == nil && s.folder.values.Add(int64(len(m.Values))) <= mostKept {
		kept.features = m
	}
	return Data{Features: m}, u.wrap(err)
}

// analyseAhead shares the analysis among the goroutines that would otherwise wait for the speakers' means.
func (f *corpusFolder) analyseAhead() {
	for f.values.Load() < mostKept {
		i := int(f.next.Add(1)) - 1
		if i >= len(f.utterances) {
			return
		}
		_, _ = f.utterances[i].readAnalysed() // its own Load reports a failure
	}
}
