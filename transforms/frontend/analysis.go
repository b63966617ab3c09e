package frontend

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats/feature"
)

// Analysis holds the settings of HTK's front end; each field names its
// configuration variable. Start from [DefaultAnalysis].
type Analysis struct {
	Window, Shift float64 // WINDOWSIZE and TARGETRATE, in units of 100 ns
	Dither        float64 // ADDDITHER; the noise is the same on every run
	RemoveDC      bool    // ZMEANSOURCE
	PreEmphasis   float64 // PREEMCOEF
	Hamming       bool    // USEHAMMING

	DoubleFFT         bool    // DOUBLEFFT
	Power             bool    // USEPOWER
	Channels          int     // NUMCHANS
	Low, High         float64 // LOFREQ and HIFREQ, in Hz; negative for no limit
	Warp              float64 // WARPFREQ
	WarpLow, WarpHigh float64 // WARPLCUTOFF and WARPUCUTOFF, in Hz

	Order       int     // LPCORDER
	Compression float64 // COMPRESSFACT
	Cepstra     int     // NUMCEPS
	Lifter      int     // CEPLIFTER
	Scale       float64 // CEPSCALE

	RawEnergy       bool    // RAWENERGY
	NormaliseEnergy bool    // ENORMALISE
	EnergyScale     float64 // ESCALE
	SilenceFloor    float64 // SILFLOOR, in dB

	Regression Regression
}

// DefaultAnalysis returns HTK's defaults, with a frame every 10 ms.
func DefaultAnalysis() Analysis {
	return Analysis{
		Window: 256_000, Shift: 100_000, PreEmphasis: 0.97, Hamming: true,
		Channels: 20, Low: -1, High: -1, Warp: 1,
		Order: 12, Compression: 0.33, Cepstra: 12, Lifter: 22, Scale: 1,
		RawEnergy: true, NormaliseEnergy: true, EnergyScale: 0.1, SilenceFloor: 50,
		Regression: DefaultRegression(),
	}
}

// Limits far above real use, which keep a slip in a setting from exhausting memory.
const (
	maxWindow       = 1 << 18 // samples
	maxCoefficients = 1000
	maxRegression   = 100 // frames on each side
)

// validate checks the settings that a kind of features uses.
func (a Analysis) validate(kind feature.Kind) error {
	base := kind.Base()
	banked := base == feature.MFCC || base == feature.PLP || base == feature.FBank || base == feature.MelSpec
	predicted := base == feature.PLP || base == feature.LPC || base == feature.LPRefC || base == feature.LPCepstra
	cepstral := base == feature.MFCC || base == feature.PLP || base == feature.LPCepstra
	errs := []error{kind.Validate()}
	within := func(used bool, name string, v, low, high float64) {
		if used && !(v >= low && v <= high) {
			errs = append(errs, fmt.Errorf("%s: found %g, expected a value from %g to %g", name, v, low, high))
		}
	}
	within(true, "PREEMCOEF", a.PreEmphasis, 0, 1)
	within(banked, "NUMCHANS", float64(a.Channels), 2, maxCoefficients)
	within(banked, "WARPFREQ", a.Warp, 0.5, 2)
	within(predicted, "LPCORDER", float64(a.Order), 2, maxCoefficients)
	within(cepstral, "CEPLIFTER", float64(a.Lifter), 0, maxCoefficients)
	within(base == feature.MFCC, "NUMCEPS (at most NUMCHANS)", float64(a.Cepstra), 1, float64(a.Channels))
	within(cepstral && predicted, "NUMCEPS", float64(a.Cepstra), 1, maxCoefficients)
	within(base == feature.PLP, "COMPRESSFACT", a.Compression, 0.001, 1)
	switch {
	case !banked && !predicted || kind.Has(feature.VQ):
		errs = append(errs, fmt.Errorf("%s cannot be computed; MFCC, PLP, FBANK, MELSPEC, LPC, LPREFC and LPCEPSTRA can", kind))
	case kind.Has(feature.ZerothCoeff) && base != feature.MFCC && base != feature.PLP:
		errs = append(errs, fmt.Errorf("%s: only MFCC and PLP have C0", kind))
	}
	return errors.Join(errs...)
}
