#!/bin/sh
# Remakes testdata/lang and testdata/fsts with real Kaldi, and testdata/verdicts with its validators.
# KALDI_RECIPE is a folder with Kaldi's utils/, such as egs/wsj/s5.
set -eu
here=$PWD/testdata work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PATH="$work:$work/utils:$KALDI_BIN:$PATH" LC_ALL=C FSTS="$here/fsts"
cd "$work"
ln -s "$KALDI_RECIPE/utils" utils
touch path.sh
# The validator looks for this very spelling, and without it refuses all text beyond ASCII.
printf '#!/bin/sh\necho C.UTF-8\n' >locale
chmod +x locale
cp -r "$here/dict" source
rm -rf "$here/lang" "$FSTS"
utils/prepare_lang.sh source '<unk>' scratch "$here/lang" >log
mkdir "$FSTS"
words="--isymbols=$here/lang/words.txt --osymbols=$here/lang/words.txt"
grammar() { printf '%s\n' '0 0 ab ab' '0 0 ba ba' "$@" 0 | fstcompile $words | fstarcsort --sort_type=ilabel; }
grammar '0 1 b b' '1 0 #0 <eps>' >"$here/lang/G.fst"
grammar '0 0 <s> <s>' >"$FSTS/G-sentence-marks"
grammar '0 1 #0 <eps>' '1 0 #0 <eps>' >"$FSTS/G-cycle"
grammar '0 1 b b' '1 0 #0 #0' >"$FSTS/G-backoff-output"
grammar | fstsymbols $words >"$FSTS/G-with-symbols"
printf '%s\n' '0 0 ba ba' '0 0 ab ab' 0 | fstcompile $words >"$FSTS/G-unsorted"
fstcompile </dev/null >"$FSTS/G-empty"
fstarcsort --sort_type=ilabel "$here/lang/L.fst" >"$FSTS/L-unsorted"

while read -r kind damage; do
	rm -rf dir
	cp -r "$here/$kind" dir
	(cd dir && . "$here/damage.sh" && eval "$damage")
	case $kind in
	data) validate="utils/validate_data_dir.sh --no-feats $([ -f dir/text ] || echo --no-text) $([ -f dir/wav.scp ] || echo --no-wav)" ;;
	dict) validate=utils/validate_dict_dir.pl ;;
	lang) validate=utils/validate_lang.pl ;;
	esac
	if $validate dir >log 2>&1 </dev/null; then echo accepts; else echo refuses; fi
done <"$here/cases" >"$here/verdicts"
