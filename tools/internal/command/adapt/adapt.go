package adapt

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/accentkit/accentkit/formats/summary"
	"github.com/accentkit/accentkit/internal/shell"
	library "github.com/accentkit/accentkit/tools/adapt"
	"github.com/accentkit/accentkit/tools/adapt/queue"
	"github.com/accentkit/accentkit/tools/adapt/report"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
)

type adaptCommand struct {
	Model   flags.Model   `embed:""`
	Lexicon flags.Lexicon `embed:""`
	Grammar flags.Grammar `embed:""`
	Data    flags.Data    `embed:""`
	Dev     flags.Dev     `embed:""`

	NativeSpeech      string `group:"Data" placeholder:"PATH" help:"Native speech that the result must still recognise. If there is enough, it is learnt from too."`
	NativeTranscripts string `group:"Data" placeholder:"FILE" help:"Transcripts of --native-speech."`
	NativeSpeakers    string `group:"Data" placeholder:"FILE" help:"Speakers of --native-speech."`
	SamePrompts       bool   `group:"Data" help:"The speakers will always read the texts of --speech, so measure on those texts."`
	PhoneSet          string `group:"Recogniser" placeholder:"NAME|FILE" help:"The phone set, if it is not detected; see 'accentkit map'."`

	Source         flags.Source `embed:"" group:"First language"`
	Map            string       `group:"First language" placeholder:"FILE" help:"A phone map, in place of one counted from the speech or made from IPA features."`
	SourcePhoneSet string       `group:"First language" placeholder:"NAME|FILE" help:"The source's phone set, if it is not detected."`

	Output       string   `short:"o" placeholder:"DIR" help:"The folder for the adapted recogniser and the report."`
	Methods      []string `placeholder:"NAME" help:"Try only these of the methods above."`
	NativeLoss   float64  `default:"3" placeholder:"PERCENT" help:"How much errors on --native-speech may rise, relative to the original's."`
	MaxSlowdown  float64  `placeholder:"TIMES" help:"How many times as long as the original the result may take to decode; no limit by default."`
	SkipUnusable bool     `help:"Leave out utterances that fail the check of the inputs, in place of stopping."`

	Cmd          string `group:"Cluster" xor:"queue" placeholder:"SCRIPT" help:"Run shards through Kaldi's run.pl, queue.pl or slurm.pl, with its options."`
	Slurm        bool   `group:"Cluster" xor:"queue" help:"Submit shards as Slurm job arrays."`
	SlurmOptions string `group:"Cluster" placeholder:"OPTIONS" help:"Further options for sbatch, such as '--partition=short --mem=2G'."`
	Shards       int    `group:"Cluster" default:"8" placeholder:"N" help:"Into how many shards each pass over the speech is divided."`
	Retries      int    `group:"Cluster" default:"2" placeholder:"N" help:"How often a failed or lost shard is repeated."`

	// The queue runs this same command, with these two flags, for each shard.
	Task  string      `hidden:"" and:"shard"`
	Shard flags.Shard `hidden:"" and:"shard"`
}

func (c *adaptCommand) Run(env *cli.Env) error {
	if c.Task != "" {
		return library.RunShard(env.Context, c.Task, c.Shard.Index, c.Shard.Count, flags.Options(env))
	}
	if c.Output == "" {
		return cli.Usagef("name the output folder with -o")
	}
	opts := library.Options{
		Dir: c.Output, Methods: c.Methods, NativeLoss: c.NativeLoss, SkipUnusable: c.SkipUnusable,
		MaxSlowdown: c.MaxSlowdown, SamePrompts: c.SamePrompts,
		PhoneSet: c.PhoneSet, SourcePhoneSet: c.SourcePhoneSet, PhoneMap: c.Map,
		Progress: func(line string) { env.Notef("%s", cli.AsFlags(line)) },
		Command:  func(r library.Result) summary.Command { return ownCommand(env, r) },
	}
	var err error
	if opts.Cluster, err = c.cluster(env); err != nil {
		return err
	}
	if len(c.Source.Source) > 0 {
		if opts.Source, err = c.Source.Load(env); err != nil {
			return err
		}
	}
	r, err := c.Model.Open(env, c.Lexicon)
	if err != nil {
		return err
	}
	result, err := library.Run(env.Context, r, library.Data{
		Accented: speech.Files(c.Data), Dev: c.Dev.Files(), Grammar: recogniser.GrammarFiles(c.Grammar),
		Native: speech.Files{Speech: c.NativeSpeech, Transcripts: c.NativeTranscripts, Speakers: c.NativeSpeakers},
	}, opts)
	if err == nil {
		printSummary(env, result)
	}
	return err
}

