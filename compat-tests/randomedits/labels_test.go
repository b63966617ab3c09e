package randomedits_test

import (
	"fmt"
	"regexp"
	"strings"
)

var phones = []string{"a", "b", "c", "d", "sp", "sil"}

func (d dice) phones(most int) string {
	chosen := make([]string, 1+d.IntN(most))
	for i := range chosen {
		chosen[i] = d.of(phones...)
	}
	return strings.Join(chosen, " ")
}

func (d dice) textParts(words ...string) map[string]func() string {
	return map[string]func() string{
		"p":       func() string { return d.of(phones...) },
		"phones":  func() string { return strings.Join(d.some(3, phones...), " ") },
		"context": func() string { return d.of("*", "V", "C") },
		"w":       func() string { return d.of(words...) },
	}
}

const contexts = "DC V a sil\nDC C b c sp\n"

func labelEdit(d dice) edit {
	timed, scored, levels, third := !d.oneIn(3), d.oneIn(3), d.oneIn(2), d.oneIn(3)
	mlf := "#!MLF!#\n"
	for u := range 3 {
		mlf += fmt.Sprintf("\"*/u%d.lab\"\n", u)
		at := 0
		for i, phone := range strings.Fields(d.phones(7)) {
			if timed {
				start := at + 100000*d.IntN(2)
				at = start + 600000*(1+d.IntN(3))
				mlf += fmt.Sprintf("%d %d ", start, at)
			}
			if mlf += phone; scored {
				mlf += fmt.Sprintf(" -%d.5", d.IntN(90))
			}
			if levels && (i == 0 || d.oneIn(3)) {
				if mlf += " " + d.of("a", "b", "W"); third && (i == 0 || d.oneIn(2)) {
					mlf += " " + d.of("a", "X")
				}
			}
			mlf += "\n"
		}
		mlf += ".\n"
	}
	dictionary := ""
	for _, phone := range phones {
		dictionary += phone + " " + d.phones(3) + "\n"
	}
	commands := []string{
		"RE <p> <phones>", "CH <p> <context> <p> <context>", "ME <p> <p> <p>", "DE <p>", "IS <p> <p>", "EX", "SO", "FG <p>", "SB <p>",
		"WB <p>", "NB <p>", "IT", "TC", "TC <p>", "TC <p> <p>", "LC", "LC <p>", "RC", "RC <p>",
	}
	if levels {
		commands = append(commands, "ML 3", "ML 2", "ML 2", "ML 1", "DL", "DL 1", "DL 2", "DL 3", "SP")
	}
	return edit{
		"HLEd -d dict -i out/mlf -n out/list " + d.of("", "", "-b ", "-m ") + "script mlf",
		files{"mlf": mlf, "dict": dictionary, "script": contexts + d.script(5, d.textParts(), commands...)},
	}
}

// changesBoundary matches the commands that in HDMan also change its hidden boundary phones.
var changesBoundary = regexp.MustCompile(`(?m)^(UP|(CR|DP|MP|SP|RP) .*sp)`)

func dictionaryEdit(d dice) edit {
	words := []string{"A", "B", "C", "D", "E"}
	source := func() (text string) {
		for _, word := range words {
			for range d.IntN(3) {
				text += word + d.of(" ", " ", " [] ", " [x] ") + d.of("", "", "0.5 ") + d.phones(4) + d.of("", "", " a1") + "\n"
			}
		}
		return text + "Z a\n"
	}
	onPhones := []string{
		"AS <phones>", "CR <p> <context> <p> <context>", "DP <p>", "MP <p> <p> <p>", "SP <p> <phones>", "RP <p> <phones>", "RS cmu",
		"UP", "LP", "TC", "TC <p>", "TC <p> <p>", "LC", "LC <p>", "RC", "RC <p>", "FW <w>", "DD <w> <p>",
	}
	parts := d.textParts(words...)
	input := files{
		"one": source(), "two": source(), "words": "A\nC\nD\nZ\n",
		"script": contexts + d.script(4, parts, append(onPhones, "DW <w>", "RW <w> <w>", "LW", "UW", "DS one", "DS two")...),
	}
	if d.oneIn(3) {
		input["one.ded"] = contexts + d.script(2, parts, onPhones...)
	}
	options := strings.Join(d.some(4, "-m", "-i", "-j", "-t", "-b sp", "-w words", "-n out/list"), " ")
	if changesBoundary.MatchString(input["script"] + input["one.ded"]) {
		options = strings.Replace(options, "-b sp", "", 1)
	}
	return edit{"HDMan -g script " + options + " out/dict one two", input}
}
