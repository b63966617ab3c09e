//go:build unix

package hhed_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/testenv"
)

// cpu returns the CPU time that work costs this process or its children.
func cpu(b *testing.B, who int, work func()) time.Duration {
	b.Helper()
	used := func() time.Duration {
		var u syscall.Rusage
		if err := syscall.Getrusage(who, &u); err != nil {
			b.Fatal(err)
		}
		return time.Duration(u.Utime.Nano() + u.Stime.Nano())
	}
	before := used()
	work()
	return used() - before
}

// BenchmarkLoadAndSave times the real HHEd with an empty script on the test
// bed's triphones, and reports how many times less CPU time the library takes
// to load and save them, and our HHEd as a whole process.
func BenchmarkLoadAndSave(b *testing.B) {
	theirs, ours, dir := testenv.HTK(b, "HHEd"), scripttest.Binary(b), b.TempDir()
	models, list := testenv.Shared(b, "testbed/models/english-tri/hmmdefs"), testenv.Shared(b, "testbed/models/english-tri/tiedlist")
	args := []string{"HHEd", "-H", models, "-M", dir, os.DevNull, list}
	var htk, command, library time.Duration
	for b.Loop() {
		htk += cpu(b, syscall.RUSAGE_CHILDREN, func() { testenv.Run(b, dir, theirs, args[1:]...) })
		command += cpu(b, syscall.RUSAGE_CHILDREN, func() { testenv.Run(b, dir, ours, args...) })
		library += cpu(b, syscall.RUSAGE_SELF, func() {
			set, err := formats.Load[*hmm.Set](models, formats.Options{}.With("hmmlist", list))
			if err == nil {
				err = formats.Save(filepath.Join(dir, "hmmdefs"), "htk-mmf", set, formats.Options{})
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(htk.Seconds()*1000/float64(b.N), "HTK-cpu-ms")
	b.ReportMetric(float64(htk)/float64(library), "library-x-HTK")
	b.ReportMetric(float64(htk)/float64(command), "command-x-HTK")
}
