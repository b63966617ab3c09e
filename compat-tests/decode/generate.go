//go:build ignore

// Generate writes the synthetic models and speech in testdata. golden.sh runs it.
package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strings"
)

const dim = 6 // MFCC_E_D with two cepstra

var (
	random = rand.New(rand.NewPCG(4, 4))
	phones = []string{"a", "b", "k", "o"}
	means  = map[string][3][dim]float64{}
)

const (
	plain    = "<TRANSP> 5\n0 1 0 0 0\n0 .6 .4 0 0\n0 0 .7 .3 0\n0 0 0 .5 .5\n0 0 0 0 0\n"
	skipping = "<TRANSP> 5\n0 1 0 0 0\n0 .6 .2 .2 0\n0 0 .7 .3 0\n0 .2 0 .5 .3\n0 0 0 0 0\n"
	tee      = "<TRANSP> 3\n0 .3 .7\n0 .6 .4\n0 0 0\n"
	parallel = "<TRANSP> 8\n0 .4 0 0 .6 0 0 0\n0 .6 .4 0 0 0 0 0\n0 0 .7 .3 0 0 0 0\n0 0 0 .5 0 0 0 .5\n" +
		"0 0 0 0 .5 .5 0 0\n0 0 0 0 0 .4 .5 .1\n0 0 0 0 0 0 .6 .4\n0 0 0 0 0 0 0 0\n"
)

func save(name string, data []byte) {
	if err := os.WriteFile("testdata/"+name, data, 0o644); err != nil {
		log.Fatal(err)
	}
}

// gaussian spells one near a mean, over some of its columns.
func gaussian(mean [dim]float64, columns ...int) string {
	var m, v string
	for _, c := range columns {
		m += fmt.Sprintf(" %.2f", mean[c]+0.4*random.NormFloat64())
		v += fmt.Sprintf(" %.2f", 1+random.Float64())
	}
	return fmt.Sprintf("<MEAN> %d%s <VARIANCE> %d%s\n", len(columns), m, len(columns), v)
}

func whole(mean [dim]float64) string { return gaussian(mean, 0, 1, 2, 3, 4, 5) }

func model(name, transitions string, state func([dim]float64) string, centres ...[dim]float64) string {
	s := fmt.Sprintf("~h %q\n<BEGINHMM> <NUMSTATES> %d\n", name, len(centres)+2)
	for i, mean := range centres {
		s += fmt.Sprintf("<STATE> %d\n%s", i+2, state(mean))
	}
	return s + transitions + "<ENDHMM>\n"
}

const options = "~o <VECSIZE> 6 <MFCC_E_D>\n"

func silences(state func([dim]float64) string) string {
	m := means["sil"]
	return model("sil", skipping, state, m[:]...) + model("sp", tee, state, m[1])
}

func monophones(file, head, transitions string, state func([dim]float64) string) {
	for _, p := range phones {
		m := means[p]
		centres := m[:]
		if transitions == parallel {
			centres = append(centres, centres...)
		}
		head += model(p, transitions, state, centres...)
	}
	save(file, []byte(head+silences(state)))
}

// triphones ties the contexts of each phone in pairs. An empty context is a boundary.
func triphones(file string, lefts, rights []string) {
	mmf, list := options, "sil\nsp\n"
	for _, p := range phones {
		physical, m := map[[2]int]string{}, means[p]
		for i, l := range lefts {
			for j, r := range rights {
				name, class := strings.Trim(l+"-"+p+"+"+r, "-+"), [2]int{i / 2, j / 3}
				if physical[class] != "" {
					list += name + " " + physical[class] + "\n"
					continue
				}
				physical[class], list, mmf = name, list+name+"\n", mmf+model(name, plain, whole, m[:]...)
			}
		}
	}
	save(file+".mmf", []byte(mmf+silences(whole)))
	save(file+".list", []byte(list))
}

