package adapt_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/internal/testenv"
)

// Other people's recognisers, with speech as its owners have it. With the real HVite or
// else ours, the printed command must run as it stands and give accentkit's own result.
func TestThePrintedHViteCommandOnRealRecognisers(t *testing.T) {
	const (
		// Eight sentences, as a data directory of FLAC files and as a list of WAV or feature files.
		data = `mkdir data; for f in $(ls $S/recognisers/audio/*.flac | head -8); do echo $(basename $f .flac) $f; done >data/wav.scp
			for t in text utt2spk; do cat $S/testbed/sets/accent-*.$t | awk 'NR == FNR { k[$1]; next } $1 in k' data/wav.scp - | sort >data/$t; done
			cp data/text text; `
		listed = `ls $S/testbed/wav | sed -n 's/\.wav$//p' | grep '^[0-9]*$' | head -8 >keys
			cat $S/testbed/sets/accent-*.text | awk 'NR == FNR { k[$1]; next } $1 in k' keys - >text; `
		testbed  = "--lexicon $S/testbed/all.dict --model $S/testbed/models/"
		voxforge = "--model $S/recognisers/voxforge/hmmdefs --hmmlist $S/recognisers/voxforge/tiedlist --config $S/recognisers/voxforge/wav_config --lexicon $S/testbed/all.dict"
	)
	for _, c := range []struct{ name, prepare, flags string }{
		{"VoxForge from a data directory", data, voxforge + " --speech data"},
		{
			"VoxForge from features", data + "accentkit features data --config $S/recognisers/voxforge/wav_config -o mfc",
			voxforge + " --speech mfc --transcripts text",
		},
		{
			"Prosodylab's, with a dictionary that has no pauses", data + `mkdir eng; unzip -qj $S/recognisers/prosodylab/eng.zip -d eng
				awk '!/^</ { sub(/ sp$/, ""); for (i = 2; i <= NF; i++) $i = toupper($i) ($i ~ /^[aeiou]/); print }' $S/testbed/all.dict | sed 's/\([A-Z]\)0/\1/g' >dict
				printf 'TARGETKIND = MFCC_D_A_0\nTARGETRATE = 100000\nWINDOWSIZE = 250000\n' >conf`,
			"--model eng/macros --model eng/hmmdefs --lexicon dict --config conf --speech data",
		},
		{
			"the test bed's from WAV", listed + `sed "s|.*|$S/testbed/wav/&.wav|" keys >scp`,
			testbed + "english/hmmdefs --config $S/testbed/config/plp.conf --speech scp --transcripts text",
		},
		{
			"its triphones from features", listed + `sed "s|.*|$S/testbed/plp/&.plp|" keys >scp`,
			testbed + "english-tri/hmmdefs --hmmlist $S/testbed/models/english-tri/tiedlist --speech scp --transcripts text",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			shared := fmt.Sprintf("S=%s; ", testenv.Shared(t))
			p := newProject(t)
			printed := p.sh(shared + "set -e; " + c.prepare + "\naccentkit adapt --methods weights -o out " + c.flags)
			// VoxForge's list has only the triphones of its own dictionary.
			if counted := strings.Contains(printed, "monophones stand in for"); counted != strings.HasPrefix(c.name, "VoxForge") {
				t.Errorf("printed %s", printed)
			}
			commands := p.summary("out").Commands
			p.sh(commands[1].Line)
			want := p.wer("text", "out/recognised.mlf")
			check := func(p project, tools string) {
				p.sh("rm out/recognised.mlf; PATH=" + tools + ":$PATH; " + commands[0].Line)
				if got := p.wer("text", "out/recognised.mlf"); math.Abs(got-want) > 1 {
					p.Errorf("%s\ngives %g%%, and accentkit's command %g%%", commands[0].Line, got, want)
				}
			}
			p.sh("accentkit link links")
			check(p, "$PWD/links")
			t.Run("real HTK", func(t *testing.T) {
				p.T = t
				check(p, filepath.Dir(testenv.HTK(t, "HVite")))
			})
		})
	}
}
