# Makes up a data directory's text and utt2spk in dir, and prints features of three values.
# Each speaker has an affine transform. With accent=1, "i" is said much like "a", and "k" like "t".
function random() { seed = seed * 16807 % 2147483647; return seed / 2147483647 }
function noise() { return (random() + random() + random() - 1.5) * 2 }
function say(phone,    from, to, n, t, d, x, row) {
	split(start[phone], from, ","); split(end[phone], to, ",")
	n = 5 + int(5 * random())
	for (t = 0; t < n; t++) {
		for (d = 1; d <= 3; d++) x[d] = from[d] + (to[d] - from[d]) * t / n + 0.7 * noise()
		for (d = 1; d <= 3; d++) row = row sprintf(" %.2f", m[d, 1] * x[1] + m[d, 2] * x[2] + m[d, 3] * x[3])
		print row; row = ""
	}
}
BEGIN {
	start["sil"] = "-4,0,0"; end["sil"] = "-4,0,0"
	start["a"] = "3,2,0"; end["a"] = "4,0,1"
	start["i"] = accent ? "3,1.5,-1.5" : "3,-2,-1"; end["i"] = accent ? "4,0.5,-1" : "2,-1,-2"
	start["t"] = "-1,-1,2"; end["t"] = "1,-2,2"
	start["k"] = accent ? "-1,0.5,2.5" : "-1,2,-1"; end["k"] = accent ? "1,0,3" : "0,2,-2"
	split("AT CAT IT KIT TACK TICK TICK", words, " "); split("at kat it kit tak tik ti", said, " ")
	for (s = 1; s <= speakers; s++) {
		for (i = 1; i <= 3; i++) for (j = 1; j <= 3; j++) m[i, j] = (i == j) + 0.22 * noise()
		for (u = 10; u < 22; u++) {
			name = prefix s "-" u; text = name
			print name, prefix s > (dir "/utt2spk")
			print name, "["
			if (random() < 0.8) say("sil")
			for (w = 0; w < 4; w++) {
				k = 1 + int(7 * random()); text = text " " words[k]
				for (p = 1; p <= length(said[k]); p++) say(substr(said[k], p, 1))
				if (random() < 0.3) say("sil")
			}
			print "]"
			print text > (dir "/text")
		}
	}
}
