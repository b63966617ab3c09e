#!/bin/bash
# Remakes testdata/golden with the Montreal Forced Aligner's mfa, which must be on PATH.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go run ../../tools/accentkit demo --inputs-only "$work" >/dev/null
inputs=$work/inputs
mkdir -p "$work/corpus/typed"
cp -r "$inputs/corpus/speaker1" "$work/corpus"
for text in testdata/typed/*.lab; do
	cp "$text" "$work/corpus/typed"
	cp "$inputs/corpus/speaker1/speaker1-02.wav" "$work/corpus/typed/$(basename "$text" .lab).wav"
done
cat testdata/typed.dict >>"$inputs/english.dict"
rm -rf testdata/golden
# The typed sentences are not what the sound says, so they need a wide beam.
mfa align "$work/corpus" "$inputs/english.dict" "$inputs/english.zip" testdata/golden -t "$work/mfa" -j 1 --beam 1000 --retry_beam 4000
rm testdata/golden/*.csv
