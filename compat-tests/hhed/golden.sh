#!/usr/bin/env bash
# Remakes testdata/golden with the real HHEd. Each line of testdata/cases.tsv is
# a name, a synthetic model set, options and a script.
set -euo pipefail
hhed=${HTK_BIN:?set HTK_BIN to the folder of the real tools}/HHEd
data=$(cd "$(dirname "$0")/testdata" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$data"/input/* "$work"
cd "$work"
rm -rf "$data/golden"
mkdir "$data/golden"
tr '\t' '|' <"$data/cases.tsv" | while IFS='|' read -r name set options script; do
	mkdir out
	echo "$script" | tr ';' '\n' | sed -e '/^QUESTIONS$/{r qs.hed' -e 'd;}' >script.hed
	# shellcheck disable=SC2086
	"$hhed" $options -H "$set.mmf" -M out script.hed "$set.list" >log 2>&1 || { echo "$name:" && cat log && exit 1; }
	mv out "$data/golden/$name"
done
