package formats_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"

	"github.com/accentkit/accentkit/formats"
)

func readLines(data string, opts formats.Options) ([]string, error) {
	in, err := formats.NewInput(iotest.HalfReader(strings.NewReader(data)), "f", opts)
	if err != nil {
		return nil, err
	}
	var got []string
	lines := in.Lines()
	for lines.Next() {
		got = append(got, strings.Join(lines.Fields(), "|"))
	}
	return got, lines.Err()
}

func gzipped(data string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write([]byte(data))
	_ = z.Close()
	return b.String()
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy, s string) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(s)
	return encoded
}

func TestEverySpellingOfATextReadsTheSame(t *testing.T) {
	const clean = "café k a f e\na\u3000b e i\n"
	want := []string{"café|k|a|f|e", "a\u3000b|e|i"}
	for name, data := range map[string]string{
		"clean":            clean,
		"mark":             "\ufeff" + clean,
		"marks after cat":  "\ufeff" + strings.Replace(clean, "\n", "\n\ufeff", 1),
		"CRLF":             strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(clean, "\n", "\r"),
		"no final newline": strings.TrimSuffix(clean, "\n"),
		"blanks":           "\n \t\n" + strings.ReplaceAll(clean, " ", " \t "),
		"UTF-16LE":         utf16(unicode.LittleEndian, unicode.UseBOM, clean),
		"UTF-16BE":         utf16(unicode.BigEndian, unicode.UseBOM, clean),
		"UTF-16 unmarked":  utf16(unicode.LittleEndian, unicode.IgnoreBOM, "café k a f e\r\n"+strings.Repeat(" ", 9)+"a\u3000b e i\r\n"),
		"gzip":             gzipped(clean),
		"gzip of UTF-16":   gzipped(utf16(unicode.LittleEndian, unicode.UseBOM, clean)),
	} {
		if got, err := readLines(data, formats.Options{}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestLegacyBytesPassUnlessAnEncodingIsNamed(t *testing.T) {
	for encoding, want := range map[string]string{"": "\xc4\xe3|n", "gbk": "你|n", "latin-1": "Äã|n"} {
		if got, err := readLines("\xc4\xe3 n\n", formats.Options{Encoding: encoding}); err != nil || !slices.Equal(got, []string{want}) {
			t.Errorf("encoding %q: got %q, %v", encoding, got, err)
		}
	}
}

func TestDamageIsAnErrorWithItsPlace(t *testing.T) {
	whole := gzipped(strings.Repeat("a b c\n", 100))
	for want, data := range map[string]string{
		"f:2:2: found a zero byte":  "a\r\nb\x00\n",
		"f:2: the line is longer":   "a\n" + strings.Repeat("x", formats.MaxLine+1),
		"damaged or truncated gzip": whole[:len(whole)-6],
		"expands more than":         gzipped(strings.Repeat(strings.Repeat(" ", 1<<20)+"\n", 40)),
	} {
		if _, err := readLines(data, formats.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCommandsRunOnlyWhenAllowed(t *testing.T) {
	if _, err := formats.Open("ark:echo a |", formats.Options{}); !errors.Is(err, formats.ErrCommand) {
		t.Errorf("reading: %v", err)
	}
	if _, err := formats.Create("ark:| sort", formats.Options{}); !errors.Is(err, formats.ErrCommand) {
		t.Errorf("writing: %v", err)
	}
	in, err := formats.Open("ark:echo abc&& exit 3 |", formats.Options{AllowCommands: true})
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	lines := in.Lines()
	if !lines.Next() || lines.Text() != "abc" || lines.Next() || lines.Err() == nil {
		t.Errorf("a failing command gave %q and the error %v", lines.Text(), lines.Err())
	}
}

func FuzzLines(f *testing.F) {
	f.Add("\ufeffa b\r\nc\r")
	f.Add("\xff\xfea\x00")
	f.Add(gzipped("a\n"))
	f.Fuzz(func(t *testing.T, data string) {
		got, _ := readLines(data, formats.Options{})
		for _, line := range got {
			if strings.ContainsAny(line, "\r\n\x00") {
				t.Errorf("the line %q holds a line end or a zero byte", line)
			}
		}
	})
}
