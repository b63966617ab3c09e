package config_test

import (
	"testing"

	"github.com/accentkit/accentkit/formats/htk/config"
)

func TestMatchMask(t *testing.T) {
	const name = "./aaa/bbb/ccc_ddd_eee.f"
	for mask, want := range map[string]string{"*/%%%*": "ccc", "*_%%*": "ee", "??%*.%": "af", "*/%%_*": "", "%%%": ""} {
		if got, ok := config.MatchMask(mask, name); got != want || ok != (want != "") {
			t.Errorf("%s: got %q, %v, want %q", mask, got, ok, want)
		}
	}
}
