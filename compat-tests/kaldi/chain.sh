# Part of sat.sh, which runs this in its recipe: real Kaldi trains a tiny chain model with
# i-vectors and left biphones, and aligns and decodes with it.
dir=exp/chain/tdnn extractor=exp/chain/extractor
mkdir -p conf $dir
touch conf/online_cmvn.conf
echo --num-ceps=3 >conf/mfcc_hires.conf
steps/online/nnet2/get_pca_transform.sh --dim 4 --splice-opts "--left-context=1 --right-context=1" data/train exp/chain/pca
steps/online/nnet2/train_diag_ubm.sh --nj 1 --num-threads 1 data/train 8 exp/chain/pca exp/chain/ubm
steps/online/nnet2/train_ivector_extractor.sh --nj 1 --num-threads 1 --num-processes 1 --num-iters 3 --ivector-dim 2 data/train exp/chain/ubm $extractor
for set in train test; do
	steps/online/nnet2/extract_ivectors_online.sh --nj 1 --compress false data/$set $extractor exp/chain/ivectors_$set
done
cp -r data/lang data/lang_chain
steps/nnet3/chain/gen_topo.py "$(cat data/lang/phones/nonsilence.csl)" "$(cat data/lang/phones/silence.csl)" >data/lang_chain/topo
steps/nnet3/chain/build_tree.sh --frame-subsampling-factor 3 --context-opts "--context-width=2 --central-position=1" 24 data/train data/lang_chain exp/sat exp/chain/tree
cp exp/chain/tree/{tree,phones.txt} $extractor/final.ie.id $dir
echo 3 >$dir/frame_subsampling_factor
echo --norm-means=true >$dir/cmvn_opts

cat >$dir/config <<END
input-node name=input dim=3
input-node name=ivector dim=2
component name=hidden type=NaturalGradientAffineComponent input-dim=17 output-dim=24 rank-in=8 rank-out=8 max-change=0.75
component name=relu type=RectifiedLinearComponent dim=24
component name=norm type=BatchNormComponent dim=24
component name=last type=NaturalGradientAffineComponent input-dim=24 output-dim=$(tree-info $dir/tree | awk '/num-pdfs/ { print $2 }') rank-in=8 rank-out=8 max-change=1.5 param-stddev=0 bias-stddev=0
component-node name=hidden component=hidden input=Append(Offset(input, -3), Offset(input, -1), input, Offset(input, 1), Offset(input, 3), ReplaceIndex(ivector, t, 0))
component-node name=relu component=relu input=hidden
component-node name=norm component=norm input=relu
component-node name=last component=last input=norm
output-node name=output input=last
END
features() { echo "ark:apply-cmvn --utt2spk=ark:data/$1/utt2spk scp:data/$1/cmvn.scp scp:data/$1/feats.scp ark:-|"; }
ivectors() { echo --online-ivectors=scp:exp/chain/ivectors_$1/ivector_online.scp --online-ivector-period=10; }
phones() { ali-to-phones "$@" exp/sat/final.mdl "ark:gunzip -c exp/sat/ali.1.gz|" ark:-; }
nnet3-init $dir/config $dir/net.raw
nnet3-am-init exp/chain/tree/final.mdl $dir/net.raw $dir/0.mdl
phones | chain-est-phone-lm --num-extra-lm-states=0 ark:- $dir/phone_lm.fst
chain-make-den-fst $dir/tree $dir/0.mdl $dir/phone_lm.fst $dir/den.fst $dir/normalization.fst
phones --write-lengths | chain-get-supervision --frame-subsampling-factor=3 $dir/tree $dir/0.mdl ark:- ark:- |
	nnet3-chain-get-egs --frame-subsampling-factor=3 --num-frames=60 --left-context=4 --right-context=4 $(ivectors train) \
		$dir/normalization.fst "$(features train)" ark,s,cs:- ark:$dir/egs
for pass in $(seq 12); do
	nnet3-chain-shuffle-egs --srand=$pass ark:$dir/egs ark:- | nnet3-chain-merge-egs --minibatch-size=16 ark:- ark:- |
		nnet3-chain-train --use-gpu=no --leaky-hmm-coefficient=0.1 "nnet3-copy --learning-rate=0.005 $dir/net.raw -|" $dir/den.fst ark:- $dir/next.raw
	mv $dir/next.raw $dir/net.raw
done
nnet3-am-copy --set-raw-nnet=$dir/net.raw $dir/0.mdl $dir/final.mdl

mkgraph.sh --self-loop-scale 1.0 data/lang $dir $dir/graph
nnet3-compute --use-gpu=no --frame-subsampling-factor=3 $(ivectors test) $dir/final.mdl "$(features test)" ark:results/chain.scores
nnet3-latgen-faster --acoustic-scale=1 --beam=30 --frame-subsampling-factor=3 $(ivectors test) $dir/final.mdl $dir/graph/HCLG.fst "$(features test)" ark:- |
	lattice-1best ark:- ark:- | nbest-to-linear ark:- ark:$dir/best.ali "ark,t:|int2sym.pl -f 2- data/lang/words.txt >results/chain.text" \
	ark,t:results/chain_graph.costs ark,t:results/chain_acoustic.costs
ali-to-phones --per-frame $dir/final.mdl ark:$dir/best.ali ark,t:- | int2sym.pl -f 2- data/lang/phones.txt >results/chain.phones
chain_files=(conf/mfcc_hires.conf $dir/{final.mdl,tree,phones.txt,final.ie.id,cmvn_opts,frame_subsampling_factor}
	$extractor/{final.ie,final.ie.id,final.dubm,final.mat,global_cmvn.stats,online_cmvn.conf,splice_opts})
