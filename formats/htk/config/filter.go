package config

import (
	"os"
	"regexp"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/internal/pattern"
)

// filters names the settings for reading and writing each kind of file. HTK's
// programs never filter labels, or the dictionaries that they write.
var filters = []struct {
	input, output string
	kind          formats.Kind
}{
	{"HWAVEFILTER", "HWAVEOFILTER", audio.DataKind},
	{"HPARMFILTER", "HPARMOFILTER", feature.DataKind},
	{"HMMDEFFILTER", "HMMDEFOFILTER", hmm.DataKind},
	{"HMMDEFFILTER", "HMMDEFOFILTER", hmm.AdaptationKind},
	{"HMMLISTFILTER", "HMMLISTOFILTER", hmm.ListKind},
	{"HNETFILTER", "HNETOFILTER", lattice.DataKind},
	{"HLANGMODFILTER", "HLANGMODOFILTER", ngram.DataKind},
	{"HDICTFILTER", "", lexicon.DataKind},
}

var (
	unzips = pattern.Lazy(`^\s*(?:\S*/)?(?:g?zcat|gunzip|gzip(?:\s+-[cfq]+)*\s+-[cfq]*d[cfq]*)(?:\s+(?:-[cdfq]+|--stdout))*(?:\s*<\s*|\s+)\$([\w.]*)\s*$`)
	zips   = pattern.Lazy(`^\s*(?:\S*/)?gzip(?:\s+(?:-[cfnq1-9]*|--(?:stdout|best|fast)))*\s*>\s*\$([\w.]*)\s*$`)
)

// Filters returns what the configuration has files pass through when they are
// read and written, for [formats.Options].
func (c *Config) Filters() (input, output map[formats.Kind]formats.Filter) {
	input, output = map[formats.Kind]formats.Filter{}, map[formats.Kind]formats.Filter{}
	add := func(to map[formats.Kind]formats.Filter, kind formats.Kind, name string, gzip *regexp.Regexp) {
		command := c.For("HSHELL").String(name, "")
		if m := gzip.FindStringSubmatch(command); m != nil {
			to[kind] = formats.Filter{Suffix: m[1]}
		} else if m := suffix().FindStringSubmatch(command); command != "" {
			to[kind] = formats.Filter{Command: command, Suffix: append(m, "", "")[1]}
		}
	}
	for _, f := range filters {
		add(input, f.kind, f.input, unzips())
		add(output, f.kind, f.output, zips())
	}
	return input, output
}

var suffix = pattern.Lazy(`\$([\w.]*)`)

// addEnvironment takes each filter that is not set from the variable of its name, as HTK does.
func (c *Config) addEnvironment() {
	for _, f := range filters {
		for _, name := range []string{f.input, f.output} {
			if _, set := c.For("HSHELL").Lookup(name); !set && os.Getenv(name) != "" {
				c.Set(Setting{Name: name, Value: os.Getenv(name), Quoted: true, Position: formats.Position{File: "the environment"}})
			}
		}
	}
}

// onlySpeechFilters reports the filters that only HTK's tools apply. A command
// could change what a file says, whereas gzip changes only where it is.
func (c *Config) onlySpeechFilters(opts formats.Options) error {
	input, _ := c.Filters()
	for _, f := range filters {
		if f.kind == hmm.AdaptationKind {
			continue
		}
		if s, ok := c.For("HSHELL").Lookup(f.output); ok {
			opts.Warnf(s.Position, "filter", "%s applies to HTK's tools only; here a file is compressed if its name ends in .gz", s.Name)
		}
		switch s, _ := c.For("HSHELL").Lookup(f.input); {
		case f.kind == audio.DataKind || f.kind == feature.DataKind:
		case input[f.kind].Command != "":
			return s.Position.Errorf("%s applies to HTK's tools only; here give the command in place of the file, ending in |", s.Name)
		case input[f.kind].Suffix != "":
			opts.Warnf(s.Position, "filter", "%s applies to HTK's tools only; here give a file's whole name, with %s", s.Name, input[f.kind].Suffix)
		}
	}
	return nil
}
