package labeledit

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/edits"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/dict"
	"github.com/accentkit/accentkit/formats/htk/editscript"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/edit/dictedit"
)

const hdmanOperands = "newDictionary sourceDictionary ..."

type hdman struct {
	Comments      string        `short:"a" default:"#" placeholder:"CHARS" help:"The characters that start a comment line."`
	Boundary      string        `short:"b" default:"#" placeholder:"PHONE" help:"The word boundary, which no context crosses."`
	ScriptFolder  string        `short:"e" placeholder:"DIR" help:"Look for edit scripts in this folder."`
	Global        string        `short:"g" placeholder:"FILE" help:"The script for the merged dictionary (default: global.ded)."`
	Headers       htkcli.Groups `short:"h" least:"2" placeholder:"LINES N" help:"Skip the first lines of the Nth source."`
	Outputs       bool          `short:"i" help:"Write output symbols."`
	Probabilities bool          `short:"j" help:"Write probabilities."`
	Log           string        `short:"l" placeholder:"FILE" help:"Write missing words and counts to this file."`
	Merge         bool          `short:"m" help:"Take pronunciations from all sources, not just the first that has the word."`
	List          string        `short:"n" placeholder:"FILE" help:"Write a list of the phones written."`
	NoOutput      bool          `short:"o" help:"Write no dictionary."`
	Phones        string        `short:"p" placeholder:"FILE" help:"Count the phones in this list apart from new ones in the log."`
	Tags          bool          `short:"t" help:"End each line with the name of its source."`
	Words         string        `short:"w" placeholder:"FILE" help:"Take only the words in this list."`
	Summary       bool          `short:"Q" help:"Print a summary of the commands."`

	scriptless []string
}

func (h *hdman) Run(call *htkcli.Call) error {
	if h.Summary {
		call.Printf("%s", editscript.DictionaryCommands())
		return nil
	}
	if len(call.Args) < 2 {
		return cli.Usagef("expected the arguments %s", hdmanOperands)
	}
	shell := call.Config.For("HSHELL")
	style := dict.Style{Octal: !shell.Bool("NONUMESCAPES", false), Columns: true, Outputs: h.Outputs, Probabilities: h.Probabilities}
	options, err := h.options(call)
	if err := errors.Join(err, shell.Err()); err != nil {
		return err
	}
	sources, err := h.sources(call)
	if err != nil {
		return err
	}
	result, err := dictedit.Merge(sources, options)
	if err != nil {
		return err
	}
	if n := len(result.Missing); n > 0 {
		call.Warnf("no source has %d of the words in %s, such as %q; -l FILE lists them", n, h.Words, result.Missing[0])
	}
	phones, unlisted := listPhones(result)
	if len(unlisted.names) > 0 && h.List != "" {
		call.Warnf("as in HTK, %s lacks these phones, which the dictionary also uses without context: %s", h.List, strings.Join(unlisted.names, " "))
	}
	if err := h.writeLog(call, sources, result, &phones); err != nil {
		return err
	}
	if err := phones.save(call, h.List, style); err != nil || h.NoOutput {
		return err
	}
	if err := h.write(call, result, style); err != nil {
		return err
	}
	if call.Trace&1 != 0 {
		call.Printf("Dictionary %s created - %d words processed, %d missing\n", call.Args[0], countWords(result)+len(result.Missing), len(result.Missing))
	}
	return nil
}

// listPhones counts the phones written. Like HTK's, the list leaves out a bare
// phone that was first written with contexts.
func listPhones(result *dictedit.Result) (listed, unlisted tally) {
	centres := map[string]bool{}
	for _, e := range result.Entries {
		for _, phone := range e.Phones {
			switch count := listed.counts[phone]; {
			case count != nil:
				*count++
			case centres[phone]:
				unlisted.add(phone)
			default:
				listed.add(phone)
				centres[hmm.Centre(phone)] = true
			}
		}
	}
	return listed, unlisted
}

func (h *hdman) options(call *htkcli.Call) (o dictedit.Options, err error) {
	o = dictedit.Options{All: h.Merge, Boundary: h.Boundary}
	if h.Global == "" {
		o.Script, err = h.script(call, "global.ded")
	} else if o.Script, err = h.script(call, h.Global); err == nil && o.Script == nil {
		call.Warnf("there is no script %s, so the merged dictionary is not edited", h.scriptless[0])
	}
	if err == nil && h.Words != "" {
		o.Words, err = read(call.Options(), h.Words, dict.ReadNames)
	}
	return o, err
}

