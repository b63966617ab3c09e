// Bench gives accentkit and real HTK the same work, and prints their CPU times on
// one core. Run it from the repository's root, with HTK's programs in HTK_BIN and
// the test bed in ../shared/testbed.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kong"
)

type bench struct {
	Rows    []string `arg:"" optional:"" help:"Some of words, merged, nbest, phones, align, features, train and models; all by default."`
	Every   int      `default:"1" help:"Take only every Nth utterance. Starting up then weighs more."`
	Scaling bool     `help:"Compare accentkit's wall time on two cores and on one, without HTK. The machine must be idle."`
	Binary  string   `type:"existingfile" help:"Time this accentkit rather than building one."`
	TestBed string   `type:"existingdir" default:"../shared/testbed" help:"The test bed."`
	HTK     string   `name:"htk" env:"HTK_BIN" help:"The folder of HTK's programs."`

	scratch string
}

func main() {
	var b bench
	kong.Parse(&b, kong.Name("bench")).FatalIfErrorf(b.run())
}

func (b *bench) run() (err error) {
	chosen := slices.DeleteFunc(rows(), func(r row) bool { return len(b.Rows) > 0 && !slices.Contains(b.Rows, r.name) })
	if len(chosen) < len(b.Rows) || b.Every < 1 {
		return errors.New("a row is unknown, or --every is below 1: see --help")
	}
	if b.HTK == "" && !b.Scaling {
		return errors.New("set HTK_BIN to the folder of HTK's programs")
	}
	if b.scratch, err = os.MkdirTemp("", "accentkit-bench-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }()
	if err := b.prepare(); err != nil {
		return err
	}
	measure, heading := b.compare, "work      HTK (s)  ours (s)   ratio  floor  word errors, HTK and ours (%)"
	if b.Scaling {
		measure, heading = b.scale, "work      one (s)   two (s)   ratio"
	}
	fmt.Println(heading)
	for _, r := range chosen {
		args, err := b.arguments(r)
		if err == nil {
			err = measure(r, args)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
	}
	return nil
}

func (b *bench) prepare() error {
	if b.Binary == "" {
		b.Binary = filepath.Join(b.scratch, "accentkit")
		if out, err := exec.Command("go", "build", "-o", b.Binary, "./tools/accentkit").CombinedOutput(); err != nil {
			return fmt.Errorf("building accentkit: %w\n%s", err, out)
		}
	}
	_, err := b.time(1, b.Binary, b.split(merge))
	return errors.Join(err, os.WriteFile(filepath.Join(b.scratch, "empty.hed"), nil, 0o600))
}

func (b *bench) split(line string) []string {
	args := strings.Fields(line)
	for i := range args {
		args[i] = strings.ReplaceAll(args[i], "@", b.scratch)
	}
	return args
}

// arguments writes the row's script, and returns its command line.
func (b *bench) arguments(r row) ([]string, error) {
	var lines []string
	switch r.list {
	case "":
		return b.split(r.args), nil
	case recordings:
		// There are few recordings, so each is taken ten times.
		files, err := filepath.Glob(filepath.Join(b.TestBed, "wav", "*.wav"))
		if err != nil {
			return nil, err
		}
		for i, file := range slices.Repeat(files, 10) {
			lines = append(lines, fmt.Sprintf("%q %q", file, filepath.Join(b.scratch, fmt.Sprint(i, ".plp"))))
		}
	default:
		list, err := os.ReadFile(filepath.Join(b.TestBed, r.list))
		if err != nil {
			return nil, err
		}
		lines = strings.Fields(string(list))
	}
	var script strings.Builder
	for i := 0; i < len(lines); i += b.Every {
		script.WriteString(lines[i] + "\n")
	}
	return b.split("-S @/script " + r.args), os.WriteFile(filepath.Join(b.scratch, "script"), []byte(script.String()), 0o600)
}

// timing is what came of running a program.
type timing struct {
	cpu, wall float64
	stdout    []byte
}

func (b *bench) time(cores int, program string, args []string) (timing, error) {
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr, cmd.Env = b.TestBed, &stderr, append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores), fmt.Sprint("ACCENTKIT_JOBS=", cores))
	start := time.Now()
	out, err := cmd.Output()
	if err != nil {
		return timing{}, fmt.Errorf("%s: %w\n%s", program, err, &stderr)
	}
	return timing{(cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), time.Since(start).Seconds(), out}, nil
}

func (b *bench) compare(r row, args []string) error {
	theirs, err := filepath.Abs(filepath.Join(b.HTK, r.tool))
	if err != nil {
		return err
	}
	var cpu [2]float64
	var rates string
	for i, command := range [][]string{{theirs}, {b.Binary, r.tool}} {
		t, err := b.time(1, command[0], slices.Concat(command[1:], args))
		if err != nil {
			return err
		}
		if cpu[i] = t.cpu; r.reference == "" {
			continue
		}
		rate, err := b.errorRate(r.reference)
		if err != nil {
			return err
		}
		rates += fmt.Sprintf("  %.1f", rate)
	}
	floor := "-"
	if r.floor > 0 {
		floor = fmt.Sprint(r.floor)
	}
	fmt.Printf("%-8s %8.2f  %8.2f  %6.1f  %5s%s\n", r.name, cpu[0], cpu[1], cpu[0]/cpu[1], floor, rates)
	return nil
}

// errorRate scores the best path, or the best in each n-best list.
func (b *bench) errorRate(reference string) (float64, error) {
	t, err := b.time(1, b.Binary, b.split("score "+reference+" @/out.mlf --json --oracle 20"))
	if err != nil {
		return 0, err
	}
	var result struct{ WER float64 }
	err = json.Unmarshal(t.stdout, &result)
	return result.WER, err
}

func (b *bench) scale(r row, args []string) error {
	var wall [2]float64
	for i := range wall {
		t, err := b.time(i+1, b.Binary, slices.Concat([]string{r.tool}, args))
		if err != nil {
			return err
		}
		wall[i] = t.wall
	}
	fmt.Printf("%-8s %8.2f  %8.2f  %6.2f\n", r.name, wall[0], wall[1], wall[0]/wall[1])
	return nil
}
