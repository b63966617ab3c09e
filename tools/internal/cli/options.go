package cli

import "strings"

// AsFlags rewrites a library's message, which names options by their Go fields,
// for the command line.
func AsFlags(message string) string { return flagNames.Replace(message) }

// A name that begins another comes after it.
var flagNames = strings.NewReplacer(
	"recogniser.Files.Model", "--model",
	"recogniser.Files.HMMList", "--hmmlist",
	"recogniser.Files.Trees", "--trees",
	"recogniser.Files.Tree", "--tree",
	"recogniser.Files.Phones", "--phone-table",
	"recogniser.Files.KaldiBin", "--kaldi-bin",
	"recogniser.Files.Extractor", "--extractor",
	"recogniser.Files.Scores", "--scores",
	"recogniser.Files.Lexicon", "--lexicon",
	"speech.Files.Speech", "--speech",
	"speech.Files.Transcripts", "--transcripts",
	"speech.Files.Speakers", "--speakers",
	"recogniser.GrammarFiles.LM", "--lm",
	"recogniser.GrammarFiles.Network", "--network",
	"adapt.Data.Accented.Speech", "--speech",
	"adapt.Data.Accented.Transcripts", "--transcripts",
	"adapt.Data.Dev.Speech", "--dev-speech",
	"adapt.Data.Dev.Transcripts", "--dev-transcripts",
	"adapt.Data.Native.Speech", "--native-speech",
	"adapt.Data.Native.Transcripts", "--native-transcripts",
	"check.Options.Fix", "--fix",
	"formats.Options.Encoding", "--encoding",
	"formats.Options.Format = ", "--from ",
	"formats.Options.Format", "--from",
	"formats.Options.Settings[positions] = ", "--positions ",
	"formats.Options.Settings[strip-stress]", "--strip-stress",
	"formats.Options.Settings[words]", "--words",
	"adapt.Options.Dir", "-o",
	"adapt.Options.MaxSlowdown", "--max-slowdown",
	"adapt.Options.SamePrompts", "--same-prompts",
	"adapt.Options.Methods", "--methods",
	"adapt.Options.NativeLoss", "--native-loss",
	"adapt.Options.PhoneMap", "--map",
	"adapt.Options.PhoneSet", "--phone-set",
	"adapt.Options.SkipUnusable", "--skip-unusable",
	"adapt.Options.SourcePhoneSet", "--source-phone-set",
	"adapt.Options.Source", "--source",
)
