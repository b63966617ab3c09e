package hardinputs_test

import (
	"bytes"
	"compress/gzip"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
)

// allocatedByReading returns the bytes that reading allocates, whether or not they are kept.
func allocatedByReading(format, content string) (uint64, error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	in, err := formats.NewInput(strings.NewReader(content), "file", formats.Options{Format: format})
	var f *formats.Format
	if err == nil {
		f, err = in.Format()
	}
	if err == nil {
		_, err = formats.Collect(f.Read(in))
	}
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc, err
}

func TestNoNumberInAFileIsTrustedForAnAllocation(t *testing.T) {
	const most = 32 << 20
	check := func(format, content string) {
		t.Helper()
		if allocated, _ := allocatedByReading(format, content); allocated > most {
			t.Errorf("%s: %d bytes for %q", format, allocated, content)
		}
	}
	for format, clean := range samples {
		for _, at := range regexp.MustCompile(`\d+`).FindAllStringIndex(clean, -1) {
			for _, large := range []string{"30000", "1000000000"} {
				check(format, clean[:at[0]]+large+clean[at[1]:])
			}
		}
	}
	for _, format := range []string{"htk-mmf", "kaldi-matrix", "kaldi-lattice"} {
		_, items := readText(t, samples[format], formats.Options{})
		var binary strings.Builder
		if err := formats.Write("-", format, formats.Values(items...), formats.Options{Stdout: &binary}.With("binary", "true")); err != nil {
			t.Fatal(err)
		}
		for clean, at := binary.String(), 0; at+4 <= len(clean); at++ {
			check(format, clean[:at]+"\x3f\xff\xff\x3f"+clean[at+4:])
		}
	}
}

func TestGzipThatExpandsWithoutEndIsRefusedEarly(t *testing.T) {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	_, _ = z.Write(bytes.Repeat([]byte("a b c\n"), 4<<20))
	_ = z.Close()
	// The garbage counts too, so this is far more than is ever in use.
	const most = 1 << 30
	if allocated, err := allocatedByReading("htk-dict", packed.String()); allocated > most || err == nil || !strings.Contains(err.Error(), "expands") {
		t.Errorf("allocated %d bytes, and gave %v", allocated, err)
	}
}

func TestALineOfTooManyFieldsIsRefused(t *testing.T) {
	line := "u1" + strings.Repeat(" a", formats.MaxFields-1)
	if _, err := allocatedByReading("kaldi-text", line); err != nil {
		t.Error(err)
	}
	if _, err := allocatedByReading("kaldi-text", line+" a"); err == nil || !strings.Contains(err.Error(), "file:1:2097154: ") {
		t.Errorf("got %v", err)
	}
}
