#!/usr/bin/env bash
# Trains and tests a tied-triphone recogniser in the shape of the HTK Book's
# tutorial, with whichever tools of HTK's names come first on PATH.
#
# Run it in a folder that holds data/:
#   code.scp, code.conf       what HCopy codes, and how
#   train.scp, test.scp       the coded files
#   train.mlf, test.mlf       their words
#   lexicon                   sorted lines of a word and its phones
#   questions.hed             QS commands
#   load.conf                 the kind of features that the models see
#   settings                  shell variables, named below
#
# It leaves each tool's outputs and command line in steps.tsv, and its times in times.tsv.
set -euo pipefail
export LC_ALL=C
# shellcheck source=/dev/null
. data/settings # KIND DIM OUTLIER SPLIT SCALE PENALTY BEAM and perhaps SIZES, or KIND DIM MONOPHONES
: >steps.tsv
: >times.tsv
: >log

# step "OUTPUT ..." TOOL ARGUMENT...
step() {
	local outputs=$1 TIMEFORMAT="$2	%R	%U	%S"
	shift
	(IFS=$'\t' && echo "$outputs	$*") >>steps.tsv
	{ time "$@" >stdout 2>>log; } 2>>times.tsv || {
		echo "failed: $*" >&2
		tail -n 5 log >&2
		exit 1
	}
}

n=0
next() {
	from="-H hmm$n/macros -H hmm$n/hmmdefs"
	n=$((n + 1))
	mkdir -p hmm$n
	made="hmm$n/macros hmm$n/hmmdefs"
}

# train PASSES LABELS LIST
train() {
	for _ in $(seq "$1"); do
		next
		# shellcheck disable=SC2086
		step "$made hmm$n/stats" HERest -C data/load.conf -I "$2" -t 250.0 150.0 1000.0 -s hmm$n/stats -S data/train.scp $from -M hmm$n "$3"
	done
}

# edit SCRIPT LIST ["OUTPUT ..."]
edit() {
	next
	# shellcheck disable=SC2086
	step "$made ${3:-}" HHEd $from -M hmm$n "$1" "$2"
}

# Dictionaries, labels and features.
words() { grep -hv -e '^#!MLF' -e '^"' -e '^\.$' "$@" | sort -u; }
words data/train.mlf data/test.mlf >words
printf 'AS sp\nRS cmu\nMP sil sil sp\n' >global.ded
step "dict phones" HDMan -m -w words -n phones -g global.ded dict data/lexicon
{ printf '</s> [] sil\n<s> [] sil\n' && cat dict; } | sort -s -k1,1 >all.dict
{ echo sil && grep -vx -e sp -e sil phones; } >monophones0
{ cat monophones0 && echo sp; } >monophones1
printf 'EX\nIS sil sil\nDE sp\n' >phones0.led
printf 'EX\nIS sil sil\n' >phones1.led
step phones0.mlf HLEd -l '*' -d dict -i phones0.mlf phones0.led data/train.mlf
step phones1.mlf HLEd -l '*' -d dict -i phones1.mlf phones1.led data/train.mlf
mkdir -p features
step "" HCopy -C data/code.conf -S data/code.scp

# Flat start.
vector() { for _ in $(seq "$DIM"); do printf ' %s' "$1"; done; }
{
	echo "~o <VecSize> $DIM <$KIND> ~h \"proto\" <BeginHMM> <NumStates> 5"
	for s in 2 3 4; do echo "<State> $s <Mean> $DIM $(vector 0) <Variance> $DIM $(vector 1)"; done
	echo "<TransP> 5  0 1 0 0 0  0 .6 .4 0 0  0 0 .6 .4 0  0 0 0 .7 .3  0 0 0 0 0 <EndHMM>"
} >proto
mkdir -p hmm0
step "hmm0/proto hmm0/vFloors" HCompV -C data/load.conf -f 0.01 -m -S data/train.scp -M hmm0 proto
{ sed '/^~h/,$d' hmm0/proto && cat hmm0/vFloors; } >hmm0/macros
while read -r phone; do
	echo "~h \"$phone\"" && sed '1,/^~h/d' hmm0/proto
done <monophones0 >hmm0/hmmdefs
train 3 phones0.mlf monophones0

