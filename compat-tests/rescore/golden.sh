#!/bin/sh
# Remakes testdata/golden: HVite's scores for the word HMMs that are learnt from testdata/in.
set -eu
cd "$(dirname "$0")/testdata"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go build -o "$work/accentkit" ../../../tools/accentkit
mkdir -p golden
for method in word-hmms combined; do
	"$work/accentkit" nbest learn --method $method --lexicon in/dict --transcripts in/train.text --recognised in/train.phones -o "$work/rescorer"
	"$work/accentkit" nbest export --rescorer "$work/rescorer" --phones in/test.phones -o "$work/$method"
	models=$work/$method
	"$HTK_BIN/HVite" -a -H "$models/hmmdefs" -I in/test.mlf -l '*' -i golden/$method.mlf "$models/dict" "$models/hmmlist" "$models"/*.dis
done
