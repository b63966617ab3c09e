#!/bin/bash
# Measures model conversion, merging and adaptation on the test bed with real Kaldi and HTK.
#
#   testbed.sh WORKDIR STAGE...    stages: prepare train to_kaldi to_htk likelihoods merge adapt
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

# decode MODEL GRAPH FEATURES LATTICES BEAM LATTICE_BEAM
decode() {
	[ -s "$4" ] || gmm-latgen-faster --acoustic-scale=0.0625 "--beam=$5" --max-active=1000 "--lattice-beam=$6" --allow-partial=true \
		"$1/final.mdl" "$2/HCLG.fst" "$3" "ark:$4" 2>"$4.log"
}

# wer SET GRAPH LATTICES WEIGHT PENALTY prints the error rate, and keeps the words in LATTICES.text.
wer() {
	lattice-scale "--inv-acoustic-scale=$4" "ark:$3" ark:- | lattice-add-penalty "--word-ins-penalty=$5" ark:- ark:- |
		lattice-best-path ark:- ark,t:- | int2sym.pl -f 2- "$2/words.txt" | sed 's/ !SIL//g' >"$3.text"
	compute-wer --text --mode=present "ark:$T/sets/$1.text" "ark:$3.text" | awk '/%WER/ {print $2}'
} 2>/dev/null

features() {
	echo "ark:apply-cmvn --skip-dims=12 --utt2spk=ark:data/$1/utt2spk scp:data/$1/cmvn.scp scp:$2 ark:- | add-deltas ark:- ark:- |"
}

prepare() {
	for set in native-train accent-train accent-dev accent-eval native-test; do data $set PLP_E_Z $set; done
	for set in accent-dev accent-eval native-test; do data $set PLP_E_D_A_Z $set-39; done
	lang "$T/all.dict" lang sil
}

# A flat start is slow on these long sentences, so the first alignment comes from
# the HTK monophones. Every parameter is then estimated by Kaldi.
train() {
	local mono=(steps/train_mono.sh --nj 1 --cmvn-opts --skip-dims=12) dirs=(data/native-train data/lang exp/mono)
	mkdir -p exp/seed
	accentkit convert "$T/models/english/hmmdefs" exp/seed/final.mdl --phones data/lang/phones.txt
	echo --skip-dims=12 >exp/seed/cmvn_opts
	steps/align_si.sh --nj 1 --beam 8 data/native-train data/lang exp/seed exp/seed_ali
	[ -s exp/mono/1.mdl ] || "${mono[@]}" --num-iters 1 "${dirs[@]}"
	convert-ali exp/seed/final.mdl exp/mono/1.mdl exp/mono/tree 'ark:gunzip -c exp/seed_ali/ali.1.gz|' 'ark:|gzip >exp/mono/ali.1.gz'
	"${mono[@]}" --stage 1 --num-iters 14 --max-iter-inc 10 --totgauss 1500 --regular-beam 8 --realign-iters 8 "${dirs[@]}"
	steps/train_deltas.sh --cmvn-opts --skip-dims=12 --num-iters 10 --max-iter-inc 6 --beam 8 --realign-iters 6 \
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
	decode "$dir" "$dir/graph" scp:data/$set-39/feats.scp "$dir/lat" 13.75 0.1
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
	local set=native-test dir
	awk 'NR % 8 == 0' "$T/sets/$set.scp" >eighth.scp
	for model in mono tri; do
		dir=$PWD/exp/$model-htk
		mkdir -p "$dir"
		accentkit convert exp/$model/final.mdl "$dir/hmmdefs" --to htk-mmf --feature-kind PLP_E_D_A_Z
		awk '/^</ {print; next} {NF--; for (i = 2; i <= NF; i++) $i = $i (NF == 2 ? "_S" : i == 2 ? "_B" : i == NF ? "_E" : "_I")
			print; print $0, "sil"}' "$T/sets/$set.dict" >"$dir/dict"
		cp "$T/config/decode.conf" "$dir/conf" && chmod u+w "$dir/conf"
		[ $model = mono ] || printf 'FORCECXTEXP = T\nALLOWXWRDEXP = T\n' >>"$dir/conf"
		(cd "$T" && HVite -C "$dir/conf" -H "$dir/hmmdefs" -S "$OLDPWD/eighth.scp" -l '*' -i "$dir/words.mlf" -w sets/$set.slf \
			-s 16.0 -p -20.0 -t 220.0 "$dir/dict" "$dir/hmmlist")
		echo "RESULT $model in HVite: $(HResults -I "$T/sets/$set.mlf" "$T/models/english/hmmlist" "$dir/words.mlf" | grep WORD)"
	done
}

