#!/bin/bash
# Measures model conversion and merging on the test bed with real Kaldi and HTK.
#
#   testbed.sh WORKDIR STAGE...    stages: prepare train to_kaldi to_htk merge topologies
#
# It needs accentkit and OpenFst's tools on PATH, $KALDI_BIN, $HTK_BIN, and
# $KALDI_RECIPE, a folder with Kaldi's steps and utils (egs/wsj/s5).
set -euo pipefail
T=$(cd "$(dirname "$0")/../../../shared/testbed" && pwd)
mkdir -p "$1" && cd "$1" && shift
ln -sfn "${KALDI_RECIPE:?}/steps" steps
ln -sfn "$KALDI_RECIPE/utils" utils
export PATH=$PWD/utils:${KALDI_BIN:?}:${HTK_BIN:?}:$PATH LC_ALL=C OPENBLAS_NUM_THREADS=1
touch path.sh

# data SET KIND NAME makes a data directory of HCopy's features.
data() {
	local d=data/$3
	mkdir -p "$d" feats tmp
	printf 'TARGETKIND=%s\nSAVEWITHCRC=F\n' "$2" >tmp/conf
	sed -E "s|plp/(.*)\.plp|$T/& tmp/\1.htk|" "$T/sets/$1.scp" >tmp/list
	HCopy -C tmp/conf -S tmp/list
	sed -E 's|plp/(.*)\.plp|\1 tmp/\1.htk|' "$T/sets/$1.scp" | sort | copy-feats --htk-in scp:- "ark,scp:$PWD/feats/$3.ark,$d/feats.scp"
	rm tmp/*.htk
	sort "$T/sets/$1.text" >"$d/text"
	sort "$T/sets/$1.utt2spk" >"$d/utt2spk"
	utt2spk_to_spk2utt.pl "$d/utt2spk" >"$d/spk2utt"
	compute-cmvn-stats "--spk2utt=ark:$d/spk2utt" "scp:$d/feats.scp" "ark,scp:$PWD/feats/cmvn-$3.ark,$d/cmvn.scp"
}

# lang DICT NAME OPTIONAL_SILENCE [prepare_lang.sh options] makes data/NAME.
lang() {
	local d=data/local/dict${2#lang}
	rm -rf "$d" "data/$2" && mkdir -p "$d"
	(grep -v '^<' "$1" | sed 's/ sp$//' | tr -d '\\' && echo '!SIL sil') | sort -u >"$d/lexicon.txt"
	printf 'sil\n%s\n' "$3" | uniq >"$d/silence_phones.txt"
	echo "$3" >"$d/optional_silence.txt"
	: >"$d/extra_questions.txt"
	grep -vx 'sil\|sp' "$T/models/english/hmmlist" | sort >"$d/nonsilence_phones.txt"
	utils/prepare_lang.sh "${@:4}" "$d" '!SIL' "data/local/$2" "data/$2" >"$d/log"
}

# bigram SET LANG prints the set's bigram as an FST.
bigram() { arpa2fst --disambig-symbol='#0' "--read-symbol-table=data/$2/words.txt" "$T/sets/$1.arpa" -; }

# decode MODEL GRAPH FEATURES LATTICES LATTICE_BEAM searches with HVite's scale and beam.
decode() {
	[ -s "$4" ] || gmm-latgen-faster --acoustic-scale=0.0625 --beam=13.75 --max-active=7000 "--lattice-beam=$5" --allow-partial=true \
		"$1/final.mdl" "$2/HCLG.fst" "$3" "ark:$4" 2>"$4.log"
}

# wer SET GRAPH LATTICES WEIGHT PENALTY prints the error rate, and keeps the words in LATTICES.text.
wer() {
	lattice-scale "--inv-acoustic-scale=$4" "ark:$3" ark:- | lattice-add-penalty "--word-ins-penalty=$5" ark:- ark:- |
		lattice-best-path ark:- ark,t:- | int2sym.pl -f 2- "$2/words.txt" | sed 's/ !SIL//g' >"$3.text"
	compute-wer --text --mode=all "ark:$T/sets/$1.text" "ark:$3.text" | awk '/%WER/ {print $2}'
} 2>/dev/null

features() {
	echo "ark:apply-cmvn --skip-dims=12 --utt2spk=ark:data/$1/utt2spk scp:data/$1/cmvn.scp scp:data/$1/feats.scp ark:- | add-deltas ark:- ark:- |"
}

prepare() {
	for set in native-train accent-train accent-dev accent-eval native-test; do data $set PLP_E_Z $set; done
	for set in accent-dev accent-eval native-test; do data $set PLP_E_D_A_Z $set-39; done
	lang "$T/all.dict" lang sil
}

train() {
	steps/train_mono.sh --nj 1 --cmvn-opts --skip-dims=12 --num-iters 17 --max-iter-inc 14 --totgauss 1500 \
		--realign-iters '1 2 3 4 5 6 8 10 13' data/native-train data/lang exp/mono
	steps/train_deltas.sh --cmvn-opts --skip-dims=12 --num-iters 11 --max-iter-inc 8 --realign-iters '4 8' \
		600 4000 data/native-train data/lang exp/mono exp/tri
}

# HVite's -s 16 -p -20 in Kaldi's terms: transitions and the chance of sp are
# scaled by 1/16, silence starts and ends a sentence, and a word costs 20/16
# less the 0.63 that the lexicon charges for leaving sp out.
matched() {
	local set=accent-eval dir=exp/$1 l=lang_$1 sil
	mkdir -p "$dir"
	accentkit convert "$T/models/$1/hmmdefs" "$dir/final.mdl" "${@:3}"
	lang "$T/sets/$set.dict" "$l" sp --position-dependent-phones "$2" --sil-prob 0.471 --phone-symbol-table "$dir/phones.txt"
	sil=$(awk '$1 == "!SIL" {print $2}' "data/$l/words.txt")
	printf '0 1 %s %s\n1\n' "$sil" "$sil" | fstcompile >"$dir/sil.fst"
	bigram $set "$l" | fstprint | awk 'NF >= 4 && $4 > 0 {$5 += 0.62} 1' | fstcompile | fstconcat "$dir/sil.fst" - |
		fstconcat - "$dir/sil.fst" | fstrmepsilon | fstarcsort >"data/$l/G.fst"
	utils/mkgraph.sh --transition-scale 0.0625 --self-loop-scale 0.0625 "data/$l" "$dir" "$dir/graph"
	decode "$dir" "$dir/graph" scp:data/$set-39/feats.scp "$dir/lat" 0.1
	echo "RESULT $1 in Kaldi: $(wer $set "$dir/graph" "$dir/lat" 16 0)"
}

to_kaldi() {
	matched english false
	matched english-tri true --hmmlist "$T/models/english-tri/tiedlist" --tree "$T/models/english-tri/trees"
}

# graph SET MODEL makes exp/MODEL/graph_SET.
graph() {
	if [ ! -s "data/lang_$1/G.fst" ]; then
		lang "$T/sets/$1.dict" "lang_$1" sil
		bigram "$1" "lang_$1" >"data/lang_$1/G.fst"
	fi
	utils/mkgraph.sh "data/lang_$1" "exp/$2" "exp/$2/graph_$1"
}

# The dictionary gets word positions, and each word a variant that ends in silence.
to_htk() {
	local set=accent-eval dir
	for model in mono tri; do
		dir=$PWD/exp/$model-htk
		mkdir -p "$dir"
		accentkit convert exp/$model/final.mdl "$dir/hmmdefs" --to htk-mmf --feature-kind PLP_E_D_A_Z
		awk '/^</ {print; next} {NF--; for (i = 2; i <= NF; i++) $i = $i (NF == 2 ? "_S" : i == 2 ? "_B" : i == NF ? "_E" : "_I")
			print; print $0, "sil"}' "$T/sets/$set.dict" >"$dir/dict"
		cp "$T/config/decode.conf" "$dir/conf" && chmod u+w "$dir/conf"
		[ $model = mono ] || printf 'FORCECXTEXP = T\nALLOWXWRDEXP = T\n' >>"$dir/conf"
		(cd "$T" && HVite -C "$dir/conf" -H "$dir/hmmdefs" -S sets/$set.scp -l '*' -i "$dir/words.mlf" -w sets/$set.slf \
			-s 16.0 -p -20.0 -t 220.0 "$dir/dict" "$dir/hmmlist")
		echo "RESULT $model in HVite: $(HResults -I "$T/sets/$set.mlf" "$T/models/english/hmmlist" "$dir/words.mlf" | grep WORD)"
	done
}

# tuned MODEL GRAPH_MODEL picks the weight and penalty on accent-dev and reports accent-eval.
tuned() {
	for set in accent-dev accent-eval; do
		graph $set "$2"
		decode "exp/$1" "exp/$2/graph_$set" "$(features $set)" "exp/$1/lat_$set" 6
	done
	for weight in 13 16 19 22 25 28; do for penalty in 0 1 2 3 4; do
		echo "$(wer accent-dev "exp/$2/graph_accent-dev" "exp/$1/lat_accent-dev" $weight $penalty) $weight $penalty"
	done; done | sort -n >"exp/$1/tuning"
	read -r dev weight penalty <"exp/$1/tuning"
	echo "RESULT $1: weight $weight penalty $penalty dev $dev eval $(wer accent-eval "exp/$2/graph_accent-eval" "exp/$1/lat_accent-eval" "$weight" "$penalty")"
}

with_mandarin() {
	mkdir -p "exp/$2-$1"
	accentkit model "$1" --target "exp/$2/final.mdl" --source "$T/models/mandarin/macros" --source "$T/models/mandarin/hmmdefs" \
		--map "$T/reference/english-mandarin.map" -o "exp/$2-$1/final.mdl"
}

merge() {
	for model in mono tri; do
		with_mandarin merge $model
		tuned $model $model
		tuned $model-merge $model
	done
}

# Combined models keep the graph; parallel ones need their own.
topologies() {
	head -n 40 data/accent-dev-39/feats.scp >some.scp
	for model in mono tri; do
		with_mandarin combine $model
		with_mandarin parallel $model
		graph accent-dev $model
		graph accent-dev $model-parallel
		decode exp/$model-combine exp/$model/graph_accent-dev scp:some.scp exp/$model-combine/lat 1
		decode exp/$model-parallel exp/$model-parallel/graph_accent-dev scp:some.scp exp/$model-parallel/lat 1
		grep -H 'Done .* utterances' exp/$model-{combine,parallel}/lat.log
	done
}

for stage; do "$stage"; done
