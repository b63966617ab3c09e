package speech

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// settings are what an HTK configuration says about speech.
type settings struct {
	target   feature.Kind
	analysis frontend.Analysis
	// analysed says whether the configuration describes an analysis at all.
	analysed bool
	sized    bool // it gives the number of coefficients

	format     string
	period     float64 // SOURCERATE, or 0
	resample   float64 // in Hz, or 0
	headerSize int
	bigEndian  bool
	channel    int // from 0; -1 mixes them
	// audioErr holds faults in settings that bear on audio only.
	audioErr error

	filters map[formats.Kind]formats.Filter
	stored  formats.Kind // what the files are said to hold, which chooses their filter

	means, variances sideFiles
	globalVariance   string
}

func readSettings(opts Options) (*settings, error) {
	scope := opts.Config.For("HPARM")
	s := &settings{target: feature.Anon, analysis: frontend.DefaultAnalysis()}
	if setting, ok := scope.Lookup("TARGETKIND"); ok {
		kind, err := feature.ParseKind(setting.Value)
		if err = cmp.Or(err, kind.Validate()); err != nil {
			return nil, setting.Position.Errorf("TARGETKIND: %w", err)
		}
		s.target = kind.Plain()
	}
	s.readAnalysis(scope)
	s.means, s.variances = readSideFiles(scope, "CMEAN"), readSideFiles(scope, "VARSCALE")
	s.globalVariance = scope.String("VARSCALEFN", "")
	shell := opts.Config.For("HSHELL")
	s.filters, _ = opts.Config.Filters()
	shell.Refuse("EXTENDFILENAMES", "T")
	s.audioErr, s.stored = s.readAudio(opts), feature.DataKind
	if s.format != "HTK" || strings.EqualFold(scope.String("SOURCEKIND", ""), "WAVEFORM") {
		s.stored = audio.DataKind
	}
	return s, errors.Join(scope.Err(), shell.Err())
}

func (s *settings) readAnalysis(scope *config.Scope) {
	a := &s.analysis
	a.Window, a.Shift = scope.Float("WINDOWSIZE", a.Window), scope.Float("TARGETRATE", a.Shift)
	a.Dither, a.RemoveDC = scope.Float("ADDDITHER", a.Dither), scope.Bool("ZMEANSOURCE", a.RemoveDC)
	a.PreEmphasis, a.Hamming = scope.Float("PREEMCOEF", a.PreEmphasis), scope.Bool("USEHAMMING", a.Hamming)
	a.DoubleFFT, a.Power = scope.Bool("DOUBLEFFT", a.DoubleFFT), scope.Bool("USEPOWER", a.Power)
	a.Channels, a.Low, a.High = scope.Int("NUMCHANS", a.Channels), scope.Float("LOFREQ", a.Low), scope.Float("HIFREQ", a.High)
	a.Warp, a.WarpLow, a.WarpHigh = scope.Float("WARPFREQ", a.Warp), scope.Float("WARPLCUTOFF", 0), scope.Float("WARPUCUTOFF", 0)
	a.Order, a.Compression = scope.Int("LPCORDER", a.Order), scope.Float("COMPRESSFACT", a.Compression)
	a.Cepstra, a.Lifter, a.Scale = scope.Int("NUMCEPS", a.Cepstra), scope.Int("CEPLIFTER", a.Lifter), scope.Float("CEPSCALE", a.Scale)
	a.RawEnergy, a.NormaliseEnergy = scope.Bool("RAWENERGY", a.RawEnergy), scope.Bool("ENORMALISE", a.NormaliseEnergy)
	a.EnergyScale, a.SilenceFloor = scope.Float("ESCALE", a.EnergyScale), scope.Float("SILFLOOR", a.SilenceFloor)
	a.Regression.Simple = scope.Bool("SIMPLEDIFFS", false)
	for i, name := range []string{"DELTAWINDOW", "ACCWINDOW", "THIRDWINDOW"} {
		a.Regression.Windows[i] = scope.Int(name, a.Regression.Windows[i])
	}
	has := func(name string) bool { _, ok := scope.Lookup(name); return ok }
	s.analysed, s.sized = has("TARGETRATE"), has("NUMCEPS") || has("NUMCHANS") || has("LPCORDER")
}

// sourceFormats are the values of SOURCEFORMAT that can be read.
var sourceFormats = []string{"HTK", "WAV", "WAVE", "NIST", "FLAC", "MP3", "TIMIT", "NOHEAD", "ALIEN", "SCRIBE"}

func (s *settings) readAudio(opts Options) error {
	scope := opts.Config.For("HWAVE", "HPARM")
	s.format = strings.ToUpper(cmp.Or(opts.Format, scope.String("SOURCEFORMAT", "HTK")))
	s.period, s.resample = scope.Float("SOURCERATE", 0), scope.Float("RESAMPLE", 0)
	s.headerSize = scope.Int("HEADERSIZE", -1)
	s.bigEndian = scope.String("BYTEORDER", "VAX") != "VAX"
	scope.Refuse("USESILDET", "F")
	var err error
	mode := strings.ToUpper(scope.String("STEREOMODE", os.Getenv("STEREOMODE")))
	if s.channel = slices.Index([]string{"LEFT", "RIGHT"}, mode); s.channel < 0 && mode != "" {
		err = fmt.Errorf("STEREOMODE: found %q, expected LEFT or RIGHT", mode)
	}
	if s.period < 0 || s.resample < 0 {
		err = errors.New("SOURCERATE and RESAMPLE must not be negative")
	}
	return errors.Join(err, scope.Err())
}
