#!/usr/bin/env bash
# Runs recipe.sh on the test bed's native speech, once with real HTK ($HTK_BIN)
# and once with accentkit's links, then compares times and error rates.
#
#   compat-tests/recipe/testbed.sh DIR [htk] [accentkit]
#
# Naming one side runs only that side, and compares it with an earlier run in DIR.
# ACCENTKIT may name a program that is built already.
set -euo pipefail
export LC_ALL=C
here=$(cd "$(dirname "$0")" && pwd)
bed=$(cd "$here/../../../shared/testbed" && pwd)
mkdir -p "${1:?name a folder to work in}"
work=$(cd "$1" && pwd)
shift
[ $# -gt 0 ] || set -- htk accentkit

prepare() {
	mkdir data
	for set in train test; do
		sed 's|^plp/|features/|' "$bed/sets/native-$set.scp" >data/$set.scp
		cat "$bed/sets/native-$set.mlf" >data/$set.mlf
	done
	ln -s "$bed/plp" plp
	cat data/train.scp data/test.scp | sed 's|^features/\(.*\)|plp/\1 &|' >data/code.scp
	printf 'TARGETKIND = PLP_E\nSAVECOMPRESSED = F\n' >data/code.conf
	cat "$bed/config/decode.conf" >data/load.conf
	cat "$bed/models/english-tri/questions.hed" >data/questions.hed
	grep -v '^<' "$bed/all.dict" | sed 's/ sp$//' >data/lexicon
	echo 'KIND=PLP_E_D_A_Z DIM=39 OUTLIER=100.0 SPLIT=750.0 SCALE=16.0 PENALTY=-20.0 BEAM=220.0 SIZES="2 4 8 16"' >data/settings
}

for side; do
	case $side in
	htk) tools=${HTK_BIN:?set HTK_BIN to the folder of the real tools} ;;
	accentkit)
		tools=$work/links
		rm -rf "$tools"
		[ -n "${ACCENTKIT:-}" ] || (cd "$here/../.." && go build -o "$work/bin/" ./tools/accentkit)
		"${ACCENTKIT:-$work/bin/accentkit}" link "$tools" >/dev/null
		;;
	*) echo "found $side, expected htk or accentkit" >&2 && exit 2 ;;
	esac
	rm -rf "${work:?}/$side"
	mkdir "$work/$side"
	(
		cd "$work/$side"
		prepare
		TIMEFORMAT='all	%R	%U	%S'
		{ time PATH=$tools:$PATH "$here/recipe.sh" 2>&3; } 3>&2 2>total.tsv
	)
done

cd "$work"
[ -f htk/results ] && [ -f accentkit/results ] || exit 0
awk -F '\t' '
	{ side = FILENAME ~ /^htk/; if (!($1 in seen)) order[seen[$1] = ++n] = $1; wall[side, $1] += $2; cpu[side, $1] += $3 + $4 }
	END {
		printf "%-9s %10s %10s %10s %10s\n", "seconds", "HTK wall", "our wall", "HTK CPU", "our CPU"
		for (i = 1; i <= n; i++) { t = order[i]; printf "%-9s %10.2f %10.2f %10.2f %10.2f\n", t, wall[1, t], wall[0, t], cpu[1, t], cpu[0, t] }
	}' htk/times.tsv htk/total.tsv accentkit/times.tsv accentkit/total.tsv
grep ^WORD htk/results accentkit/results