# Silence models: sp starts as a copy of the middle state of sil.
next
cp hmm3/macros hmm$n/macros
{
	cat hmm3/hmmdefs
	echo '~h "sp" <BEGINHMM> <NUMSTATES> 3 <STATE> 2'
	awk '/^~h/ { sil = $2 == "\"sil\"" } /^<STATE>/ { middle = $2 == 3; next } sil && middle' hmm3/hmmdefs
	echo '<TRANSP> 3  0 1 0  0 .9 .1  0 0 0 <ENDHMM>'
} >hmm$n/hmmdefs
printf 'AT 2 4 0.2 {sil.transP}\nAT 4 2 0.2 {sil.transP}\nAT 1 3 0.3 {sp.transP}\nTI silst {sil.state[3],sp.state[2]}\n' >sil.hed
edit sil.hed monophones1
train 2 phones1.mlf monophones1

# Realignment chooses among the pronunciations.
step aligned.mlf HVite -l '*' -o SWT -b '<s>' -C data/load.conf -a -m -t 250.0 150.0 1000.0 -y lab \
	-H hmm$n/macros -H hmm$n/hmmdefs -i aligned.mlf -I data/train.mlf -S data/train.scp all.dict monophones1
train 2 aligned.mlf monophones1

# grow LABELS LIST SIZE...
grow() {
	for size in "${@:3}"; do
		echo "MU $size {*.state[2-4].mix}" >"mix$size.hed"
		edit "mix$size.hed" "$2"
		train 2 "$1" "$2"
	done
}

# MONOPHONES, such as "2 4 8", ends the recipe with monophones of those sizes in turn.
if [ -n "${MONOPHONES:-}" ]; then
	# shellcheck disable=SC2086
	grow aligned.mlf monophones1 $MONOPHONES
	: >nothing.hed
	step hmmdefs HHEd -H hmm$n/macros -H hmm$n/hmmdefs -w hmmdefs nothing.hed monophones1
	exit
fi

# Word-internal triphones.
printf 'WB sp\nWB sil\nTC\n' >triphones.led
step "triphones.mlf triphones" HLEd -n triphones -l '*' -i triphones.mlf triphones.led aligned.mlf
speech=$(grep -vx -e sil -e sp monophones1)
{
	echo "CL triphones"
	for p in $speech; do echo "TI T_$p {(*-$p+*,$p+*,*-$p,$p).transP}"; done
} >triphones.hed
edit triphones.hed monophones1
train 2 triphones.mlf triphones

# Tree tying, with every triphone that the dictionary needs.
echo TC >triphones.ded
step "triphones.dict needed" HDMan -b sp -n needed -g triphones.ded triphones.dict dict
sort -u needed triphones >fulllist
{
	echo "RO $OUTLIER hmm$n/stats"
	cat data/questions.hed
	for s in 2 3 4; do
		for p in $speech; do echo "TB $SPLIT ST_${p}_${s}_ {($p,*-$p+*,$p+*,*-$p).state[$s]}"; done
	done
	printf 'AU fulllist\nCO tiedlist\nST trees\n'
} >trees.hed
edit trees.hed triphones "tiedlist trees"
train 2 triphones.mlf tiedlist

# Mixture splitting.
# shellcheck disable=SC2086
grow triphones.mlf tiedlist ${SIZES:-2 4}

# Recognition with a bigram of the test sentences, and scoring.
words data/test.mlf >test.words
step bigram HLStats -b bigram -o -s '<s>' '</s>' test.words data/test.mlf
printf '</s>\n<s>\n' | cat - test.words >network.words
step network HBuild -n bigram -s '<s>' '</s>' network.words network
printf 'FORCECXTEXP = T\nALLOWXWRDEXP = F\n' >decode.conf
step recognised.mlf HVite -C data/load.conf -C decode.conf -H hmm$n/macros -H hmm$n/hmmdefs -S data/test.scp -l '*' \
	-i recognised.mlf -w network -p "$PENALTY" -s "$SCALE" -t "$BEAM" all.dict tiedlist
step "" HResults -I data/test.mlf tiedlist recognised.mlf
grep -e ^SENT -e ^WORD stdout | tee results
