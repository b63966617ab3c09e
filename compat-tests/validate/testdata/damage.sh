# Helpers for the lines of "cases". Each changes one file of the working folder.
edit() { sed -e "$2" "$1" >edited && mv edited "$1"; }
put() { file=$1; shift; printf '%b\n' "$@" >"$file"; }
add() { file=$1; shift; printf '%b\n' "$@" >>"$file"; }
crlf() { awk '{ printf "%s\r\n", $0 }' "$1" >edited && mv edited "$1"; }
unended() { printf '%s' "$(cat "$1")" >edited && mv edited "$1"; }
reverse() { sort -r "$1" >edited && mv edited "$1"; }
unsegment() { rm segments reco2dur; put wav.scp 'anna_1 a |' 'anna_2 b |' 'bob_1 c |'; }
probabilities() { sed -e 's/ / 1.0 /' lexicon.txt >lexiconp.txt; }
pauses() { probabilities; sed -e 's/ / 1.0 0.2 1.1 0.9 /' lexicon.txt >lexiconp_silprob.txt; put silprob.txt '<s> 0.9' '</s>_s 1.5' '</s>_n 0.5' 'overall 0.2'; }
