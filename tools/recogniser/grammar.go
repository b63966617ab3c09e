package recogniser

import (
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/transforms/decode"
)

// GrammarFiles name what may be recognised: an SLF word network or an ARPA language model.
type GrammarFiles struct{ Network, LM string }

// Grammar is a word network or a language model.
type Grammar struct {
	Path    string // for messages
	Network *lattice.Lattice
	LM      *ngram.Model
}

// LoadGrammar reads the network or the language model.
func LoadGrammar(files GrammarFiles, opts formats.Options) (g *Grammar, err error) {
	if (files.Network == "") == (files.LM == "") {
		return nil, option.Errorf("give one of recogniser.GrammarFiles.Network and recogniser.GrammarFiles.LM")
	}
	g = &Grammar{Path: files.Network + files.LM}
	if files.LM != "" {
		g.LM, err = formats.Load[*ngram.Model](files.LM, opts)
	} else {
		g.Network, err = formats.Load[*lattice.Lattice](files.Network, opts)
	}
	return g, err
}

// Compile returns the grammar's graph. A language model's words that the lexicon
// lacks are left out, with a warning if warn is not nil.
func (g *Grammar) Compile(compiler *decode.Compiler, warn func(formats.Problem)) (graph *decode.Graph, err error) {
	var missing []string
	if g.LM != nil {
		graph, missing, err = compiler.LanguageModel(g.LM)
	} else {
		graph, err = compiler.Network(g.Network)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", g.Path, err)
	}
	missing = slices.DeleteFunc(missing, func(w string) bool { return strings.EqualFold(w, "<unk>") || w == "!!UNK" })
	if len(missing) > 0 {
		formats.Options{Warn: warn}.Warnf(formats.Position{File: g.Path}, "",
			"%d words are not in the lexicon and cannot be recognised, such as %q", len(missing), missing[:min(len(missing), 5)])
	}
	if warn != nil {
		if text := Fallbacks(compiler); text != "" {
			warn(formats.Problem{Severity: formats.Warning, Code: "fallback", Message: text})
		}
	}
	return graph, nil
}

// Fallbacks says for how many triphones of the lexicon a monophone stands in, or is empty.
func Fallbacks(compiler *decode.Compiler) string {
	all, fallbacks := compiler.Contexts()
	if len(fallbacks) == 0 {
		return ""
	} else if compiler.Expansion().Never {
		return fmt.Sprintf("monophones stand in for all %d triphones of the lexicon, since the configuration lacks FORCECXTEXP = T", len(all))
	}
	return fmt.Sprintf("monophones stand in for %d of the lexicon's %d triphones, such as %s, which have no model", len(fallbacks), len(all), fallbacks[0])
}
