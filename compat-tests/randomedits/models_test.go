package randomedits_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// modelWriter writes random models, whose parts are often macros that others use too.
type modelWriter struct {
	dice
	components int    // at most
	types      string // the letters of the macros that may be shared
	macros     strings.Builder
	defined    map[string]bool
}

// part returns a definition, or a reference to one of two macros of that type.
func (w *modelWriter) part(letter string, define func() string) string {
	if !strings.Contains(w.types, letter) || !w.oneIn(3) {
		return define()
	}
	reference := fmt.Sprintf("~%s \"%[1]s%d\"\n", letter, w.IntN(2))
	if !w.defined[reference] {
		w.defined[reference] = true
		w.macros.WriteString(reference + define())
	}
	return reference
}

func (w *modelWriter) gaussian() string {
	vector := func(tag string, least float64) func() string {
		return func() string { return fmt.Sprintf("<%s> 2 %.3f %.3f\n", tag, least+3*w.Float64(), least+3*w.Float64()) }
	}
	return w.part("u", vector("MEAN", -1.5)) + w.part("v", vector("VARIANCE", 0.3))
}

func (w *modelWriter) state() string {
	n := 1 + w.IntN(w.components)
	if n == 1 {
		return w.part("m", w.gaussian)
	}
	text, rest := fmt.Sprintf("<NUMMIXES> %d\n", n), 1.0
	for i := 1; i <= n; i++ {
		weight := rest
		if i < n {
			weight *= 0.2 + 0.6*w.Float64()
		}
		text, rest = text+fmt.Sprintf("<MIXTURE> %d %.6f\n", i, weight)+w.part("m", w.gaussian), rest-weight
	}
	return text
}

func (w *modelWriter) model(name string) string {
	transitions := func() string {
		a, b := float64(1+w.IntN(9))/10, float64(1+w.IntN(9))/10
		return fmt.Sprintf("<TRANSP> 4 0 1 0 0  0 %.1f %.1f 0  0 0 %.1f %.1f  0 0 0 0\n", a, 1-a, b, 1-b)
	}
	return fmt.Sprintf("~h %q <BEGINHMM> <NUMSTATES> 4\n<STATE> 2 %s<STATE> 3 %s%s<ENDHMM>\n",
		name, w.part("s", w.state), w.part("s", w.state), w.part("t", transitions))
}

func modelEdit(d dice) edit {
	w := &modelWriter{dice: d, components: 1, types: strings.Join(d.some(5, "s", "t", "m", "u", "v"), ""), defined: map[string]bool{}}
	trees := d.oneIn(2)
	if !trees {
		w.components += d.IntN(3)
	}
	names := slices.Concat([]string{"sil", "a+b", "a+c", "b+a"}, d.some(3, "sp", "a+a", "b+c", "a", "b"))
	var models, list, stats string
	for i, name := range names {
		models, list = models+w.model(name), list+name+"\n"
		stats += fmt.Sprintf("%d %q 9 %.2f %.2f\n", i+1, name, 20+100*d.Float64(), 20+100*d.Float64())
	}
	if d.oneIn(3) {
		names, list = append(names, "a+e"), list+"a+e a+b\n"
	}
	count := 0
	parts := map[string]func() string{
		"name": func() string { count++; return fmt.Sprintf("n%d_", count) },
		"models": func() string {
			return "(" + strings.Join(d.some(3, slices.Concat(names, []string{"*", "a*", "b*"})...), ",") + ")"
		},
		"states": func() string { return "state[" + d.of("2", "3", "2-3") + "]" },
		"mix":    func() string { return "mix[" + d.of("1", "1", strconv.Itoa(min(w.components, 2)), "1-3") + "]" },
		"part":   func() string { return d.of("", ".mean", ".cov") },
		"n":      func() string { return d.of("1", "2", "3") },
		"gain":   func() string { return d.of("1", "15", "40", "900") },
	}
	// HHEd's copies of states have no statistics until they are loaded again.
	commands := []string{
		"TI <name> {<models>.<states>}", "TI <name> {<models>.transP}", "TI <name> {<models>.<states>.<mix><part>}",
		"UT {<models>.<states>}\nLS stats", "UT {<models>.transP}", "UT {<models>.<states>.<mix><part>}",
		"MM <name> {<models>.<states>}", "MM <name> {<models>.<states>.<mix>" + d.of(".mean", ".cov") + "}",
		"AT 2 4 0.2 {<models>.transP}", "RT 2 2 {<models>.transP}",
		"NC <n> <name> {<models>.<states>}", "TC <n> <name> {<models>.<states>}",
		"CO out/tied", "FV floors", "FA 0.9",
	}
	script := "LS stats\n"
	if trees {
		script += "QS Rb {*+b}\nQS Rac {*+a,*+c}\nQS Rcd {*+c,*+d}\nQS Rs {sil}\n" + d.of("", "TI Ta {a*.transP}\n")
		if d.oneIn(2) {
			script += d.script(2, parts, commands...)
		}
		const byState = "TB <gain> a2_ {a*.state[2]}\nTB <gain> a3_ {a*.state[3]}"
		script += d.script(1, parts, byState, byState, "RO 110\n"+byState, "TB <gain> a_ {a*}") +
			d.script(1, parts, "", "TB <gain> s2_ {sil.state[2]}", "TB <gain> b3_ {b*.state[3]}") +
			d.script(3, parts, "CO out/tied", "AU full", "AU full\nCO out/tied", "ST out/trees", d.of(commands...), "MU 2 {<models>.<states>.mix}")
	} else {
		offset := "RM offset"
		if strings.Contains(w.types, "u") {
			offset = "" // HHEd subtracts from a shared mean once for each user
		}
		script += d.script(4, parts, append(commands, "CL clones",
			"MU <n> {<models>.<states>.mix}", "MU +<n> {<models>.<states>.mix}", "MD <n> {<models>.<states>.mix}", "PS <n> 0.5",
			"JO 4 2.0\nTI <name> {<models>.<states>.mix}", "TI <name> {(sil,"+d.of("a+b", "a*", "b*")+")}", "UT {<models>}",
			"DP \""+d.of("s", "t", "m", "uv", "smuvt")+"\" 1 <name>", "SW 1 <n>", "RO 110", "SK MFCC", "JO 4 2.0\nTI <name> {*.state[2-3].mix}\nHK TIEDHS",
			"SU 2 1 1"+d.of("", "\nTI w {a*.state[2].weights}", "\nTI w {*.state[2].stream[2].mix[1].cov}"), offset)...) + d.of("", "", "", "FC\n")
	}
	const options = "~o <VECSIZE> 2 <USER>\n"
	input := files{
		"script": script, "models": options + w.macros.String() + models, "list": list, "stats": stats,
		"full": strings.Join(names, "\n") + "\na+d\nb-a+b\n", "clones": strings.Join(names, "\n") + "\nsil+a\nb-sil\n",
		"floors": "~v varFloor1 <VARIANCE> 2 1.0 1.5\n", "offset": options + (&modelWriter{dice: d, components: 1}).model("offset"),
	}
	for name, command := range map[string]string{"full": "AU", "clones": "CL", "floors": "FV", "offset": "RM"} {
		if !strings.Contains(script, command) {
			delete(input, name)
		}
	}
	if trees && d.oneIn(5) {
		input["config"] = d.of("USELEAFSTATS = F\n", "TREEMERGE = F\n")
		return edit{"HHEd -C config -H models -M out script list", input}
	}
	return edit{"HHEd -H models -M out script list", input}
}
