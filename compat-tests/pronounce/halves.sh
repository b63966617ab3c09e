#!/bin/sh
# Makes a lexicon from one half of each speaker's sentences in a test-bed set,
# recognises the other half with it, and writes all the words to OUT.
#
# Usage, in ../shared/testbed:  halves.sh SET SPACE PENALTY OUT [flags of "accentkit speakers"]
set -eu
data=sets/$1 space=$2 penalty=$3 out=$4
shift 4
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
models="--model models/english/hmmdefs --hmmlist models/english/hmmlist --config config/decode.conf"

mkdir "$work/other"
awk '{ print $1, $2 "-" seen[$2]++ % 2 }' "$data.utt2spk" >"$work/halves"
awk -v to="$work/other/" 'NR == FNR { other[$1] = $2 "-" (1 + seen[$2]++) % 2; next }
	{ name = $0; gsub(/.*\/|\.plp$/, "", name); print > (to other[name]) }' "$data.utt2spk" "$data.scp"
accentkit speakers --space "$space" $models --lexicon "$data.dict" --speech "$data.scp" --transcripts "$data.mlf" \
	--speakers "$work/halves" --folder "$work/lexicons" "$@" >/dev/null
cat "$work"/lexicons/*.dict | awk -v words="$(cut -d' ' -f1 "$data.dict" | sort -u | wc -l)" -v n="$(ls "$work/other" | wc -l)" \
	'END { printf "%.1f pronunciations a word\n", NR / n / words }'

times # the difference from the next is the time for decoding
for half in $(ls "$work/other"); do
	accentkit recognise $models --lexicon "$work/lexicons/$half.dict" --network "$data.slf" --speech "$work/other/$half" --jobs 1 \
		--lm-scale 20 --penalty "$penalty" --pron-scale 16 --beam 190 -o "$work/$half.text" --to kaldi-text
done
times
cat "$work"/*.text >"$out"
accentkit score "$data.text" "$out"