# frames MODEL MMF LIST CONFIG KALDI_MARKS HTK_MARKS scores one recording in both
# toolkits along a path that spends one frame in each state, so that each toolkit
# picks the states and gives each frame's log-likelihood. The marks say whether
# that toolkit's phones have word positions.
frames() {
	local dir=exp/$1 w=exp/$1/frames n
	mkdir -p "$w"
	spell() {
		awk -v marks="$1" '!/^[<\\]/ && !seen[$1]++ && NR % 23 == 0 {NF--
			for (i = 2; marks && i <= NF; i++) $i = $i (NF == 2 ? "_S" : i == 2 ? "_B" : i == NF ? "_E" : "_I")
			print}' "$T/sets/accent-eval.dict"
	}
	spell "$6" >"$w/dict"
	cut -d' ' -f1 "$w/dict" >"$w/u.lab"
	n=$(awk '{n += 3 * (NF - 1)} END {print n}' "$w/dict")
	HCopy -C "$T/config/decode.conf" -e $((n * 100000)) "$T/$(head -n 1 "$T/sets/native-test.scp")" "$w/u.htk"
	awk 'left {left--; next} 1
		/<TRANSP>/ {left = $2; for (i = 1; i <= $2; i++) {for (j = 1; j <= $2; j++) printf " %d", j == i + 1; print ""}}' "$2" >"$w/mmf"
	HVite -C "$4" -H "$w/mmf" -a -f -i "$w/mlf" "$w/dict" "$3" "$w/u.htk"
	spell "$5" | cut -d' ' -f2- | sym2int.pl "$dir/phones.txt" | xargs -n1 |
		awk '{print NR - 1, NR, $1, NR == 1} END {print NR}' | fstcompile | fstarcsort --sort_type=olabel >"$w/L.fst"
	echo "u $w/u.htk" | copy-feats --htk-in scp:- "ark:$w/u.ark"
	echo u 1 | compile-train-graphs "$dir/tree" "$dir/final.mdl" "$w/L.fst" ark:- ark:- |
		align-equal-compiled ark:- "ark:$w/u.ark" ark:- | ali-to-pdf "$dir/final.mdl" ark:- "ark,t:$w/pdfs"
	gmm-compute-likes "$dir/final.mdl" "ark:$w/u.ark" "ark,t:$w/likes"
	awk -v name="$1" -v n="$n" 'FILENAME ~ /pdfs$/ {for (i = 2; i <= NF; i++) pdf[i - 1] = $i; next}
		FILENAME ~ /likes$/ {if (FNR > 1) kaldi[FNR - 1] = $(pdf[FNR - 1] + 1); next}
		NF >= 4 {d = $4 - kaldi[++t]; if (d < 0) d = -d; if (d > most) most = d}
		END {print "RESULT " name ": " t " of " n " frames differ by at most " most}' "$w/pdfs" "$w/likes" "$w/mlf"
}

likelihoods() {
	frames english "$T/models/english/hmmdefs" "$T/models/english/hmmlist" "$T/config/decode.conf" 0 0
	frames english-tri "$T/models/english-tri/hmmdefs" "$T/models/english-tri/tiedlist" "$T/config/wordint.conf" 1 0
	for model in mono tri; do frames $model exp/$model-htk/{hmmdefs,hmmlist,conf} 1 1; done
}

# tuned MODEL GRAPH_MODEL picks the weight and penalty on 135 sentences of accent-dev and reports accent-eval.
tuned() {
	local graph=exp/$2/graph_accent-eval dev weight penalty
	awk 'NR % 3 == 0' data/accent-dev/feats.scp >"exp/$1/tuning.scp"
	decode "exp/$1" "exp/$2/graph_accent-dev" "$(features accent-dev "exp/$1/tuning.scp")" "exp/$1/lat_accent-dev" 11 5
	for weight in 10 13 16 20; do for penalty in -2 -1 0 1; do
		echo "$(wer accent-dev "exp/$2/graph_accent-dev" "exp/$1/lat_accent-dev" $weight $penalty) $weight $penalty"
	done; done | sort -n >"exp/$1/tuning"
	read -r dev weight penalty <"exp/$1/tuning"
	fstprint "$graph/HCLG.fst" | awk -v p="$penalty" 'NF >= 4 && $4 > 0 {$5 += p} 1' | fstcompile >"exp/$1/penalised.fst"
	gmm-decode-faster "--acoustic-scale=$(awk "BEGIN {print 1 / $weight}")" --beam=11 --max-active=1000 "exp/$1/final.mdl" "exp/$1/penalised.fst" \
		"$(features accent-eval data/accent-eval/feats.scp)" ark,t:- 2>"exp/$1/eval.log" | int2sym.pl -f 2- "$graph/words.txt" >"exp/$1/eval.text"
	echo "RESULT $1: weight $weight penalty $penalty dev $dev eval $(compute-wer --text "ark:$T/sets/accent-eval.text" "ark:exp/$1/eval.text" | grep WER)"
}

with_mandarin() {
	mkdir -p "exp/$2-$1"
	accentkit model "$1" --target "exp/$2/final.mdl" --source "$T/models/mandarin/macros" --source "$T/models/mandarin/hmmdefs" \
		--map "$T/reference/english-mandarin.map" -o "exp/$2-$1/final.mdl"
}

merge() {
	with_mandarin merge mono
	graph accent-dev mono
	graph accent-eval mono
	tuned mono mono &
	tuned mono-merge mono
	mkdir -p exp/mono-light
	accentkit model merge --target exp/mono/final.mdl --source "$T/models/mandarin/macros" --source "$T/models/mandarin/hmmdefs" \
		--map "$T/reference/english-mandarin.map" --weight 0.25 -o exp/mono-light/final.mdl
	wait
	tuned mono-light mono
}

# The adapted triphones are decoded with the old graph, and with one from the expanded lexicon.
adapt() {
	local set l
	accentkit adapt --model exp/tri --speech data/accent-train -o exp/tri-accent
	mkdir -p exp/tri-models && cp exp/tri-accent/final.mdl exp/tri-models
	for set in accent-dev accent-eval; do
		l=lang_$set-expanded
		graph $set tri
		accentkit lexicon expand --accent exp/tri-accent/accent.json --max-variants 8 data/local/dict_$set -o data/local/dict_$set-expanded
		utils/prepare_lang.sh --phone-symbol-table data/lang/phones.txt data/local/dict_$set-expanded '!SIL' data/local/$l data/$l
		bigram $set $l >data/$l/G.fst
		utils/mkgraph.sh data/$l exp/tri-accent exp/tri-accent/graph_$set
	done
	tuned tri tri
	tuned tri-models tri
	tuned tri-accent tri-accent
}

for stage; do "$stage"; done
