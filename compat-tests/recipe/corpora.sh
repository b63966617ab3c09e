#!/usr/bin/env bash
# Builds the sets, monophones and bigrams of docs/reproduce.md from the public corpora.
#
#   corpora.sh TRAIN-CLEAN-5 CMUDICT SPEECHOCEAN762 DIR [SPEAKERS]
#
# Each line of SPEAKERS names a set and its speakers; the default is the file beside this script.
set -euo pipefail
export LC_ALL=C
here=$(cd "$(dirname "$0")" && pwd)
absolute() { echo "$(cd "$(dirname "$1")" && pwd)/$(basename "$1")"; }
native=$(absolute "${1:?name the folder train-clean-5}")
cmudict=$(absolute "${2:?name CMUdict}")
accented=$(absolute "${3:?name the folder speechocean762}")
speakers=$(absolute "${5:-$here/speakers}")
mkdir -p "${4:?name a folder to work in}"
cd "$4"
mkdir -p data sets
[ -d links ] || accentkit link links >/dev/null
export PATH=$PWD/links:$PATH

# Words in upper case, phones in lower case and without stress.
sed -e 's/ #.*//' -e 's/([0-9]*)//' "$cmudict" | tr -d '\r' | awk '$1 ~ /^[A-Za-z][A-Za-z'\'']*$/ {
	word = toupper($1); $1 = ""; gsub(/[0-9]/, ""); print word tolower($0) }' | sort -u >data/lexicon

# One line for each sentence: its name, speaker, audio and words.
{
	cat "$native"/*/*/*.trans.txt | awk -v OFS='\t' -v dir="$native" '{
		id = $1; split(id, part, "-"); sub(/^[^ ]* /, ""); print id, part[1], dir "/" part[1] "/" part[2] "/" id ".flac", $0 }'
	awk -v OFS='\t' -v dir="$accented" 'FILENAME ~ /utt2spk$/ { speaker[$1] = $2; next } {
		id = $1; sub(/^[^ \t]*[ \t]+/, ""); print id, speaker[id], dir "/WAVE/SPEAKER" speaker[id] "/" id ".WAV", toupper($0) }' \
		"$accented"/{train,test}/utt2spk "$accented"/{train,test}/text
} | tr -d '\r' | sort >sentences

# Sentences with a word that CMUdict lacks are left out.
awk 'FILENAME == ARGV[1] { known[$1]; next }
	FILENAME == ARGV[2] { for (i = 2; i <= NF; i++) set[$1 ~ /^native/, $i] = "sets/" $1; next }
	{
		split($0, f, "\t"); s = set[f[3] ~ /flac$/, f[2]] # the corpora number their speakers alike
		for (i = split(f[4], word, " "); i > 0; i--) if (!(word[i] in known)) s = ""
		if (s == "") next
		print f[1], f[4] >(s ".text"); print f[1], f[2] >(s ".utt2spk"); print "features/" f[1] ".plp" >(s ".scp")
		print "\"" f[3] "\" features/" f[1] ".plp" >"data/code.scp"
	}' data/lexicon "$speakers" sentences
for text in sets/*.text; do
	accentkit convert "$text" "${text%.text}.mlf" --from kaldi-text
done

# 12 PLP cepstra and energy from 8 kHz speech, then 16-component monophones.
printf '%s\n' 'RESAMPLE = 8000' 'TARGETKIND = PLP_E' 'TARGETRATE = 100000.0' 'WINDOWSIZE = 250000.0' 'ZMEANSOURCE = T' \
	'NUMCHANS = 20' 'LPCORDER = 12' 'USEPOWER = T' 'SAVECOMPRESSED = T' >data/code.conf
echo 'TARGETKIND = PLP_E_D_A_Z' >data/load.conf
echo 'KIND=PLP_E_D_A_Z DIM=39 MONOPHONES="2 4 8 12 16"' >data/settings
cp sets/native-train.scp data/train.scp
cp sets/native-train.mlf data/train.mlf
cat sets/*.mlf >data/test.mlf # only so that the dictionary has every word
"$here/recipe.sh"

# Each test set gets a bigram of its own sentences.
for set in native-test accent-dev accent-eval; do
	[ -f sets/$set.text ] || continue
	cut -d ' ' -f 2- sets/$set.text | tr ' ' '\n' | sort -u >sets/$set.words
	HLStats -b sets/$set.arpa -o -s '<s>' '</s>' sets/$set.words sets/$set.mlf
done
