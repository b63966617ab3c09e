package adapt_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/internal/testenv"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "testdata") }

type system struct {
	WER     float64
	Native  float64 `json:"native_wer"`
	Scale   float64 `json:"lm_scale"`
	Penalty float64 `json:"word_penalty"`
	Beam    float64
}

type summary struct {
	Before, After system
	Steps         []struct {
		Method string
		Share  float64
	}
	Trials []struct {
		WER    float64
		Native float64 `json:"native_wer"`
	}
	Rules    []struct{ Rule string }
	Commands []struct{ Line string }
}

// project is a folder with the demo's synthetic inputs.
type project struct {
	*testing.T
	dir, binary string
}

func newProject(t *testing.T) project {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	p := project{t, t.TempDir(), scripttest.Binary(t)}
	p.sh("accentkit demo . --inputs-only")
	return p
}

const (
	recogniser = "--model inputs/hmmdefs --hmmlist inputs/hmmlist --lexicon inputs/dict --config inputs/config --lm inputs/lm.arpa"
	adapt      = "accentkit adapt " + recogniser + " --speech inputs/accented.scp --transcripts inputs/accented.mlf --speakers inputs/accented.utt2spk"
)

func (p project) sh(line string) string {
	p.Helper()
	return testenv.Run(p, p.dir, "sh", "-c", `PATH="$0:$PATH"; `+line, filepath.Dir(p.binary))
}

func (p project) summary(dir string) (s summary) {
	p.Helper()
	if err := json.Unmarshal([]byte(p.sh("cat "+dir+"/summary.json")), &s); err != nil {
		p.Fatal(err)
	}
	return s
}

func (p project) wer(reference, hypothesis string) float64 {
	p.Helper()
	var s system
	if err := json.Unmarshal([]byte(p.sh("accentkit score --json "+reference+" "+hypothesis)), &s); err != nil {
		p.Fatal(err)
	}
	return s.WER
}

func (p project) sameResult(a, b string) {
	p.Helper()
	p.sh(fmt.Sprintf("for f in hmmdefs dict accent.json; do cmp %s/$f %s/$f || exit 1; done", a, b))
	if x, y := p.summary(a), p.summary(b); !slices.Equal(x.Trials, y.Trials) {
		p.Errorf("the trials differ:\n%v\n%v", x.Trials, y.Trials)
	}
}

// split keeps half of the speakers apart for tuning.
const split = `grep -v 'accented0[5-8]' inputs/accented.scp >train.scp; grep 'accented0[5-8]' inputs/accented.scp >dev.scp; ` +
	"accentkit adapt " + recogniser + " --speech train.scp --dev-speech dev.scp --speakers inputs/accented.utt2spk" +
	" --transcripts inputs/accented.mlf --dev-transcripts inputs/accented.mlf"

func TestTheDemoFindsThePlantedAccent(t *testing.T) {
	p := newProject(t)
	lines := strings.Split(strings.TrimSpace(p.sh("accentkit demo .")), "\n")
	s := p.summary("adapted")
	if want := fmt.Sprintf("Word error rate: %.1f%% before, %.1f%% after", s.Before.WER, s.After.WER); lines[len(lines)-3] != want || s.After.WER > s.Before.WER/2 {
		t.Errorf("the output ends with %q; the summary has %+v and %+v", lines[len(lines)-3:], s.Before, s.After)
	}
	shares := 0.0
	for _, step := range s.Steps {
		shares += step.Share
	}
	if math.Abs(shares-100) > 1e-6 {
		t.Errorf("the shares sum to %g", shares)
	}
	for _, rule := range []string{"th → f", "th → t", "d → ∅"} {
		if !strings.Contains(fmt.Sprint(s.Rules), rule) {
			t.Errorf("the rules %v lack %s", s.Rules, rule)
		}
	}
	p.sh(lines[len(lines)-1])
	if wer := p.wer("inputs/accented.mlf", "adapted/recognised.mlf"); wer > s.After.WER {
		t.Errorf("the printed command gives %g%% on speech that the models have heard, but held-out speech had %g%%", wer, s.After.WER)
	}
}

func TestThePrintedCommandsGiveThePrintedRate(t *testing.T) {
	for _, methods := range []string{"mllr,map,tables", "contexts"} {
		t.Run(methods, func(t *testing.T) {
			p := newProject(t)
			p.sh(split + " --methods " + methods + " -o out")
			s := p.summary("out")
			if methods == "contexts" {
				p.sh(`grep -q -e '-.*+' out/hmmlist && accentkit check out/hmmdefs out/hmmlist out/trees out/dict`)
			}
			check := func(line string) {
				p.sh(line)
				if wer := p.wer("inputs/accented.mlf", "out/recognised.mlf"); math.Abs(wer-s.After.WER) > 0.01 {
					p.Errorf("%s\ngives %g%%, but the summary has %g%%", line, wer, s.After.WER)
				}
			}
			check(s.Commands[1].Line)
			t.Run("real HTK", func(t *testing.T) {
				p.T = t
				check("PATH=" + filepath.Dir(testenv.HTK(t, "HVite")) + ":$PATH; " + s.Commands[0].Line)
			})
		})
	}
}

