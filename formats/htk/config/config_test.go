package config_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/config"
)

func parse(text string) (*config.Config, error) {
	in, err := formats.NewInput(strings.NewReader(text), "conf", formats.Options{})
	if err != nil {
		return nil, err
	}
	return config.Read(in)
}

func ExampleConfig_For() {
	conf, _ := parse("numchans=20# bare\nHPARM: TRACE = 010\nTRACE = 1\nHPARM: USEPOWER = maybe\nADDDITHER = 0.5\n")
	parm := conf.For("HPARM")
	fmt.Println(parm.Int("NUMCHANS", 0), parm.Int("TRACE", 0), conf.For("HNET").Int("TRACE", 0), parm.Bool("USEPOWER", false))
	parm.Refuse("ADDDITHER", "0")
	fmt.Println(parm.Err())
	// Output:
	// 20 8 1 false
	// conf:4:1: USEPOWER: found "maybe", expected T or F
	// conf:5:1: the setting ADDDITHER = 0.5 is not supported
}

func TestIncludes(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"outer": "A1 = 1\n#include \"inner\"\nB1 = 3\n", "inner": "A1 = 2\nB1 = 2\n", "loop": "#include loop\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	conf, err := config.Load(formats.Options{}, filepath.Join(dir, "outer"))
	if s := conf.For(); err != nil || s.Int("A1", 0) != 2 || s.Int("B1", 0) != 3 {
		t.Errorf("got %v, %v", conf, err)
	}
	if _, err := config.Load(formats.Options{}, filepath.Join(dir, "loop")); err == nil || !strings.Contains(err.Error(), "include itself") {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("HPARM: TARGETKIND = MFCC_0 # comment\nFILTER = 'gunzip -c $'\nMASK = \"*/%%%#.\\\"x\"\n")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "include") {
			t.Skip("an included name could be any file")
		}
		first, err := parse(text)
		if err != nil {
			return
		}
		var written bytes.Buffer
		if err := formats.Save("-", "htk-config", first, formats.Options{Stdout: &written}); err != nil {
			t.Fatal(err)
		}
		second, err := parse(written.String())
		if err != nil {
			t.Fatalf("%q: %v", written.String(), err)
		}
		var c formats.Comparison
		if first.Compare(second, &c); len(c.Differences) > 0 {
			t.Error(c.Differences)
		}
	})
}
