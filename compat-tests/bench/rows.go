package main

// row is one piece of work, given to both programs with the same command line.
// In it, @ stands for a scratch folder.
type row struct {
	name, tool, args string
	// list is the script, under the test bed or made by the benchmark.
	list string
	// reference, if set, scores the words in @/out.mlf.
	reference string
	floor     float64
}

const (
	english = "-C config/decode.conf -H models/english/hmmdefs "
	output  = "-l * -i @/out.mlf "
	words   = output + "-w sets/accent-dev.slf -s 16.0 -p -20.0 -t 220.0 sets/accent-dev.dict models/english/hmmlist"
	dev     = "sets/accent-dev.scp"
	train   = "sets/accent-train.scp"
	said    = "sets/accent-dev.mlf"
	// recordings names the list of the test bed's audio files.
	recordings = "wav"

	merge = "model merge --target models/english/hmmdefs --source models/mandarin/macros --source models/mandarin/hmmdefs " +
		"--map reference/english-mandarin.map --weight 0.5 -o @/merged.mmf"
)

func rows() []row {
	return []row{
		{"words", "HVite", english + words, dev, said, 8},
		{"merged", "HVite", "-C config/decode.conf -H @/merged.mmf " + words, dev, said, 8},
		{"nbest", "HVite", english + "-n 4 20 " + words, dev, said, 8},
		{"phones", "HVite", "-C config/decode.conf -H models/mandarin/macros -H models/mandarin/hmmdefs " + output +
			"-w sets/mandarin-phones.slf -p -10.0 sets/mandarin-phones.dict models/mandarin/hmmlist", train, "", 10},
		{"align", "HVite", english + output + "-a -m -b <s> -I sets/accent-train.mlf all.dict models/english/hmmlist", train, "", 5},
		{"features", "HCopy", "-C config/plp.conf", recordings, "", 2},
		{"train", "HERest", english + "-C config/map.conf -u pmvw -t 250 150 1000 " +
			"-I reference/aligned.accent-train.mlf -X rec -M @ models/english/hmmlist", train, "", 5},
		{"models", "HHEd", "-H models/english-tri/hmmdefs -M @ @/empty.hed models/english-tri/tiedlist", "", "", 0},
	}
}
