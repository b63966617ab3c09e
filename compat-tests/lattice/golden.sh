#!/bin/sh
# Remakes testdata/golden from testdata/in with the real toolkits.
set -eu
PATH=$HTK_BIN:$KALDI_BIN:$PATH
cd "$(dirname "$0")/testdata"
rm -rf golden
mkdir -p golden/linear golden/binary-linear
cd golden
in=../in

gmm-init-mono --binary=false $in/topo 1 final.mdl /dev/null
lattice-copy ark:$in/lattices.txt ark:compact.ark
lattice-copy ark:$in/lattices.txt ark,t:compact.txt
lattice-copy --write-compact=false ark:$in/lattices.txt ark:plain.ark
lattice-copy --write-compact=false ark:$in/lattices.txt ark,t:plain.txt
lattice-to-nbest --n=5 --acoustic-scale=0.1 ark:compact.ark ark:nbest.ark
lattice-align-words $in/word_boundary.int final.mdl ark:nbest.ark ark:- | nbest-to-ctm ark:- aligned.ctm
nbest-to-linear ark:nbest.ark ark,t:linear/1.ali ark,t:linear/1.words ark,t:linear/1.lmscore ark,t:linear/1.acscore
nbest-to-linear ark:nbest.ark ark:binary-linear/ali ark:binary-linear/words ark:binary-linear/lm_cost ark:binary-linear/ac_cost

# HLRescore fails without a configuration, and takes scales from its flags alone.
rescore="HLRescore -C $in/rescore.conf"
$rescore -f -s 10.0 -p -8.0 -l '*' -i choice.mlf $in/dict $in/choice.lat
$rescore -f -l '*' -i base10.mlf $in/dict $in/base10.lat
$rescore -w -q Btval -l . $in/dict $in/choice.lat
mv choice.lat binary.lat
