#!/bin/sh
# Remakes testdata/golden with real HResults. The date is left out.
set -euf
cd testdata
while read -r name set args; do
	"$HTK_BIN/HResults" $args -I "$set.ref" "$set.list" "$set.hyp" | grep -v 'Date:\|Analysis at' > "golden/$name.txt"
done < hresults.txt
