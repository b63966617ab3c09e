package app_test

import (
	"bytes"
	"encoding/xml"
	"os"
	"strings"
	"testing"
)

// Two words in GBK. Both would become the same two U+FFFD.
const first, second = "\xb0\xa1", "\xb0\xa2"

func writeAll(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Skipf("this file system wants names in UTF-8: %v", err)
		}
	}
}

func mustPrint(t *testing.T, want, line string) {
	t.Helper()
	if status, stdout, stderr := run(t, strings.Split(line, " ")...); status != 0 || !strings.Contains(stdout, want) {
		t.Errorf("%q: status %d, want %q in %q; %s", line, status, want, stdout, stderr)
	}
}

func TestArgumentsKeepTheirBytes(t *testing.T) {
	writeAll(t, map[string]string{
		first + ".dict": first + " th iy\n" + second + " s iy\n",
		"said.txt":      "u1 s iy\nu2 s iy\nu3 th iy\nu4 s iy\n",
		"text":          "u1 " + first + "\nu2 " + first + "\nu3 " + first + "\nu4 " + second + "\n",
		"ref.mlf":       "#!MLF!#\n\"*/u.lab\"\n" + first + "\n.\n",
		"hyp.mlf":       "#!MLF!#\n\"*/u.rec\"\n" + second + "\n.\n",
		"list":          first + "\n" + second + "\n",
	})
	mustPrint(t, "", "lexicon learn --lexicon "+first+".dict --transcripts text --recognised said.txt -o "+second+".json")
	if _, err := os.Stat(second + ".json"); err != nil {
		t.Error(err)
	}
	mustPrint(t, first+"  th iy", "lexicon explain --accent "+second+".json "+first)
	mustPrint(t, second+"  s iy", "lexicon explain --accent="+second+".json "+second)
	mustPrint(t, "%Corr=0.00", "HResults -I ref.mlf list hyp.mlf")
	mustPrint(t, "%Corr=100.00", "HResults -e "+first+" "+second+" -I ref.mlf list hyp.mlf")
}

func TestPlotsOfSuchNamesAreWellFormed(t *testing.T) {
	writeAll(t, map[string]string{
		"dict":     "A th iy\n",
		"said.txt": "u1 s iy\nu2 s iy\nu3 th iy\nu4 th iy\n",
		"text":     "u1 A\nu2 A\nu3 A\nu4 A\n",
		"utt2spk":  "u1 " + first + "\nu2 " + first + "\nu3 " + second + "\nu4 " + second + "\n",
	})
	mustPrint(t, second, "speakers --lexicon dict --transcripts text --recognised said.txt --speakers utt2spk -o space.json --plot space.svg")
	image, err := os.ReadFile("space.svg")
	if err == nil {
		err = xml.NewDecoder(bytes.NewReader(image)).Decode(&struct{}{})
	}
	if err != nil {
		t.Error(err)
	}
}
