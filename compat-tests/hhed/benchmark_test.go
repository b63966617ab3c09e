package hhed_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/accentkit/accentkit/compat-tests/scripttest"
	"github.com/accentkit/accentkit/compat-tests/testenv"
)

// BenchmarkLoadAndSave runs both HHEds with an empty script on the test bed's
// triphones, and reports how many times less CPU time ours takes: for the whole
// command, and net of what each program needs to start and stop (HHEd -Q).
func BenchmarkLoadAndSave(b *testing.B) {
	models := testenv.Shared(b, "testbed", "models", "english-tri")
	programs := [][]string{{testenv.HTK(b, "HHEd")}, {scripttest.Binary(b), "HHEd"}}
	cpu := func(program []string, args ...string) time.Duration {
		cmd := exec.CommandContext(b.Context(), program[0], append(program[1:], args...)...)
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, out)
		}
		return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	}
	dir := b.TempDir()
	var whole, idle [2]time.Duration
	for b.Loop() {
		for i, program := range programs {
			whole[i] += cpu(program, "-H", filepath.Join(models, "hmmdefs"), "-M", dir, os.DevNull, filepath.Join(models, "tiedlist"))
			idle[i] += cpu(program, "-Q")
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(whole[0].Seconds()*1000/float64(b.N), "HTK-cpu-ms")
	b.ReportMetric(whole[1].Seconds()*1000/float64(b.N), "our-cpu-ms")
	b.ReportMetric(float64(whole[0])/float64(whole[1]), "x-HTK")
	b.ReportMetric(float64(whole[0]-idle[0])/float64(whole[1]-idle[1]), "x-HTK-net")
}
