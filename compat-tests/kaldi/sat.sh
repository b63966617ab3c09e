#!/usr/bin/env bash
# Remakes testdata/sat: real Kaldi ($KALDI_BIN, and the scripts in $KALDI_RECIPE) trains a tiny
# speaker-adaptive system on the made-up speech of testdata/input/sat, and decodes with it. chain.sh adds a neural one.
set -euo pipefail
here=$(cd "$(dirname "$0")/testdata" && pwd)
in=$here/input/sat out=$here/sat work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
ln -s "${KALDI_RECIPE:?set KALDI_RECIPE}"/{steps,utils} .
echo "export PATH=$work/utils:${KALDI_BIN:?set KALDI_BIN}:\$PATH LC_ALL=C" >path.sh
. ./path.sh

speech() { # set, seed, speakers, accent
	mkdir -p data/$1
	awk -v dir=data/$1 -v prefix=$1 -v seed=$2 -v speakers=$3 -v accent=$4 -f "$in/speech.awk" |
		copy-feats --compress=true ark:- ark,scp:data/$1/feats.ark,data/$1/feats.scp
	utt2spk_to_spk2utt.pl data/$1/utt2spk >data/$1/spk2utt
	compute-cmvn-stats --spk2utt=ark:data/$1/spk2utt scp:data/$1/feats.scp ark,scp:data/$1/cmvn.ark,data/$1/cmvn.scp
}
speech train 1 9 0
speech test 2 2 0
speech accented 3 8 1
mkdir -p data/local
for suffix in "" _pauses; do
	cp -r "$in/dict$suffix" data/local
	prepare_lang.sh data/local/dict$suffix '<UNK>' data/local/lang$suffix data/lang$suffix
	arpa2fst --disambig-symbol='#0' --read-symbol-table=data/lang$suffix/words.txt "$in/lm.arpa" data/lang$suffix/G.fst
done
steps/train_mono.sh --nj 1 --num-iters 8 --max-iter-inc 4 --totgauss 40 --delta-opts --delta-order=1 data/train data/lang exp/mono
steps/train_sat.sh --num-iters 8 --max-iter-inc 4 --realign-iters "3 6" --fmllr-iters "2 4" 50 80 data/train data/lang exp/mono exp/sat
steps/align_fmllr.sh --nj 1 data/test data/lang exp/sat exp/ali

mkdir -p results
cp exp/ali/trans.1 results/aligned.trans
ali-to-post "ark:gunzip -c exp/ali/ali.1.gz|" ark:results/aligned.post
ali-to-phones --per-frame exp/ali/final.mdl "ark:gunzip -c exp/ali/ali.1.gz|" ark,t:- | int2sym.pl -f 2- data/lang/phones.txt >results/aligned.phones
for suffix in "" _pauses; do
	mkgraph.sh data/lang$suffix exp/sat exp/sat/graph$suffix
	steps/decode_fmllr.sh --nj 1 --skip-scoring true --acwt 0.25 --first-beam 30 --beam 30 exp/sat/graph$suffix data/test exp/sat/decode$suffix
	lattice-1best --acoustic-scale=0.25 "ark:gunzip -c exp/sat/decode$suffix.si/lat.1.gz|" ark:- |
		nbest-to-linear ark:- ark:/dev/null ark:/dev/null ark,t:results/graph$suffix.costs ark,t:results/acoustic$suffix.costs
done
lattice-best-path --acoustic-scale=0.25 "ark:gunzip -c exp/sat/decode/lat.1.gz|" ark,t:- | int2sym.pl -f 2- data/lang/words.txt >results/decoded.text
cp exp/sat/decode/trans.1 results/decoded.trans
. "$here/../chain.sh"

rm -rf "$out"
mkdir "$out"
cp -L --parents results/* "${chain_files[@]}" exp/sat/{final.mdl,final.alimdl,final.occs,tree,phones.txt,cmvn_opts,delta_opts} \
	data/{test,accented}/{feats.ark,feats.scp,text,utt2spk} data/lang/{phones.txt,words.txt,oov.txt,phones/{optional_,}silence.txt} data/local/dict/*.txt "$out"
