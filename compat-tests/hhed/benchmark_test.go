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
// triphones, and reports how many times less CPU time ours takes.
func BenchmarkLoadAndSave(b *testing.B) {
	models, theirs, ours := testenv.Shared(b, "testbed", "models", "english-tri"), testenv.HTK(b, "HHEd"), scripttest.Binary(b)
	args := []string{"HHEd", "-H", filepath.Join(models, "hmmdefs"), "-M", b.TempDir(), os.DevNull, filepath.Join(models, "tiedlist")}
	cpu := func(program string, args []string) time.Duration {
		cmd := exec.CommandContext(b.Context(), program, args...)
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, out)
		}
		return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	}
	var theirTime, ourTime time.Duration
	for b.Loop() {
		theirTime += cpu(theirs, args[1:])
		ourTime += cpu(ours, args)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(theirTime.Seconds()*1000/float64(b.N), "HTK-cpu-ms")
	b.ReportMetric(ourTime.Seconds()*1000/float64(b.N), "our-cpu-ms")
	b.ReportMetric(theirTime.Seconds()/ourTime.Seconds(), "x-HTK")
}
