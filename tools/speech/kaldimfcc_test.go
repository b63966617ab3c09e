package speech

import (
	"os/exec"
	"regexp"
	"slices"
	"testing"

	"github.com/accentkit/accentkit/internal/testenv"
)

func TestEveryOptionOfKaldisIsListed(t *testing.T) {
	help, _ := exec.CommandContext(t.Context(), testenv.Kaldi(t, "compute-mfcc-feats"), "--help").CombinedOutput()
	own := regexp.MustCompile(`(?s)Options:.*Standard options:`).Find(help)
	var theirs, ours []string
	for _, m := range regexp.MustCompile(`(?m)^  --([\w-]+)`).FindAllSubmatch(own, -1) {
		theirs = append(theirs, string(m[1]))
	}
	for _, o := range new(mfccSettings).options() {
		ours = append(ours, o.name)
	}
	if slices.Sort(ours); !slices.Equal(ours, theirs) {
		t.Errorf("we list %v, but Kaldi has %v", ours, theirs)
	}
}
