#!/bin/sh
# Remakes testdata/golden: recipe.sh run by the real tools on synthetic speech.
set -eu
: "${HTK_BIN:?set HTK_BIN to the folder of the real tools}"
cd "$(dirname "$0")"
go test -count=1 -run '^TestRemake$' . -remake
