#!/usr/bin/env bash
# Makes the version 1 files in testdata from the demo's synthetic speech.
# Only the released binary may make them: samples.sh RELEASED_BINARY
set -euo pipefail
released=$(realpath "$1")
out=$(realpath "$(dirname "$0")/testdata")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$released" demo demo >/dev/null
cp demo/adapted/summary.json demo/inputs/{dict,hmmdefs} "$out"
cd demo/inputs
data=(--model hmmdefs --hmmlist hmmlist --config config --lexicon dict --speech accented.scp --transcripts accented.mlf)
"$released" lexicon learn "${data[@]}" --method tables -o "$out/tables.json"
"$released" lexicon learn "${data[@]}" --method trees -o "$out/trees.json"
"$released" speakers "${data[@]}" --speakers accented.utt2spk --components 2 -o "$out/speakers.json"
"$released" nbest learn "${data[@]}" --lm lm.arpa --dev-speech accented.scp --dev-transcripts accented.mlf -o "$out/accent.rescorer"
"$released" model adapt "${data[@]}" --method map --shard 1/1 -o "$out/pass.acc"
