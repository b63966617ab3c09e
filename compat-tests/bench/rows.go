package main

import "slices"

// row is one piece of work. Its command lines run in a folder that steps.sh has
// filled with the inputs of its group; "step" runs a function of that script.
type row struct {
	group, name string
	// ours is empty if accentkit takes the peer's own command line.
	peer, ours string
	floor      float64
	// score gives accentkit score the reference and the result.
	score string
	// wallCores, if set, asks for wall time on that many cores, not CPU time on one.
	wallCores int
}

const (
	english = " -C config/decode.conf -H models/english/hmmdefs "
	train   = " -S sets/accent-train.scp "
	aligned = " -I reference/aligned.accent-train.mlf -X rec "
	toMLF   = " -l * -i out/out.mlf "
	words   = toMLF + "-S sets/accent-dev.scp -w sets/accent-dev.slf -s 16.0 -p -20.0 -t 220.0 sets/accent-dev.dict models/english/hmmlist"
	said    = "sets/accent-dev.mlf out/out.mlf"

	// Both decoders read the same features, after LDA and fMLLR.
	kaldiDecoder = "gmm-decode-faster --acoustic-scale=0.0625 --max-active=7000 "
	kaldiModel   = " kaldi/exp/tri3/final.mdl kaldi/exp/tri3/"
	ourDecoder   = "accentkit recognise --model plain --lm-scale 16 --word-penalty 0 --to kaldi-text -o out/text "
	kaldiSaid    = "kaldi/data/accent-dev/text out/text --words "
	largeLM      = " --lexicon large/dict --lm large/lm.arpa --words large/lang/words.txt --beam 208 "
)

func rows() []row {
	return slices.Concat(speechRows(), dropIns(), tables(), []row{
		{group: "recipe", name: "whole-recipe", peer: "step recipe htk", ours: "step recipe accentkit", floor: 10, wallCores: 2},
		{group: "adapt", name: "whole-adapt", peer: "step adapt ./first-release", ours: "step adapt", floor: 3},
		{group: "large", name: "first-result", peer: "step largeGraph", ours: ourDecoder + largeLM + "--speech scp:first.scp", floor: 10},
		{
			group: "large", name: "large-words", peer: kaldiDecoder + "--beam=13" + kaldiModel + "graph_large/HCLG.fst ark:dev.ark ark,t:out/text",
			ours: ourDecoder + largeLM + "--speech ark:dev.ark", floor: 1, score: kaldiSaid + "large/lang/words.txt",
		},
		{group: "long", name: "nbest-5-minutes", ours: longRecording + "5.plp"},
		{group: "long", name: "nbest-30-minutes", ours: longRecording + "30.plp"},
	})
}

const longRecording = "accentkit recognise" + english + "--lexicon sets/accent-dev.dict --network sets/accent-dev.slf --nbest 10 -o out/out.mlf --speech "

func speechRows() []row {
	const pass = "HERest -t 250 150 1000 -M out" + train
	return []row{
		{group: "speech", name: "words", peer: "HVite" + english + words, floor: 24, score: said},
		{group: "speech", name: "align", peer: "HVite" + english + toMLF + train + "-a -m -b <s> -I sets/accent-train.mlf all.dict models/english/hmmlist", floor: 20},
		{group: "speech", name: "train", peer: pass + english + aligned + "models/english/hmmlist", floor: 15},
		{group: "speech", name: "train-triphones", peer: pass + "-C config/decode.conf -H models/english-tri/hmmdefs -I triphones.mlf models/english-tri/tiedlist", floor: 10},
		{group: "speech", name: "features", peer: "HCopy -C config/plp.conf -S pairs.scp", floor: 4},
		{
			group: "kaldi", name: "mfcc", peer: "compute-mfcc-feats --config=kaldi/conf/mfcc.conf scp:wav.scp ark:out/mfcc.ark",
			ours: "accentkit features --kaldi-mfcc kaldi/conf/mfcc.conf --speech scp:wav.scp -o ark:out/mfcc.ark", floor: 4,
		},
		{
			group: "kaldi", name: "cross-word", peer: kaldiDecoder + "--beam=11" + kaldiModel + "graph_accent-dev/HCLG.fst ark:dev.ark ark,t:out/text",
			ours:  ourDecoder + "--lexicon kaldi/data/local/dict --lm kaldi/data/lang_accent-dev/lm.arpa --words kaldi/data/lang/words.txt --beam 168 --speech ark:dev.ark",
			floor: 5, score: kaldiSaid + "kaldi/data/lang/words.txt",
		},
	}
}

// dropIns has the tools of HTK that speechRows lacks.
func dropIns() (all []row) {
	for _, r := range [][2]string{
		{"HResults", "-I reference/aligned.accent-train.mlf -X rec models/english/hmmlist reference/phones.accent-train.mlf"},
		{"HCopy", "-C config/decode.conf -S copies.scp"},
		{"HList", "-r -S some.scp"},
		{"HCompV", "-C config/decode.conf -f 0.01 -m -M out" + train + "proto"},
		{"HInit", "-C config/decode.conf -l ah -M out" + train + aligned + "proto"},
		{"HRest", "-C config/decode.conf -l ah -M out" + train + aligned + "initial/proto"},
		{"HHEd", "-H models/english-tri/hmmdefs -M out split.hed models/english-tri/tiedlist"},
		{"HLEd", toMLF + "-d all.dict expand.led sets/accent-train.mlf"},
		{"HDMan", "-g triphones.ded -b sp -n out/phones out/dict sorted.dict"},
		{"HParse", "grammar out/network"},
		{"HBuild", "-n bigram -s <s> </s> marked.words out/network"},
		{"HLStats", "-b out/bigram -o -s <s> </s> train.words sets/accent-train.mlf"},
		{"HSGen", "-n 1000 sets/accent-dev.slf sets/accent-dev.dict"},
		{"HLRescore", toMLF + "-C rescore.conf -f -s 16.0 -p -20.0 -L reference/lattices -S lattices.scp sets/accent-dev.dict"},
	} {
		all = append(all, row{group: "drop-ins", name: r[0], peer: r[0] + " " + r[1], floor: 1})
	}
	return all
}

func tables() (all []row) {
	for _, r := range [][4]string{
		{"features-copy", "copy-feats", "ark:dev.ark ark:out/table"},
		{"features-to-text", "copy-feats", "ark:dev.ark ark,t:out/table"},
		{"features-of-text", "copy-feats", "ark:dev.txt ark:out/table"},
		{"compress", "copy-feats --compress", "ark:dev.ark ark:out/table", "--compression auto"},
		{"expand", "copy-feats", "ark:compressed.ark ark:out/table", "--compression none"},
		{"lattices-copy", "lattice-copy", "ark:lattices.ark ark:out/table"},
		{"lattices-to-text", "lattice-copy", "ark:lattices.ark ark,t:out/table"},
		{"lattices-of-text", "lattice-copy", "ark:lattices.txt ark:out/table"},
		{"alignments-copy", "copy-int-vector", "ark:alignments.ark ark:out/table"},
		{"alignments-to-text", "copy-int-vector", "ark:alignments.ark ark,t:out/table"},
		{"alignments-of-text", "copy-int-vector", "ark:alignments.txt ark:out/table", "--from kaldi-alignment"},
	} {
		all = append(all, row{group: "tables", name: r[0], peer: r[1] + " " + r[2], ours: "accentkit convert " + r[2] + " " + r[3], floor: 1})
	}
	return all
}
