package adapt

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// role is one of the sets of speech: its field of [Data], and its name in plain words.
type role struct{ field, name string }

var (
	accentedRole = role{"adapt.Data.Accented", "the accented speech"}
	devRole      = role{"adapt.Data.Dev", "the tuning speech"}
	nativeRole   = role{"adapt.Data.Native", "the native speech"}
)

// readSpeech stores the features of a set of speech. It stops at faults unless told to skip them.
func (a *run) readSpeech(files speech.Files, of role) (excerpts, error) {
	r, compiler, err := a.open(a.inputs.Original)
	if err != nil {
		return nil, err
	}
	corpus, err := r.OpenSpeech(a.ctx, files)
	if err != nil {
		return nil, err
	}
	transcribed := corpus.Transcribed()
	switch {
	case transcribed:
		if err = corpus.NeedTranscripts(); err == nil {
			err = r.CountUnknown(corpus, compiler)
		}
	case of != accentedRole:
		err = option.Errorf("%s.Transcripts is missing", of.field)
	case a.ownGrammar.IsZero():
		err = option.Errorf("%s.Transcripts is missing; to learn from the speech without them, give recogniser.GrammarFiles.LM", of.field)
	default:
		a.inputs.Grammar, compiler = a.ownGrammar, nil
	}
	if err != nil {
		return nil, err
	}
	if n := r.System().Network; n != nil {
		if corpus, err = n.Inputs(a.ctx, corpus, r.Options().Jobs); err != nil {
			return nil, err
		}
	}
	usable, faults, err := a.survey(r, compiler, corpus, "checking "+of.name)
	if err != nil {
		return nil, err
	}
	var reasons []error
	for _, o := range faults {
		a.unusable[o.name], reasons = true, append(reasons, o.err)
	}
	a.listFaults(reasons)
	switch {
	case len(usable) == 0:
		return nil, fmt.Errorf("%s.Speech holds no utterance that can be used", of.field)
	case len(faults) > 0 && !a.opts.SkipUnusable:
		return nil, fmt.Errorf("%d of %d utterances of %s.Speech cannot be used; mend them, or leave them out with adapt.Options.SkipUnusable",
			len(faults), len(faults)+len(usable), of.field)
	case len(faults) > 0:
		a.note(fmt.Sprintf("%d utterances of %s could not be used.", len(faults), of.name))
	}
	if !transcribed {
		return usable, nil
	}
	return a.normalised(a.inputs.Original, usable, grammar{})
}

type fault struct {
	name string
	err  error
}

// survey reads a corpus once into a feature file, which it names by its content.
func (w *worker) survey(r *recogniser.Recogniser, compiler *decode.Compiler, corpus *speech.Corpus, stage string) (usable excerpts, faults []fault, _ error) {
	type analysed struct {
		excerpt
		raw []byte
	}
	out := formats.CreateFile(filepath.Join(w.store.Dir, "new.features"), formats.Options{})
	defer out.Abort()
	var digests []cache.Key
	var offset int64
	for o, err := range recogniser.Each(w.ctx, r.Options(), stage, corpus, func(d *decode.Decoder, u *speech.Utterance) (e analysed, err error) {
		var m *feature.Matrix
		if e.Labels, m, err = inspect(d, r, compiler, u); err != nil {
			return e, err
		}
		e.raw, err = binary.Append(nil, binary.LittleEndian, m.Values)
		e.Name, e.Speaker, e.Digest = u.Name, u.Speaker, cache.KeyOf(sha256.Sum256(e.raw))
		if r.System().SpeakerAdaptive {
			e.Voice = stage + " " + cmp.Or(u.Speaker, u.Name) // two sets may use one name
		}
		e.Frames, e.Dim, e.Kind, e.Period = m.Frames(), m.Dim, m.Kind, cmp.Or(m.Period, int64(transcript.Second/100))
		return e, err
	}) {
		if err != nil {
			return nil, nil, err
		} else if o.Err != nil {
			faults = append(faults, fault{o.Utterance.Name, o.Err})
			continue
		}
		out.Write(o.Value.raw)
		o.Value.Offset, offset = offset, offset+int64(len(o.Value.raw)/4)
		usable, digests = append(usable, o.Value.excerpt), append(digests, o.Value.Digest)
	}
	file := cache.Ref[[]float32]{Key: cache.KeyOf(digests), Ext: "features"}
	for i := range usable {
		usable[i].File = file
	}
	if err := out.Commit(); err != nil {
		return nil, nil, err
	}
	return usable, faults, os.Rename(out.Name, file.Path(w.store))
}

// inspect returns an utterance's words and features, if the recogniser can take both. Without a compiler it has no words.
func inspect(d *decode.Decoder, r *recogniser.Recogniser, compiler *decode.Compiler, u *speech.Utterance) (words []string, _ *feature.Matrix, err error) {
	if compiler != nil {
		if _, err = u.Graph(compiler); err == nil {
			words, err = u.Words()
		}
	}
	if err != nil {
		return nil, nil, err
	}
	features, err := u.Load()
	if err == nil && r.System().Network == nil {
		err = d.Load(r.Models, features)
	}
	return words, features, err
}

func (a *run) listFaults(faults []error) {
	const shown = 20 // `accentkit check` gives them all
	for _, fault := range faults[:min(len(faults), shown)] {
		a.report(fault.Error())
	}
	if more := len(faults) - shown; more > 0 {
		a.report(fmt.Sprintf("and %d more", more))
	}
}
