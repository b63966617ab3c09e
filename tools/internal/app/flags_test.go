package app_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/accentkit/accentkit/tools/internal/app"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// ownFlags returns the flags of each of accentkit's own commands.
func ownFlags(t *testing.T) map[string][]*kong.Flag {
	t.Helper()
	parser, runners, err := app.Program().Parser(&cli.Env{})
	if err != nil {
		t.Fatal(err)
	}
	flags := map[string][]*kong.Flag{}
	for _, node := range parser.Model.Leaves(false) {
		if path := strings.TrimPrefix(node.FullPath(), "accentkit "); runners[path] != nil {
			flags[path] = node.Flags
		}
	}
	return flags
}

// otherMeaning lists the aliases that are the name of another idea elsewhere.
var otherMeaning = []string{"canonical", "script", "trees", "weight"}

func TestAnAliasIsNowhereANameOrShown(t *testing.T) {
	flags, nameOf := ownFlags(t), map[string]string{}
	for _, list := range flags {
		for _, f := range list {
			for _, alias := range f.Aliases {
				if !slices.Contains(otherMeaning, alias) {
					nameOf[alias] = f.Name
				}
			}
		}
	}
	spelt := regexp.MustCompile(`--([a-z-]+)`)
	for path := range flags {
		_, help, _ := run(t, append(strings.Fields(path), "--help")...)
		for _, match := range spelt.FindAllStringSubmatch(help, -1) {
			if name := nameOf[match[1]]; name != "" {
				t.Errorf("the help of %s shows %s, which is an old spelling of --%s", path, match[0], name)
			}
		}
	}
}

func TestOneIdeaHasOneFlag(t *testing.T) {
	for name, idea := range map[string]string{
		"phone-table": `phones\.txt`, "words": `words\.txt`, "hmmlist": `tied list`, "phone-set": `arpabet`,
		"word-penalty": `(?i)added for each (word|of their words)`, "split-gain": `split.* must gain`,
		"recognised": `(?i)phones (that were said or )?recognised|recognised phones`, "feature-kind": `MFCC_0`,
	} {
		found, describes := false, regexp.MustCompile(idea)
		for path, list := range ownFlags(t) {
			for _, f := range list {
				if !describes.MatchString(f.Help) {
					continue
				}
				if found = true; !slices.Contains([]string{name, "source-" + name, "dev-" + name}, f.Name) {
					t.Errorf("%s has --%s for what is --%s elsewhere: %s", path, f.Name, name, f.Help)
				}
			}
		}
		if !found {
			t.Errorf("no flag's help matches %s", idea)
		}
	}
}

func TestOldSpellingsKeepTheirMeaning(t *testing.T) {
	flags := ownFlags(t)
	for _, c := range []struct{ path, old, name string }{
		{"recognise", "phones", "phone-table"},
		{"convert", "phones", "phone-table"},
		{"convert", "trees", "tree"},
		{"nbest learn", "phones", "recognised"},
		{"nbest rescore", "phones", "recognised"},
		{"nbest export", "phones", "recognised"},
		{"recognise", "penalty", "word-penalty"},
		{"map", "penalty", "source-penalty"},
		{"recognise", "scale", "lm-scale"},
		{"lexicon learn", "scale", "pron-scale"},
		{"score", "weights", "costs"},
		{"model adapt", "weights", "mixture-weights"},
		{"model merge", "script", "model-script"},
		{"nbest rescore", "weight", "pronunciation-weight"},
	} {
		if !slices.ContainsFunc(flags[c.path], func(f *kong.Flag) bool { return f.Name == c.name && slices.Contains(f.Aliases, c.old) }) {
			t.Errorf("in %s, --%s is not --%s", c.path, c.old, c.name)
		}
	}
}
