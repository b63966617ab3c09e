#!/bin/sh
# Remakes testdata/golden by running real Kaldi ($KALDI_BIN) on testdata/input. sat.sh also needs $KALDI_RECIPE.
set -eu
PATH=${KALDI_BIN:?set KALDI_BIN}:$PATH
"$(dirname "$0")/sat.sh"
cd "$(dirname "$0")/testdata/golden"
in=../input

copy-feats ark:$in/feats.txt ark,scp:feats.ark,feats.scp
copy-feats ark:feats.ark ark,t:feats.txt
for method in 1 2 3 5; do
	copy-feats --compress=true --compression-method=$method ark:feats.ark ark:packed$method.ark
	copy-feats ark:packed$method.ark ark:unpacked$method.ark
done
printf 'rows feats.ark:5[2:4]\nblock feats.ark:5[0:1,1:1]\ncolumn feats.ark:5[:,0:0]\nover feats.ark:5[10:13]\n' >ranges.scp
copy-feats scp:ranges.scp ark:ranges.ark
compute-cmvn-stats ark:feats.ark ark:cmvn.ark
compute-cmvn-stats ark:feats.ark global.cmvn
copy-vector ark:$in/vectors.txt ark:vectors.ark
copy-vector ark:vectors.ark ark,t:vectors.txt
copy-int-vector ark:$in/ali.txt ark:ali.ark
copy-int-vector ark:ali.ark ark,t:ali.txt

copy-tree $in/tree.txt tree
copy-tree --binary=false tree tree.txt
gmm-copy $in/model.txt final.mdl
gmm-copy --binary=false final.mdl final.txt
gmm-compute-likes final.mdl ark:feats.ark ark:likes.ark
ali-to-phones --write-lengths final.mdl ark:ali.ark ark,t:lengths.txt
ali-to-pdf final.mdl ark:ali.ark ark:pdfs.ark
