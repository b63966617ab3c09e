#!/bin/sh
# Adapts to the first six sentences of each speaker of a test-bed set, and prints
# the word error rate on the other sentences.
#
# Usage, in ../shared/testbed:  six-sentences.sh SET MODELS METHOD SCALE PENALTY [flags of "accentkit model adapt"]
# METHOD is a --method of "accentkit model adapt", or none.
set -eu
data=sets/$1 models=$2 method=$3 scale=$4 penalty=$5
shift 5
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
common="--hmmlist models/english/hmmlist --config config/decode.conf --lexicon $data.dict --speakers $data.utt2spk"

mkdir "$work/rest" "$work/words"
awk -v to="$work/rest/" 'NR == FNR { speaker[$1] = $2; next }
	{ name = $0; gsub(/.*\/|\.plp$/, "", name); s = speaker[name]; if (++seen[s] > 6) print > (to s) }' "$data.utt2spk" "$data.scp"
cat "$work"/rest/* >"$work/rest.scp"

recognise() {
	name=$1
	shift
	accentkit recognise $common --network "$data.slf" --lm-scale "$scale" --penalty "$penalty" -o "$work/words/$name.mlf" "$@"
}

if [ "$method" != none ]; then
	accentkit model adapt --method "$method" --per-speaker --sentences 6 --model "$models" $common \
		--speech "$data.scp" --transcripts "$data.mlf" -B -o "$work/adapted" "$@" >/dev/null
fi
case $method in
none) recognise all --model "$models" --speech "$work/rest.scp" ;;
mllr | cmllr) recognise all --model "$models" --transforms "$work/adapted" --speech "$work/rest.scp" ;;
*) for s in $(ls "$work/rest"); do recognise "$s" --model "$work/adapted/$s.mmf" --speech "$work/rest/$s"; done ;;
esac

for words in "$work"/words/*; do accentkit convert "$words" - --to kaldi-text 2>/dev/null; done >"$work/recognised"
awk 'NR == FNR { gsub(/.*\/|\.plp$/, ""); rest[$0]; next } $1 in rest' "$work/rest.scp" "$data.text" >"$work/said"
accentkit score "$work/said" "$work/recognised"
