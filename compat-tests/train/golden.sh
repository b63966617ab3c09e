#!/bin/sh
# Remakes testdata/golden by running each line of testdata/cases with real HTK.
set -euf
cd "$(dirname "$0")"
go run generate.go
cd testdata
rm -rf golden
grep -v '^#' cases | while read -r name tool args; do
	mkdir -p "golden/$name"
	case $args in *"-S "*) ;; *) args="-S input/speech.scp $args" ;; esac
	case $args in *"-I "*) ;; *) args="-I input/phones.mlf $args" ;; esac
	"$HTK_BIN/$tool" $(echo "$args" | sed "s|OUT|golden/$name|g") >/dev/null </dev/null
done