// script returns nil if there is no such file.
func (h *hdman) script(call *htkcli.Call, path string) (*edits.Dictionary, error) {
	if h.ScriptFolder != "" {
		path = filepath.Join(h.ScriptFolder, filepath.Base(path))
	}
	script, err := read(call.Options(), path, editscript.ReadDictionary)
	if errors.Is(err, fs.ErrNotExist) {
		h.scriptless = append(h.scriptless, path)
		return nil, nil
	}
	return script, err
}

func (h *hdman) sources(call *htkcli.Call) ([]dictedit.Source, error) {
	paths := call.Args[1:]
	skip := make([]int, len(paths))
	for _, pair := range h.Headers {
		lines, errLines := strconv.Atoi(pair[0])
		n, errN := strconv.Atoi(pair[1])
		if errLines != nil || errN != nil || lines < 0 || n < 1 || n > len(paths) {
			return nil, cli.Usagef("-h: found %s %s, expected a number of lines and a source from 1 to %d", pair[0], pair[1], len(paths))
		}
		skip[n-1] = lines
	}
	sources := make([]dictedit.Source, len(paths))
	for i, path := range paths {
		script, err := h.script(call, path+".ded")
		if err != nil {
			return nil, err
		}
		l, err := read(call.Options().Filtered(lexicon.DataKind), path, dict.Syntax{Skip: skip[i], Comments: h.Comments, Raw: script != nil && script.Has("IR")}.Read)
		if err != nil {
			return nil, err
		}
		sources[i] = dictedit.Source{Name: filepath.Base(path), Lexicon: l, Script: script}
	}
	return sources, nil
}

func (h *hdman) write(call *htkcli.Call, result *dictedit.Result, style dict.Style) error {
	return formats.WriteFile(call.Args[0], call.Options(), func(out *formats.Output) error {
		var line []byte
		for i, e := range result.Entries {
			if line = style.Append(line[:0], &result.Entries[i].Pronunciation); h.Tags {
				line = fmt.Appendf(line, "   [%s]", e.Source)
			}
			line = append(line, '\n')
			_, _ = out.Write(line)
		}
		return nil
	})
}

func countWords(result *dictedit.Result) int {
	n := 0
	for i, e := range result.Entries {
		if i == 0 || e.Word != result.Entries[i-1].Word {
			n++
		}
	}
	return n
}

// writeLog keeps HTK's headings, which recipes search for.
func (h *hdman) writeLog(call *htkcli.Call, sources []dictedit.Source, result *dictedit.Result, phones *tally) (err error) {
	var defined []string
	if h.Phones != "" {
		defined, err = read(call.Options(), h.Phones, dict.ReadNames)
	}
	if err != nil || h.Log == "" {
		return err
	}
	return formats.WriteFile(h.Log, call.Options(), func(out *formats.Output) error {
		for _, path := range h.scriptless {
			fmt.Fprintf(out, "WARNING: no script file %s\n", path)
		}
		for i, word := range result.Missing {
			if i == 0 {
				fmt.Fprint(out, "Missing Words\n-------------\n")
			}
			fmt.Fprintln(out, word)
		}
		fmt.Fprint(out, "\nDictionary Usage Statistics\n---------------------------\n  Dictionary    TotalWords WordsUsed  TotalProns PronsUsed\n")
		const row = "%12s%10d %10d %10d %10d\n"
		for i, u := range result.Usage {
			fmt.Fprintf(out, row, sources[i].Name, u.Words, u.WordsUsed, u.Pronunciations, u.PronunciationsUsed)
		}
		words, name := countWords(result), filepath.Base(call.Args[0])
		fmt.Fprintf(out, row, name, words, words, len(result.Entries), len(result.Entries))
		fmt.Fprintf(out, "\n%d words required, %d missing\n\n", words+len(result.Missing), len(result.Missing))
		section := func(title string, names []string) {
			for i, phone := range names {
				if i == 0 {
					fmt.Fprintf(out, "%s Phone Usage Counts\n---------------------\n", title)
				}
				fmt.Fprintf(out, "%3d. %-5s : %5d\n", i+1, phone, *cmp.Or(phones.counts[phone], new(int)))
			}
		}
		section("Def", defined)
		section("New", slices.DeleteFunc(slices.Clone(phones.names), func(p string) bool { return slices.Contains(defined, p) }))
		fmt.Fprintf(out, "\nDictionary %s created\n", name)
		return nil
	})
}
