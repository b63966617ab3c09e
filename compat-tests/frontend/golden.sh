#!/bin/sh
# Remakes testdata/golden with real HTK and Kaldi. The audio is synthetic.
set -euf
PATH=$HTK_BIN:$KALDI_BIN:$PATH
cd testdata
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

while read -r name source settings; do
	printf '%s\n' SOURCEFORMAT=WAV TARGETRATE=100000.0 $settings > "$work/conf"
	HCopy -C "$work/conf" "$source" "golden/$name.htk"
done < hcopy.txt

while read -r name args; do
	HList $args > "golden/$name.txt"
done < hlist.txt

for conf in mfcc energy; do
	extract-segments scp:data/wav.scp data/segments ark:- | compute-mfcc-feats --config=conf/$conf.conf ark:- ark:golden/$conf.ark
done
compute-cmvn-stats --spk2utt=ark:data/spk2utt ark:golden/mfcc.ark "ark:$work/cmvn"
normalise() { apply-cmvn "$@" --utt2spk=ark:data/utt2spk "ark:$work/cmvn" ark:golden/mfcc.ark ark:-; }
normalise | add-deltas ark:- ark:golden/deltas.ark
normalise --norm-vars=true --skip-dims=0:12 | splice-feats --left-context=2 --right-context=1 ark:- ark:- |
	transform-feats lda.mat ark:- ark:golden/lda.ark

for conf in down up; do
	compute-mfcc-feats --config=conf/$conf.conf 'scp:echo synthetic-16k synthetic-16k.wav |' ark:golden/$conf.ark
done
wav-copy 'scp:printf "a synthetic-16k.wav\nb synthetic-8k.wav\n" |' ark:golden/waves.ark

lame --quiet -b 64 synthetic-16k.wav synthetic-16k.mp3
lame --quiet -b 32 synthetic-8k.wav synthetic-8k.mp3
mpg123 -q -w golden/mp3.wav synthetic-16k.mp3
for rate in 11.025 22.05; do
	lame --quiet -p -b 32 --resample $rate synthetic-16k.wav synthetic-${rate}k.mp3
	mpg123 -q -w golden/mp3-${rate}k.wav synthetic-${rate}k.mp3
done
