#!/bin/sh
# Remakes the golden files with real HResults, less the date, and sclite.
set -euf
cd testdata
while read -r name set args; do
	"$HTK_BIN/HResults" $args -I "$set.ref" "$set.list" "$set.hyp" | grep -v 'Date:\|Analysis at' > "golden/$name.txt"
done < hresults.txt

# Real sclite's totals: sentences, words, hits, substitutions, deletions, insertions, errors and wrong sentences.
cd nist
while read -r name ref hyp args; do
	case $ref in
	*.stm) files="-r $ref stm -h $hyp ctm" ;;
	*) files="-r $ref trn -h $hyp trn -i spu_id" ;;
	esac
	sctk sclite $files $args -o rsum stdout | awk -v name="$name" '$2 == "Sum" { gsub(/\|/, " "); $1 = name; print }'
done < cases > totals
