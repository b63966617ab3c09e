#!/usr/bin/env bash
# The benchmark's inputs, and the rows that are more than one command. It runs the
# function that its arguments name, in the work folder.
set -euo pipefail
export LC_ALL=C PATH=$HTK_BIN:$KALDI_BIN:$PWD/kaldi/utils:$PATH
root=$(cd "$(dirname "$0")/../.." && pwd) work=$PWD

# inputs GROUP makes those of a group of rows, once.
inputs() {
	[ ! -e "made-$1" ] || return 0
	"inputs-$1"
	touch "made-$1"
}

inputs-bed() {
	ln -sf "$SHARED"/testbed/* .
	mkdir -p out
}

inputs-speech() {
	inputs bed
	# There are few recordings, so each is taken ten times.
	for i in $(seq 10); do for file in wav/*.wav; do echo "$file out/$i-${file#wav/}.plp"; done; done >pairs.scp
	printf 'WB sp\nWB sil\nTC\n' >triphones.led
	HLEd -l '*' -i triphones.mlf triphones.led reference/aligned.accent-train.mlf
}

inputs-drop-ins() {
	inputs bed
	sed 's|^plp/\(.*\)|& out/\1|' sets/accent-dev.scp >copies.scp
	head -n 20 sets/accent-dev.scp >some.scp
	vector() { for _ in $(seq 39); do printf ' %s' "$1"; done; }
	{
		echo '~o <VecSize> 39 <PLP_E_D_A_Z> ~h "proto" <BeginHMM> <NumStates> 5'
		for s in 2 3 4; do echo "<State> $s <Mean> 39 $(vector 0) <Variance> 39 $(vector 1)"; done
		echo '<TransP> 5  0 1 0 0 0  0 .6 .4 0 0  0 0 .6 .4 0  0 0 0 .7 .3  0 0 0 0 0 <EndHMM>'
	} >proto
	mkdir -p initial
	HInit -C config/decode.conf -l ah -M initial -S sets/accent-train.scp -I reference/aligned.accent-train.mlf -X rec proto
	echo 'MU +2 {*.state[2-4].mix}' >split.hed
	printf 'EX\nIS sil sil\n' >expand.led
	echo TC >triphones.ded
	grep -v '^<' all.dict >sorted.dict
	grep -v -e '^#!MLF' -e '^"' -e '^\.$' sets/accent-train.mlf | sort -u >train.words
	printf '</s>\n<s>\n' | cat - train.words >marked.words
	HLStats -b bigram -o -s '<s>' '</s>' train.words sets/accent-train.mlf
	echo "\$word = $(grep -x '[A-Z]*' train.words | paste -sd '|'); ( START < \$word > [ \$word ] END )" >grammar
	ls reference/lattices >lattices.scp
	printf 'STARTWORD = <s>\nENDWORD = </s>\n' >rescore.conf
}

inputs-kaldi() {
	inputs bed
	# shellcheck disable=SC2086
	"$SHARED/recognisers/kaldi/setup.sh" kaldi ${AUDIO:-$SHARED/recognisers/audio}
	(cd kaldi && "$SHARED/recognisers/kaldi/wer.sh" exp/tri3/graph_accent-dev accent-dev exp/tri3)
	inputs-decoded
}

inputs-decoded() {
	local data=kaldi/data/accent-dev model=kaldi/exp/tri3
	local decoded=$model/decode_accent-dev_graph_accent-dev speakers=--utt2spk=ark:$data/utt2spk
	# shellcheck disable=SC2046
	apply-cmvn $speakers scp:$data/cmvn.scp scp:$data/feats.scp ark:- | splice-feats $(cat $model/splice_opts) ark:- ark:- |
		transform-feats $model/final.mat ark:- ark:- | transform-feats $speakers ark:$decoded/trans.1 ark:- ark,scp:dev.ark,dev.scp
	head -n 1 dev.scp >first.scp
	mkdir -p plain recordings
	cp $model/{final.mdl,tree,phones.txt} plain
	while read -r name _; do echo "$name recordings/$name.wav"; done <$data/wav.scp >wav.scp
	wav-copy scp:$data/wav.scp scp:wav.scp
	gunzip -c $decoded/lat.1.gz >lattices.ark
}

inputs-tables() {
	inputs kaldi
	copy-feats ark:dev.ark ark,t:dev.txt
	copy-feats --compress ark:dev.ark ark:compressed.ark
	lattice-copy ark:lattices.ark ark,t:lattices.txt
	lattice-to-nbest --n=10 ark:lattices.ark ark:- | nbest-to-linear ark:- ark:alignments.ark
	copy-int-vector ark:alignments.ark ark,t:alignments.txt
}

inputs-large() {
	inputs kaldi
	mkdir -p large/dict
	cp kaldi/data/local/dict/{*phones,*silence,extra_questions}.txt large/dict
	grep -E '^(!SIL|<UNK>) ' kaldi/data/local/dict/lexicon.txt | sort -u - "$LEXICON" >large/dict/lexicon.txt
	ln -sf "$LM" large/lm.arpa
	(cd kaldi && prepare_lang.sh --phone-symbol-table data/lang/phones.txt "$work"/large/dict '<UNK>' "$work"/large/local "$work"/large/lang)
}

largeGraph() {
	cd kaldi
	rm -rf "$work"/large/lang/tmp exp/tri3/graph_large
	arpa2fst --disambig-symbol='#0' --read-symbol-table="$work"/large/lang/words.txt "$work"/large/lm.arpa "$work"/large/lang/G.fst
	mkgraph.sh "$work"/large/lang exp/tri3 exp/tri3/graph_large
}

# The utterances last four seconds each, on average.
inputs-long() {
	inputs bed
	for minutes in 5 30; do
		# shellcheck disable=SC2046
		HCopy $(cat sets/accent-dev.scp sets/accent-dev.scp | sed -n "1,$((minutes * 15))p" | paste -sd ' ' | sed 's/ / + /g') $minutes.plp
	done
}

inputs-recipe() { :; }

recipe() { "$root/compat-tests/recipe/testbed.sh" recipe "$1"; }

inputs-adapt() {
	inputs bed
	mkdir -p release
	git -C "$root" archive "$(sed -n 's/^release=//p' "$root/.ci/apidiff")" | tar -x -C release
	(cd release && go build -buildvcs=false -o ../first-release ./tools/accentkit)
}

# adapt [PROGRAM]
adapt() {
	rm -rf out/adapted
	"${1:-$ACCENTKIT}" adapt --model models/english/hmmdefs --hmmlist models/english/hmmlist --lexicon all.dict --config config/decode.conf \
		--source models/mandarin/macros --source models/mandarin/hmmdefs -o out/adapted \
		--speech sets/accent-train.scp --transcripts sets/accent-train.mlf --speakers sets/accent-train.utt2spk
}

"$@"