func TestAMethodThatCannotBeTriedIsNamed(t *testing.T) {
	if out := newProject(t).sh(split + " --methods map,merge -o out"); !strings.Contains(out, "merge was not tried") {
		t.Errorf("printed %s", out)
	}
}

func TestARescorerIsKeptIfItHelps(t *testing.T) {
	p := newProject(t)
	// So few sentences prove no small gain, so the tuning list repeats them.
	p.sh(strings.Replace(split, ">dev.scp;", ">once.scp; cat once.scp once.scp once.scp once.scp >dev.scp;", 1) + " --methods rescore -o out; cp once.scp dev.scp")
	s := p.summary("out")
	p.sh("test -f out/rescorer.json && " + s.Commands[1].Line)
	if wer := p.wer("inputs/accented.mlf", "out/recognised.mlf"); wer >= s.Before.WER {
		t.Errorf("rescoring gives %g%%, the baseline %g%%", wer, s.Before.WER)
	}
	p.sh(split + " --methods map -o out && test ! -e out/rescorer.json")
}

func TestNativeErrorsStayWithinTheLimit(t *testing.T) {
	p := newProject(t)
	const line = adapt + " --native-speech inputs/native.scp --native-transcripts inputs/native.mlf -o out --methods "
	p.sh(line + "map")
	s := p.summary("out")
	limit, worst := 1.03*s.Before.Native+0.5, 0.0 // the originals make almost no errors here
	for _, trial := range s.Trials {
		worst = max(worst, trial.Native)
	}
	if s.After.Native > limit || worst <= limit {
		t.Errorf("before %+v, after %+v; the worst native rate tried was %g", s.Before, s.After, worst)
	}
	p.sh(line + "map,blend")
	if s = p.summary("out"); s.After.Native > limit || s.After.WER >= s.Before.WER {
		t.Errorf("with blending: before %+v, after %+v", s.Before, s.After)
	}
}

func TestAKilledRunResumes(t *testing.T) {
	p := newProject(t)
	const line = adapt + " --methods map,tables --jobs 1 -o "
	p.sh(line + "whole")
	cmd := exec.CommandContext(t.Context(), p.binary, strings.Fields(line + "killed")[1:]...)
	cmd.Dir = p.dir
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	var done []string
	for giveUp := time.Now().Add(5 * time.Minute); len(done) < 6 && time.Now().Before(giveUp); time.Sleep(time.Millisecond) {
		done, _ = filepath.Glob(filepath.Join(p.dir, "killed", "work", "*.result"))
	}
	_ = cmd.Process.Kill()
	_ = cmd.Wait()
	var before []os.FileInfo
	for _, path := range done {
		info, err := os.Stat(path)
		if err != nil {
			t.Fatal(err)
		}
		before = append(before, info)
	}
	p.sh(line + "killed")
	p.sameResult("whole", "killed")
	for i, path := range done {
		if after, err := os.Stat(path); err != nil || !os.SameFile(before[i], after) {
			t.Errorf("%s was made again", path)
		}
	}

	// Parts that were deleted to save space are made again.
	p.sh("rm killed/work/*.mmf killed/work/*.lexicon killed/hmmdefs; " + line + "killed")
	p.sameResult("whole", "killed")

	// Another language model changes no alignment or training, but every decode.
	count := func(ext string) string { return p.sh("ls whole/work | grep -c " + ext) }
	models, results := count("mmf"), count("result")
	p.sh("echo >>inputs/lm.arpa; " + line + "whole")
	if count("mmf") != models || count("result") == results {
		t.Errorf("%s models and %s results became %s and %s", models, results, count("mmf"), count("result"))
	}
}

// queue has the calling convention of Kaldi's run.pl, and fails its first job once.
// Like queue.pl on Grid Engine, it refuses a log whose name starts with a digit.
const queue = `cat >queue <<'END'
#!/bin/sh
case ${2##*/} in [0-9]*) exit 1 ;; esac
range=${1#JOB=}
for i in $(seq ${range%:*} ${range#*:}); do
	if [ -e failed ]; then $3 $4 $i >$(echo $2 | sed s/JOB/$i/) 2>&1; else touch failed; status=1; fi
done
exit $status
END
chmod +x queue; `

func TestShardsGiveTheLocalResult(t *testing.T) {
	p := newProject(t)
	const line = split + " --methods map,mmi,tables,contexts,rescore --shards 3"
	p.sh(line + " -o local")
	p.sh(queue + line + " --cmd ./queue -o queued 2>log; grep -q 'trying again' log")
	p.sameResult("local", "queued")
	t.Run("real Slurm", func(t *testing.T) {
		if os.Getenv("ACCENTKIT_TEST_SLURM") == "" {
			t.Skip("submits real jobs: set ACCENTKIT_TEST_SLURM on a one-node Slurm")
		}
		p.T = t
		p.sh(line + " --slurm -o slurm")
		p.sameResult("local", "slurm")
	})
}
