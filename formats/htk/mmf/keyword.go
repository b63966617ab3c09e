package mmf

import "github.com/accentkit/accentkit/formats/hmm"

// keyword is a word in angle brackets; its value is its code in binary files.
type keyword int

const (
	kBeginHMM     keyword = 0
	kEndHMM       keyword = 2
	kNumMixes     keyword = 3
	kNumStates    keyword = 4
	kStreamInfo   keyword = 5
	kVecSize      keyword = 6
	kNullD        keyword = 7 // the other kinds of duration follow in the order of hmm.DurationKind
	kGenD         keyword = 11
	kDiagC        keyword = 12
	kFullC        keyword = 13
	kXformC       keyword = 14
	kState        keyword = 15
	kTMix         keyword = 16
	kMixture      keyword = 17
	kStream       keyword = 18
	kSWeights     keyword = 19
	kMean         keyword = 20
	kVariance     keyword = 21
	kInvCovar     keyword = 22
	kXform        keyword = 23
	kGConst       keyword = 24
	kDuration     keyword = 25
	kInvDiagC     keyword = 26
	kTransP       keyword = 27
	kDProb        keyword = 28
	kLLTC         keyword = 29
	kLLTCovar     keyword = 30
	kProjSize     keyword = 31
	kXformKind    keyword = 90
	kParentXform  keyword = 91
	kNumXforms    keyword = 92
	kXformSet     keyword = 93
	kLinXform     keyword = 94
	kOffset       keyword = 95
	kBias         keyword = 96
	kLogDet       keyword = 97
	kBlockInfo    keyword = 98
	kBlock        keyword = 99
	kBaseClass    keyword = 100
	kClass        keyword = 101
	kXformWgtSet  keyword = 102
	kClassXform   keyword = 103
	kMMFIDMask    keyword = 104
	kParameters   keyword = 105
	kNumClasses   keyword = 106
	kAdaptKind    keyword = 107
	kPreQual      keyword = 108
	kInputXform   keyword = 109
	kRClass       keyword = 110
	kNode         keyword = 112
	kTNode        keyword = 113
	kHMMSetID     keyword = 119
	kFeatureKind  keyword = 256 // this and the rest have no code
	kMacro        keyword = 257
	kEnd          keyword = 258
	kUnrecognised keyword = 259
)

var spellings = [256]string{
	kBeginHMM: "BEGINHMM", kEndHMM: "ENDHMM", kNumMixes: "NUMMIXES", kNumStates: "NUMSTATES",
	kStreamInfo: "STREAMINFO", kVecSize: "VECSIZE",
	kNullD: "NULLD", kNullD + 1: "POISSOND", kNullD + 2: "GAMMAD", kNullD + 3: "RELD", kGenD: "GEND",
	kDiagC: "DIAGC", kFullC: "FULLC", kXformC: "XFORMC", kInvDiagC: "INVDIAGC", kLLTC: "LLTC",
	kState: "STATE", kTMix: "TMIX", kMixture: "MIXTURE", kStream: "STREAM", kSWeights: "SWEIGHTS",
	kMean: "MEAN", kVariance: "VARIANCE", kInvCovar: "INVCOVAR", kXform: "XFORM", kGConst: "GCONST",
	kDuration: "DURATION", kTransP: "TRANSP", kDProb: "DPROB", kLLTCovar: "LLTCOVAR", kProjSize: "PROJSIZE",
	kXformKind: "XFORMKIND", kParentXform: "PARENTXFORM", kNumXforms: "NUMXFORMS", kXformSet: "XFORMSET",
	kLinXform: "LINXFORM", kOffset: "OFFSET", kBias: "BIAS", kLogDet: "LOGDET", kBlockInfo: "BLOCKINFO",
	kBlock: "BLOCK", kBaseClass: "BASECLASS", kClass: "CLASS", kXformWgtSet: "XFORMWGTSET",
	kClassXform: "CLASSXFORM", kMMFIDMask: "MMFIDMASK", kParameters: "PARAMETERS", kNumClasses: "NUMCLASSES",
	kAdaptKind: "ADAPTKIND", kPreQual: "PREQUAL", kInputXform: "INPUTXFORM", kRClass: "RCLASS",
	kNode: "NODE", kTNode: "TNODE", kHMMSetID: "HMMSETID",
}

var keywords = func() map[string]keyword {
	m := map[string]keyword{"BASECLASSES": kBaseClass} // as the HTK Book spells it
	for k, s := range spellings {
		if s != "" {
			m[s] = keyword(k)
		}
	}
	return m
}()

func (k keyword) String() string { return "<" + spellings[k] + ">" }

var covarianceKeywords = []keyword{
	hmm.Diagonal: kDiagC, hmm.InverseDiagonal: kInvDiagC, hmm.Full: kFullC, hmm.Cholesky: kLLTC, hmm.Transformed: kXformC,
}

// bodyKeywords open the definitions of the macros that are vectors or matrices.
var bodyKeywords = [128]keyword{
	hmm.MeanMacro: kMean, hmm.VarianceMacro: kVariance, hmm.WeightsMacro: kSWeights, hmm.DurationMacro: kDuration,
	hmm.BiasMacro: kBias, hmm.InverseMacro: kInvCovar, hmm.CholeskyMacro: kLLTCovar, hmm.MatrixMacro: kXform,
}
