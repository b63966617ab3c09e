package recipe_test

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// The synthetic language: each phone is two tones, which glide from one phone to
// the next so that context matters.
var (
	tones = map[string][2]float64{
		"aa": {750, 1200}, "iy": {300, 2500}, "uw": {350, 900}, "m": {250, 1400}, "n": {280, 1750}, "s": {2600, 3500},
	}
	pronunciations = map[string][]string{
		"AM": {"aa m"}, "EASE": {"iy s"}, "KNEE": {"n iy"}, "MASS": {"m aa s"}, "ME": {"m iy"}, "MEAN": {"m iy n"},
		"MOON": {"m uw n"}, "NEW": {"n uw", "n iy uw"}, "NOON": {"n uw n"}, "SEEM": {"s iy m"}, "SEEN": {"s iy n"}, "SOON": {"s uw n"},
	}
)

const sampleRate = 8000

func write(t *testing.T, content string, path ...string) {
	t.Helper()
	name := filepath.Join(path...)
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

// speak returns an HTK waveform file of the phones; an empty one is silence.
func speak(rng *rand.Rand, phones []string) string {
	var samples []byte
	var now, phase [2]float64
	voice, loudness := 0.9+0.2*rng.Float64(), 0.0
	for _, phone := range phones {
		target, speech := tones[phone]
		for range sampleRate/100*(8+rng.IntN(6)) + rng.IntN(80) {
			want, v := 0.0, 300*rng.NormFloat64()
			if speech {
				want = 1500
			}
			loudness += (want - loudness) / 80
			for k := range now {
				if speech {
					now[k] += (voice*target[k] - now[k]) / 200
				}
				phase[k] += 2 * math.Pi * now[k] / sampleRate
				v += loudness * math.Sin(phase[k])
			}
			samples = binary.BigEndian.AppendUint16(samples, uint16(int16(math.Round(v))))
		}
	}
	header := binary.BigEndian.AppendUint32(nil, uint32(len(samples)/2))
	header = binary.BigEndian.AppendUint32(header, 1e7/sampleRate)
	return string(header) + "\x00\x02\x00\x00" + string(samples)
}

// synthesise writes the folder data that recipe.sh needs. It is the same on every run.
func synthesise(t *testing.T, dir string) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	words := slices.Sorted(maps.Keys(pronunciations))
	files := map[string]string{
		"code.conf": "TARGETKIND = MFCC_0\nTARGETRATE = 100000.0\nWINDOWSIZE = 250000.0\nNUMCHANS = 12\nNUMCEPS = 4\nSAVEWITHCRC = F\n",
		"load.conf": "TARGETKIND = MFCC_0\n",
		"settings":  "KIND=MFCC_0 DIM=5 OUTLIER=40.0 SPLIT=60.0 SCALE=5.0 PENALTY=0.0 BEAM=250.0\n",
		"train.mlf": "#!MLF!#\n", "test.mlf": "#!MLF!#\n",
	}
	for i := range 70 {
		set, name, phones := "train", fmt.Sprintf("u%02d", i), []string{"", ""}
		if i >= 50 {
			set = "test"
		}
		files[set+".mlf"] += fmt.Sprintf("\"*/%s.lab\"\n", name)
		for range 3 + rng.IntN(2) {
			word := words[rng.IntN(len(words))]
			files[set+".mlf"] += word + "\n"
			phones = append(phones, strings.Fields(pronunciations[word][rng.IntN(len(pronunciations[word]))])...)
			if rng.IntN(3) == 0 {
				phones = append(phones, "")
			}
		}
		files[set+".mlf"] += ".\n"
		files[set+".scp"] += "features/" + name + ".mfc\n"
		files["code.scp"] += "data/audio/" + name + " features/" + name + ".mfc\n"
		files["audio/"+name] = speak(rng, append(phones, "", ""))
	}
	for _, word := range words {
		for _, p := range pronunciations[word] {
			files["lexicon"] += word + " " + p + "\n"
		}
	}
	for _, class := range []string{"aa,iy,uw", "m,n", "aa", "iy", "uw", "m", "n", "s"} {
		name := strings.ReplaceAll(class, ",", "_")
		files["questions.hed"] += fmt.Sprintf("QS L_%s {%s-*}\nQS R_%[1]s {*+%[3]s}\n",
			name, strings.ReplaceAll(class, ",", "-*,"), strings.ReplaceAll(class, ",", ",*+"))
	}
	for name, content := range files {
		write(t, content, dir, "data", name)
	}
}
