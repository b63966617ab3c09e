// Bench gives accentkit and the real toolkits the same work, and prints their times.
// Run it from the repository's root, on an idle machine.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kong"
)

type bench struct {
	Rows    []string `arg:"" optional:"" help:"Rows, or groups of them: speech, kaldi, drop-ins, tables, recipe, adapt, large and long. All by default."`
	Runs    int      `default:"3" help:"Take the median of this many runs."`
	NoPeer  bool     `help:"Time only accentkit."`
	Binary  string   `type:"existingfile" help:"Time this accentkit rather than building one."`
	Work    string   `type:"path" help:"Keep the inputs in this folder, for the next time."`
	Shared  string   `type:"existingdir" default:"../shared" help:"The folder of the test bed and the recognisers."`
	Audio   []string `type:"existingdir" help:"The folders of the whole corpora, for Kaldi's rows. Without them those take the 140 shared sentences."`
	LM      string   `name:"lm" type:"existingfile" help:"A large ARPA model, for the rows of that group."`
	Lexicon string   `type:"existingfile" help:"Its words in Kaldi's lexicon.txt, with the test bed's phones."`
	HTK     string   `name:"htk" env:"HTK_BIN" type:"path" help:"The folder of HTK's programs."`
	Kaldi   string   `env:"KALDI_BIN" type:"path" help:"The folder of Kaldi's programs. KALDI_RECIPE must name egs/wsj/s5."`

	root string
}

func main() {
	var b bench
	kong.Parse(&b, kong.Name("bench")).FatalIfErrorf(b.run())
}

func (b *bench) run() (err error) {
	chosen := rows()
	for _, name := range b.Rows {
		if !slices.ContainsFunc(chosen, func(r row) bool { return r.name == name || r.group == name }) {
			return fmt.Errorf("no row or group is named %q", name)
		}
	}
	if b.Runs < 1 || b.HTK == "" || b.Kaldi == "" {
		return errors.New("set HTK_BIN and KALDI_BIN, and give --runs of at least 1")
	}
	if b.Work == "" {
		if b.Work, err = os.MkdirTemp("", "accentkit-bench-"); err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(b.Work) }()
	}
	if b.root, err = os.Getwd(); err != nil {
		return err
	}
	if err := os.MkdirAll(b.Work, 0o750); err != nil {
		return err
	}
	if b.Binary == "" {
		b.Binary = filepath.Join(b.Work, "accentkit")
		if out, err := exec.Command("go", "build", "-o", b.Binary, "./tools/accentkit").CombinedOutput(); err != nil {
			return fmt.Errorf("building accentkit: %w\n%s", err, out)
		}
	}
	fmt.Println("work                peer (s)  ours (s)   ratio  floor  ours (MB)  word errors, the peer's and ours (%)")
	for _, r := range chosen {
		switch {
		case len(b.Rows) > 0 && !slices.Contains(b.Rows, r.name) && !slices.Contains(b.Rows, r.group):
		case r.group == "large" && (b.LM == "" || b.Lexicon == ""):
			fmt.Printf("%-18s not run: it needs --lm and --lexicon\n", r.name)
		default:
			if err := b.compare(r); err != nil {
				return fmt.Errorf("%s: %w", r.name, err)
			}
		}
	}
	return nil
}

// command runs a line in the work folder. Its first word is accentkit, a toolkit's program or a path.
func (b *bench) command(line string, cores int) *exec.Cmd {
	args := strings.Fields(line)
	for _, program := range []string{filepath.Join(b.HTK, args[0]), filepath.Join(b.Kaldi, args[0])} {
		if _, err := os.Stat(program); err == nil {
			args[0] = program
		}
	}
	switch args[0] {
	case "accentkit":
		args[0] = b.Binary
	case "step":
		args[0] = filepath.Join(b.root, "compat-tests", "bench", "steps.sh")
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Env = b.Work, append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores), fmt.Sprint("ACCENTKIT_JOBS=", cores), "OPENBLAS_NUM_THREADS=1",
		"ACCENTKIT="+b.Binary, "HTK_BIN="+b.HTK, "KALDI_BIN="+b.Kaldi, "SHARED="+b.Shared, "AUDIO="+strings.Join(b.Audio, " "), "LM="+b.LM, "LEXICON="+b.Lexicon)
	return cmd
}

func (b *bench) execute(line string, cores int, stdout io.Writer) (*os.ProcessState, error) {
	var stderr strings.Builder
	cmd := b.command(line, cores)
	cmd.Stdout, cmd.Stderr = stdout, &stderr
	if err := cmd.Run(); err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", line, err, stderr.String()[max(stderr.Len()-2000, 0):])
	}
	return cmd.ProcessState, nil
}

// side is the measurements of one program.
type side struct {
	line      string
	seconds   []float64
	megabytes int64
	errorRate string
}

// measure adds one time: the mean of as many runs as fill half a second.
func (b *bench) measure(r row, s *side) error {
	total, runs := 0.0, 0.0
	for ; total < 0.5; runs++ {
		start := time.Now()
		state, err := b.execute(s.line, max(r.wallCores, 1), nil)
		if err != nil {
			return err
		}
		if s.megabytes = max(s.megabytes, peakMegabytes(state)); r.wallCores > 0 {
			total += time.Since(start).Seconds()
		} else {
			total += (state.UserTime() + state.SystemTime()).Seconds()
		}
	}
	if s.seconds = append(s.seconds, total/runs); r.score == "" || s.errorRate != "" {
		return nil
	}
	var out strings.Builder
	var result struct{ WER float64 }
	if _, err := b.execute("accentkit score --json "+r.score, 1, &out); err != nil {
		return err
	}
	err := json.Unmarshal([]byte(out.String()), &result)
	s.errorRate = fmt.Sprintf("%.2f", result.WER)
	return err
}

// compare runs the two programs in turn, so that a change in the machine's speed touches both.
func (b *bench) compare(r row) error {
	if _, err := b.execute("step inputs "+r.group, 2, nil); err != nil {
		return err
	}
	peer, ours := &side{line: r.peer}, &side{line: r.ours}
	if r.ours == "" {
		ours.line = "accentkit " + r.peer
	}
	for range b.Runs {
		for _, s := range []*side{peer, ours} {
			if s == peer && (b.NoPeer || r.peer == "") {
				continue
			}
			if err := b.measure(r, s); err != nil {
				return err
			}
		}
	}
	median := func(s *side) float64 { return slices.Sorted(slices.Values(s.seconds))[len(s.seconds)/2] }
	theirs, ratio, floor := "-", "-", "-"
	if peer.seconds != nil {
		theirs, ratio = fmt.Sprintf("%.3f", median(peer)), fmt.Sprintf("%.1f", median(peer)/median(ours))
	}
	if r.floor > 0 {
		floor = fmt.Sprint(r.floor)
	}
	fmt.Printf("%-18s %9s %9.3f %7s %6s %10d  %s %s\n", r.name, theirs, median(ours), ratio, floor, ours.megabytes, peer.errorRate, ours.errorRate)
	return nil
}