func parameters(name string, frames, size, kind int, data []byte) {
	head, _ := binary.Append(nil, binary.BigEndian, []int32{int32(frames), 100000, int32(size<<16 | kind)})
	save(name, append(head, data...))
}

func speak(name, said string) {
	var features, codes bytes.Buffer
	frames := 0
	for _, p := range strings.Fields(said) {
		for _, mean := range means[p] {
			for range 1 + random.IntN(3) {
				frames++
				for _, m := range mean {
					_ = binary.Write(&features, binary.BigEndian, float32(m+1.2*random.NormFloat64()))
				}
				_ = binary.Write(&codes, binary.BigEndian, int16(code(mean)))
			}
		}
	}
	parameters(name+".mfc", frames, 4*dim, 6|0o100|0o400, features.Bytes())
	parameters(name+".vq", frames, 2, 10, codes.Bytes())
}

// code is one of eight codebook entries, by the signs of three columns.
func code(mean [dim]float64) int {
	n := 1
	for i, m := range mean[:3] {
		if m > 0 {
			n += 1 << i
		}
	}
	return n
}

func main() {
	for _, p := range append(phones, "sil") {
		var m [3][dim]float64
		for i := range 3 * dim {
			m[i/dim][i%dim] = 1.3 * random.NormFloat64()
		}
		means[p] = m
	}
	monophones("mono.mmf", options, plain, func(m [dim]float64) string {
		return "<NUMMIXES> 2\n<MIXTURE> 1 .3 " + whole(m) + "<MIXTURE> 2 .7 " + whole(m)
	})
	monophones("parallel.mmf", options, parallel, whole)
	monophones("streams.mmf", "~o <STREAMINFO> 2 4 2 <VECSIZE> 6 <MFCC_E_D>\n", plain, func(m [dim]float64) string {
		return "<NUMMIXES> 1 1 <SWEIGHTS> 2 1.2 .7\n<STREAM> 1 " + gaussian(m, 0, 1, 3, 4) + "<STREAM> 2 " + gaussian(m, 2, 5)
	})
	monophones("full.mmf", "~o <VECSIZE> 6 <MFCC_E_D> <FULLC>\n", plain, func(m [dim]float64) string {
		mean, _, _ := strings.Cut(whole(m), "<VARIANCE>")
		return mean + "<INVCOVAR> 6 .8 .1 0 0 .2 0 .7 -.1 0 0 0 .9 .1 0 0 .6 0 .1 .8 .2 .7\n"
	})
	pool := options
	for i := range 8 {
		sign := func(bit int) float64 { return float64(i>>bit&1)*2 - 1 }
		pool += fmt.Sprintf("~m \"pool%d\" %s", i+1, whole([dim]float64{sign(0), sign(1), sign(2)}))
	}
	favouring := func(m [dim]float64, rare, common string) string {
		return strings.Repeat(" "+rare, code(m)-1) + " " + common + strings.Repeat(" "+rare, 8-code(m)) + "\n"
	}
	monophones("tied.mmf", pool, plain, func(m [dim]float64) string { return "<NUMMIXES> 8 <TMIX> pool" + favouring(m, "0.05", "0.65") })
	monophones("discrete.mmf", "~o <VECSIZE> 1 <DISCRETE>\n", plain, func(m [dim]float64) string {
		p := 0.5 + 0.3*random.Float64()
		scaled := func(p float64) string { return fmt.Sprintf("%.0f", -2371.8*math.Log(p)) }
		return "<NUMMIXES> 8 <DPROB>" + favouring(m, scaled((1-p)/7), scaled(p))
	})
	save("mono.list", []byte(strings.Join(phones, "\n")+"\nsil\nsp\n"))
	inside, across := append(phones[:4:4], ""), append(phones[:4:4], "sil")
	triphones("internal", inside, inside)
	triphones("cross", across, across)
	triphones("left", across, []string{""})

	speak("u1", "sil b a k a k a b sil")
	speak("u2", "sil k o b sil o b o k o o sil")
	speak("u3", "sil a b o k o sil b o k sil")
}
