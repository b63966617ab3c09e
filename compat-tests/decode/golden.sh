#!/bin/sh
# Remakes the synthetic inputs, and what real HVite makes of each line of testdata/cases.
set -eu
cd "$(dirname "$0")"
go run generate.go
cd testdata
mkdir -p golden
while read -r name arguments; do
	# shellcheck disable=SC2086 # the arguments are to be split
	"$HTK_BIN/HVite" -l '*' -i "golden/$name.mlf" $arguments
done <cases
