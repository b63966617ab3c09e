#!/bin/sh
# Remakes testdata/golden by running real HTK on each line of testdata/cases.
# An argument names another such testdata folder.
set -eu
cd "${1:-$(dirname "$0")/testdata}"
: "${HTK_BIN:?set HTK_BIN to the folder of the HTK tools}"
golden=$PWD/golden
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp input/* "$work"
rm -f "$golden"/*
set -f
while read -r name tool args; do
	(
		cd "$work"
		# shellcheck disable=SC2086
		"$HTK_BIN/$tool" $args >stdout
		for file in out list stdout; do
			if [ -s $file ]; then mv $file "$golden/$name.$file"; fi
		done
	)
done <cases
