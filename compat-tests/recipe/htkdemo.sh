#!/usr/bin/env bash
# Runs configurations of HTK's own HTKDemo with the real tools ($HTK_BIN) and
# with accentkit's links, each in a copy outside the repository, and compares
# what HResults counts on the training and test sets.
#
#   compat-tests/recipe/htkdemo.sh HTKDEMO DIR [CONFIGURATION ...]
#
# triSharedS1 is not among the defaults. There the real HERest updates shared
# variances but keeps the old <GCONST> of models with too few examples.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
demo=${1:?name the HTKDemo folder}
mkdir -p "${2:?name a folder to work in}"
work=$(cd "$2" && pwd)
shift 2
[ $# -gt 0 ] || set -- monPlainM1S1 monPlainM1S3 monPlainM1S3FullCov monPlainM1S3HERestPell monPlainM4S1 monSharedM1S3 \
	lbiPlainS1 rbiPlainS1 triPlainS1 triTiedStateS1
(cd "$here/../.." && go build -o "$work/bin/" ./tools/accentkit)
rm -rf "$work/links"
"$work/bin/accentkit" link "$work/links" >/dev/null

# run SIDE TOOLS CONFIGURATION
run() (
	rm -rf "${work:?}/$1/$3"
	mkdir -p "$work/$1/$3"
	cp -R "$demo" "$work/$1/$3/HTKDemo"
	cd "$work/$1/$3/HTKDemo"
	chmod -R u+w .
	mkdir -p hmms/{hmm.0,hmm.1,hmm.2,tmp} proto test accs/hmm.2 labels/bcplabs/{tri,lbi,rbi}
	# The first question, where it is asked, is whether monophones exist already.
	case $3 in mon*) first=y ;; *) first=n ;; esac
	{ echo $first && yes | head -n 100; } | PATH=$2:$PATH perl runDemo "configs/$3.dcf" >../log 2>&1 || true
	grep -e '^WORD' ../log || echo "no result; see $work/$1/$3/log"
)

status=0
for configuration; do
	theirs=$(run htk "${HTK_BIN:?set HTK_BIN to the folder of the real tools}" "$configuration")
	ours=$(run accentkit "$work/links" "$configuration")
	if [ "$theirs" = "$ours" ] && [ "${ours#WORD}" != "$ours" ]; then
		echo "$configuration: the same"
	else
		printf '%s differs\nHTK:\n%s\naccentkit:\n%s\n' "$configuration" "$theirs" "$ours"
		status=1
	fi
done
exit $status