func (c *adaptCommand) cluster(env *cli.Env) (*library.Cluster, error) {
	switch {
	case c.Shards < 1 || c.Retries < 0:
		return nil, cli.Usagef("--shards must be positive and --retries not negative")
	case c.SlurmOptions != "" && !c.Slurm:
		return nil, cli.Usagef("--slurm-options needs --slurm")
	case !c.Slurm && c.Cmd == "":
		return nil, nil
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cluster := &library.Cluster{
		Dispatcher: queue.Dispatcher{Retries: c.Retries, Grace: 10 * time.Second, Warnf: env.Warnf}, Shards: c.Shards,
		Worker: func(task string) []string { return []string{self, "adapt", "--jobs", "1", "--task", task, "--shard"} },
	}
	if c.Slurm {
		cluster.Queue = queue.Slurm(strings.Fields(c.SlurmOptions))
		_, err := exec.LookPath("sbatch")
		return cluster, err
	}
	script := queue.KaldiScript(strings.Fields(c.Cmd))
	cluster.Queue = script
	return cluster, script.Check(c.Output)
}

// ownCommand decodes with the result, and needs accentkit alone.
func ownCommand(env *cli.Env, r library.Result) summary.Command {
	in := func(name string) string { return filepath.Join(r.Dir, name) }
	number := func(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }
	if r.LM+r.Network == "" {
		r.LM = "LM.arpa"
	}
	system := shell.Line{}.With("--model", r.Files.Model...).With("--hmmlist", r.Files.HMMList).With("--trees", r.Files.Trees).
		With("--config", r.Files.Config...).With("--kaldi-bin", r.Files.KaldiBin).With("--scores", r.Files.Scores).With("--speech", cmp.Or(r.Speech.Speech, "SPEECH.scp")).With("--speakers", r.Speech.Speakers)
	if env.AllowCommands {
		system = append(system, "--allow-commands")
	}
	recognise := slices.Concat(shell.Line{"accentkit", "recognise"}, system).With("--lexicon", r.Files.Lexicon).
		With("--boundary", r.Files.Boundary).With("--silence", r.Files.Silence).With("--lm", r.LM).With("--network", r.Network).
		With("--lm-scale", number(r.Search.Scale)).With("--word-penalty", number(r.Search.Penalty)).
		With("--beam", number(r.Search.Beam)).With("--pron-scale", number(r.Search.PronunciationScale))
	if r.Search.MaxActive > 0 {
		recognise = recognise.With("--max-active", strconv.Itoa(r.Search.MaxActive))
	}
	lines := []shell.Line{recognise.With("-o", in("recognised.mlf"))}
	if r.Rescorer != "" {
		lines = []shell.Line{
			recognise.With("--lattices", in("lattices")).With("-o", in("first-pass.mlf")),
			slices.Concat(shell.Line{"accentkit", "nbest", "rescore", in("lattices"), "--best"}, system).
				With("--rescorer", r.Rescorer).With("-o", in("recognised.mlf")),
		}
	}
	return summary.Command{Purpose: "Decode with:", Line: shell.And(lines...)}
}

// printSummary ends with the error rates and the command that decodes.
func printSummary(env *cli.Env, s *summary.Summary) {
	for _, note := range s.Notes {
		env.Printf("Note: %s\n", note)
	}
	for _, step := range s.Steps {
		env.Printf("Kept %s: %s\n", step.Method, step.Description)
	}
	env.Printf("Wrote %s\n", strings.Join(s.Files, " "))
	last := len(s.Commands) - 1
	for _, command := range s.Commands[:last] {
		env.Printf("%s\n  %s\n", command.Purpose, command.Line)
	}
	env.Printf("\n%s\n", s.Verdict)
	if s.Measured && s.Changed {
		env.Printf("%s\n", report.Cost(s))
	}
	if s.Measured && s.Before.NativeWER != nil {
		env.Printf("Native word error rate: %.1f%% before, %.1f%% after\n", *s.Before.NativeWER, *s.After.NativeWER)
	}
	if s.Measured {
		env.Printf("Word error rate: %.1f%% before, %.1f%% after\n", s.Before.WER, s.After.WER)
	}
	env.Printf("%s\n  %s\n", s.Commands[last].Purpose, s.Commands[last].Line)
}
