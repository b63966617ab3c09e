//go:build ignore

// Generate writes the synthetic speech and the starting models in
// testdata/input. golden.sh runs it.
package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

const dim = 4

var (
	random = rand.New(rand.NewPCG(7, 7))
	phones = []string{"sil", "a", "b", "c"}
)

func write(name string, data []byte) {
	if err := os.WriteFile(filepath.Join("testdata", "input", name), data, 0o666); err != nil {
		log.Fatal(err)
	}
}

func parameters[T float32 | int16](name string, kind, width int16, values []T) {
	header := struct {
		Frames, Period int32
		Size, Kind     int16
	}{int32(len(values) / int(width)), 100000, width * int16(binary.Size(T(0))), kind}
	data, _ := binary.Append(nil, binary.BigEndian, header)
	data, _ = binary.Append(data, binary.BigEndian, values)
	write(name, data)
}

// centre is the true mean of one dimension of one of a state's two modes.
func centre(phone, state, mode, d int) float64 {
	return float64((phone*7+state*3+d*(phone+state+2))%6) - 2.5 + float64(mode*(1+d%2))
}

func speech() {
	mlf, script, pairs, symbols := "#!MLF!#\n", "", "", ""
	for u := range 12 {
		name := fmt.Sprintf("s%d_%02d", 1+u/6, u)
		mlf += fmt.Sprintf("\"*/%s.lab\"\n", name)
		var values []float32
		var codes []int16
		for i := range 8 {
			phone, start := 1+random.IntN(3), len(codes)
			if i == 0 || i == 7 {
				phone = 0
			}
			for state := range 2 {
				for range 3 + random.IntN(5) {
					mode := random.IntN(2)
					for d := range dim {
						values = append(values, float32((1+0.2*float64(u/6))*(centre(phone, state, mode, d)+random.NormFloat64())+0.3))
					}
					codes = append(codes, int16(1+(phone+state*2+random.IntN(3))%6))
				}
			}
			mlf += fmt.Sprintf("%d %d %s\n", start*100000, len(codes)*100000, phones[phone])
			if i == 3 {
				mlf += fmt.Sprintf("%d %[1]d sp\n", len(codes)*100000)
			}
		}
		mlf += ".\n"
		parameters(name+".usr", 9, dim, values)
		parameters(name+".vq", 10, 1, codes)
		script += "input/" + name + ".usr\n"
		pairs += "input/" + name + ".usr input/" + name + ".usr\n"
		symbols += "input/" + name + ".vq\n"
	}
	write("phones.mlf", []byte(mlf))
	write("speech.scp", []byte(script))
	write("first.scp", []byte(script[:len(script)/2]))
	write("pairs.scp", []byte(pairs))
	write("symbols.scp", []byte(symbols))
}

const (
	options = "~o <VECSIZE> 4 <USER>"
	linear  = "<TRANSP> 4\n0 1 0 0\n0 0.7 0.3 0\n0 0 0.7 0.3\n0 0 0 0\n"
)

func mean(phone, state, mode, from, to int) string {
	s := fmt.Sprint("<MEAN> ", to-from)
	for d := from; d < to; d++ {
		s += fmt.Sprint(" ", centre(phone, state, mode, d))
	}
	return s + "\n"
}

func variance(n int) string { return fmt.Sprint("<VARIANCE> ", n, strings.Repeat(" 2", n), "\n") }

func two(component func(mode int) string) string {
	return "<MIXTURE> 1 0.4\n" + component(0) + "<MIXTURE> 2 0.6\n" + component(1)
}

// models writes a set, and its model "a" alone as a prototype.
func models(name, macros string, state func(phone, state int) string) {
	set := macros + "\n"
	for p, phone := range phones {
		body := fmt.Sprintf("<BEGINHMM> <NUMSTATES> 4\n<STATE> 2\n%s<STATE> 3\n%s", state(p, 0), state(p, 1))
		if phone == "a" && !strings.Contains(macros, "\n") {
			write(name+".proto", []byte(macros+"\n"+body+linear+"<ENDHMM>\n"))
		}
		transitions := linear
		if phone == "sil" {
			transitions = "<TRANSP> 4\n0 0.9 0.1 0\n0 0.6 0.3 0.1\n0 0.1 0.6 0.3\n0 0 0 0\n"
		}
		set += fmt.Sprintf("~h %q\n%s%s<ENDHMM>\n", phone, body, transitions)
	}
	set += "~h \"sp\"\n<BEGINHMM> <NUMSTATES> 3\n<STATE> 2\n" + state(2, 1) + "<TRANSP> 3\n0 0.5 0.5\n0 0.5 0.5\n0 0 0\n<ENDHMM>\n"
	write(name, []byte(set))
}

func main() {
	speech()
	// With several streams, real HERest is right only while no model occurs twice.
	write("once.mlf", []byte("#!MLF!#\n\"*.lab\"\nsil\na\nb\nc\n.\n"))
	write("list", []byte(strings.Join(phones, "\n")+"\nsp\n"))
	models("flat", options, func(_, _ int) string { return "<MEAN> 4 0 0 0 0\n" + variance(dim) })
	models("mixed", options, func(p, s int) string {
		return "<NUMMIXES> 2\n" + two(func(m int) string { return mean(p, s, m, 0, dim) + variance(dim) })
	})
	models("full", options+" <FULLC>", func(p, s int) string { return mean(p, s, 0, 0, dim) + "<INVCOVAR> 4\n1 0 0 0\n1 0 0\n1 0\n1\n" })
	models("streams", options+" <STREAMINFO> 2 3 1", func(p, s int) string {
		return "<NUMMIXES> 2 1\n<STREAM> 1\n" + two(func(m int) string { return mean(p, s, m, 0, 3) + variance(3) }) +
			"<STREAM> 2\n" + mean(p, s, 0, 3, dim) + variance(1)
	})
	shared := "\n~v \"varFloor1\" <VARIANCE> 4 0.1 0.1 1.2 0.1\n~v \"v\" " + variance(dim)
	models("shared", options+shared, func(p, s int) string {
		return "<NUMMIXES> 2\n" + two(func(m int) string { return mean(p, s, m, 0, dim) + []string{"~v \"v\"\n", variance(dim)}[m] })
	})
	pool := ""
	for i := range 4 {
		pool += fmt.Sprintf("\n~m \"pool%d\" %s%s", i+1, mean(i, i%2, 0, 0, dim), variance(dim))
	}
	models("pooled", options+pool, func(_, _ int) string { return "<NUMMIXES> 4\n<TMIX> pool 0.25*4\n" })
	models("discrete", "~o <VECSIZE> 1 <DISCRETE>", func(_, _ int) string { return "<NUMMIXES> 6\n<DPROB> 4250*6\n" })
}
