package dictedit

import (
	"slices"

	"github.com/accentkit/accentkit/formats/edits"
)

// Limits on what a script may make of one word.
const (
	MaxPronunciations = 10_000
	MaxBytes          = 1 << 20 // in the phones of one pronunciation
)

type editor struct {
	commands []edits.Command
	contexts map[string][]string
	boundary string
}

func newEditor(script *edits.Dictionary, boundary string) *editor {
	e := &editor{contexts: map[string][]string{}, boundary: boundary}
	if script != nil {
		e.commands = script.Commands
	}
	for _, c := range e.commands {
		if c.Name == "DC" {
			e.contexts[c.Args[0]] = c.Args[1:]
		}
	}
	return e
}

func (e *editor) edit(w *word) error {
	for _, c := range e.commands {
		if c.Name == "AS" && len(w.variants)*len(c.Args) > MaxPronunciations {
			return c.Position.Errorf("AS gives %q more than %d pronunciations", w.name, MaxPronunciations)
		}
		if e.editWord(w, c) {
			continue
		}
		for i := range w.variants {
			phones := e.editPhones(w.variants[i].phones, c)
			size := 0
			for _, phone := range phones {
				size += len(phone)
			}
			if w.variants[i].phones = phones; size > MaxBytes {
				return c.Position.Errorf("%s makes a pronunciation of %q longer than %d bytes", c.Name, w.name, MaxBytes)
			}
		}
	}
	w.deduplicate()
	return nil
}

// editWord does the commands that work on a whole word, and reports whether c is one.
func (e *editor) editWord(w *word, c edits.Command) bool {
	switch c.Name {
	case "AS":
		w.appendSilences(c.Args)
	case "DD":
		start := c.Args[1:]
		at := slices.IndexFunc(w.variants, func(v variant) bool { return len(v.phones) >= len(start) && slices.Equal(v.phones[:len(start)], start) })
		if at >= 0 && w.name == c.Args[0] {
			w.variants = slices.Delete(w.variants, at, at+1)
		}
	case "DS":
		// As in HTK, the pronunciation after a deleted one is spared.
		for i := 0; i < len(w.variants) && len(w.variants) > 1; i++ {
			if w.variants[i].source == c.Args[0] {
				w.variants = slices.Delete(w.variants, i, i+1)
			}
		}
	case "DW":
		if slices.Contains(c.Args, w.name) {
			w.variants = nil
		}
	case "FW":
		if slices.Contains(c.Args, w.name) {
			for _, v := range w.variants {
				rename(v.phones, func(phone string) string { return w.name + "." + phone })
			}
		}
	case "RW":
		if slices.Contains(c.Args[1:], w.name) {
			if w.output == w.name {
				w.output = c.Args[0]
			}
			w.name = c.Args[0]
		}
	case "LW":
		w.name = recase(w.name, 'A', 'a')
	case "UW":
		w.name = recase(w.name, 'a', 'A')
	default:
		return false
	}
	return true
}

// appendSilences gives each pronunciation the first silence. Copies with the
// others follow, last pronunciation first, which is HTK's order.
func (w *word) appendSilences(silences []string) {
	if len(silences) == 0 {
		return
	}
	for i, v := range slices.Backward(w.variants) {
		for _, silence := range silences[1:] {
			w.variants = append(w.variants, variant{append(slices.Clone(v.phones), silence), v.probability, v.source})
		}
		w.variants[i].phones = append(v.phones, silences[0])
	}
}

func (e *editor) editPhones(phones []string, c edits.Command) []string {
	switch c.Name {
	case "CR":
		for i, phone := range phones {
			if phone == c.Args[2] && e.within(c.Args[1], phones, i-1) && e.within(c.Args[3], phones, i+1) {
				phones[i] = c.Args[0]
			}
		}
	case "DP":
		return slices.DeleteFunc(phones, func(phone string) bool { return slices.Contains(c.Args, phone) })
	case "MP":
		return replaceRuns(phones, c.Args[1:], c.Args[:1])
	case "SP":
		return replaceRuns(phones, c.Args[:1], c.Args[1:])
	case "RP":
		for i, phone := range phones {
			if slices.Contains(c.Args[1:], phone) {
				phones[i] = c.Args[0]
			}
		}
	case "RS":
		rename(phones, unstressed)
	case "LP":
		rename(phones, func(phone string) string { return recase(phone, 'A', 'a') })
	case "UP":
		rename(phones, func(phone string) string { return recase(phone, 'a', 'A') })
	case "LC", "RC", "TC":
		return e.addContexts(phones, c)
	}
	return phones
}

func rename(phones []string, to func(string) string) {
	for i, phone := range phones {
		phones[i] = to(phone)
	}
}

func unstressed(phone string) string {
	if n := len(phone) - 1; n > 0 && phone[n] >= '0' && phone[n] <= '9' {
		return phone[:n]
	}
	return phone
}

// recase changes ASCII letters only, so that any encoding passes through.
func recase(s string, from, to byte) string {
	b := []byte(s)
	for i, c := range b {
		if c >= from && c < from+26 {
			b[i] = c - from + to
		}
	}
	return string(b)
}

// within reports whether the phone at i, or the boundary beyond the word, fits a context.
func (e *editor) within(context string, phones []string, i int) bool {
	phone := e.boundary
	if i >= 0 && i < len(phones) {
		phone = phones[i]
	}
	return context == "*" || context == phone || slices.Contains(e.contexts[context], phone)
}

func replaceRuns(phones, run, with []string) []string {
	if len(run) == 0 || !slices.Contains(phones, run[0]) {
		return phones
	}
	var edited []string
	for i := 0; i < len(phones); i++ {
		if end := i + len(run); end <= len(phones) && slices.Equal(phones[i:end], run) && len(edited) <= MaxBytes {
			edited, i = append(edited, with...), end-1
		} else {
			edited = append(edited, phones[i])
		}
	}
	return edited
}

func (e *editor) addContexts(phones []string, c edits.Command) []string {
	padded := slices.Concat([]string{e.boundary}, phones, []string{e.boundary})
	if len(c.Args) > 0 {
		padded[0], padded[len(padded)-1] = c.Args[0], c.Args[len(c.Args)-1]
	}
	for i, phone := range phones {
		if phone == e.boundary {
			continue
		}
		left, right := padded[i], padded[i+2]
		switch hasLeft, hasRight := left != e.boundary && c.Name != "RC", right != e.boundary && c.Name != "LC"; {
		case hasLeft && hasRight:
			phones[i] = left + "-" + phone + "+" + right
		case hasLeft:
			phones[i] = left + "-" + phone
		case hasRight:
			phones[i] = phone + "+" + right
		}
	}
	return phones
}
