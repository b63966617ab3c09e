// Package labeledit applies the commands of HTK's HLEd to transcripts.
package labeledit

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats/edits"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Options are what a script needs besides labels.
type Options struct {
	// Lexicon gives EX each word's first pronunciation. Without one, EX splits
	// labels at underscores.
	Lexicon *lexicon.Lexicon
	// Gap is the longest gap that FG leaves unfilled.
	Gap transcript.Time
	// Warn, if not nil, hears of commands that had no level to work on.
	Warn func(message string)
}

// Count is how often an FI command found its pattern.
type Count struct {
	Left, Label, Right string
	Found              int
}

// Editor applies one script. It is not safe for concurrent use.
type Editor struct {
	commands []edits.Command
	options  Options
	words    map[string][]*lexicon.Pronunciation
	// Declarations hold for the whole script, wherever they stand.
	contexts            map[string][]string
	boundaries, skipped []string
	edge                string
	split               bool
	found               []int // by command

	level   int // from 0
	centres bool
}

// New checks a script and returns its editor.
func New(script *edits.Labels, options Options) (*Editor, error) {
	e := &Editor{options: options, contexts: map[string][]string{}}
	if options.Lexicon != nil {
		e.words = options.Lexicon.Index()
	}
	for _, c := range script.Commands {
		switch c.Name {
		case "DC":
			e.contexts[c.Args[0]] = c.Args[1:]
		case "WB":
			e.boundaries = append(e.boundaries, c.Args[0])
		case "NB":
			e.skipped = append(e.skipped, c.Args[0])
		case "SP":
			e.split = true
		case "SB":
			e.edge = c.Args[0]
		default:
			e.commands = append(e.commands, c)
		}
	}
	for _, c := range e.commands {
		if c.Name != "CH" && c.Name != "FI" {
			continue
		}
		for _, name := range []string{c.Args[len(c.Args)-3], c.Args[len(c.Args)-1]} {
			if _, defined := e.contexts[name]; !defined && name != "*" {
				return nil, c.Position.Errorf("the context %q is not defined; add the line DC %s followed by its labels", name, name)
			}
		}
	}
	e.found = make([]int, len(e.commands))
	return e, nil
}

// Counts returns the totals of the FI commands so far, in the script's order.
func (e *Editor) Counts() []Count {
	var counts []Count
	for i, c := range e.commands {
		if c.Name == "FI" {
			counts = append(counts, Count{c.Args[0], c.Args[1], c.Args[2], e.found[i]})
		}
	}
	return counts
}

// UnknownWordError is the error of EX for a word that it cannot expand.
type UnknownWordError struct {
	Label transcript.Label
}

func (e *UnknownWordError) Error() string {
	return fmt.Sprintf("%q has no pronunciation in the dictionary", e.Label.Name)
}

// Edit returns an edited copy of an utterance.
func (e *Editor) Edit(source *transcript.Utterance) (*transcript.Utterance, error) {
	u := source.Clone()
	e.level, e.centres = 0, false
	for at := 0; at < len(e.commands); at++ {
		c, first := e.commands[at], at
		// Consecutive changes all see the labels as they were before the first.
		for c.Name == "CH" && at+1 < len(e.commands) && e.commands[at+1].Name == "CH" {
			at++
		}
		var err error
		switch c.Name {
		case "IT":
			e.centres = true
		case "ML":
			e.level = levelOf(c)
		default:
			for i := 0; i < len(u.Alternatives) && err == nil; i++ {
				u.Alternatives[i], err = e.editList(u.Alternatives[i], first, at+1)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	if e.split {
		u.Alternatives = splitLevels(u.Alternatives)
	}
	return u, nil
}

func levelOf(c edits.Command) int {
	n, _ := strconv.Atoi(c.Args[0])
	return max(n, 1) - 1
}

// editList applies the commands from up to to, which are one or a block of changes.
func (e *Editor) editList(labels []transcript.Label, from, to int) ([]transcript.Label, error) {
	c, level := e.commands[from], e.level
	if c.Name == "DL" && len(c.Args) > 0 {
		level = levelOf(c)
	}
	switch depth := transcript.Depth(labels); {
	case len(labels) == 0:
		return labels, nil
	case level >= depth:
		if e.options.Warn != nil {
			e.options.Warn(fmt.Sprintf("%s did nothing, as there is no level %d", c.Name, level+1))
		}
		return labels, nil
	case c.Name == "DL" && depth == 1:
		return nil, c.Position.Errorf("DL cannot delete the only level")
	case c.Name == "DL":
		return deleteLevel(labels, level), nil
	case level == 0:
		return e.apply(labels, from, to)
	case c.Name == "EX" || c.Name == "FG" || c.Name == "IS":
		return nil, c.Position.Errorf("%s works on level 1 only; put ML 1 before it", c.Name)
	}
	// A higher level is edited as a list of its own. Line says where each came from.
	upper := liftLevel(labels, level)
	var places []int
	for i := range labels {
		if level <= len(labels[i].Aux) && labels[i].Aux[level-1].Name != "" {
			upper[len(places)].Line, places = i, append(places, i)
			labels[i].Aux[level-1] = transcript.Aux{}
		}
	}
	upper, err := e.apply(upper, from, to)
	for _, l := range upper {
		labels[l.Line].Aux[level-1] = transcript.Aux{Name: l.Name, Score: l.Score, HasScore: l.HasScore}
	}
	return labels, err
}

// liftLevel returns a level as labels with their own scores and the levels above.
func liftLevel(labels []transcript.Label, level int) []transcript.Label {
	var lifted []transcript.Label
	for _, span := range transcript.Spans(labels, level) {
		l, first := span.Label, span.Parts[0]
		if level > 0 {
			l.Score, l.HasScore = first.Aux[level-1].Score, first.Aux[level-1].HasScore
		}
		l.Aux = slices.Clone(first.Aux[level:])
		lifted = append(lifted, l)
	}
	return lifted
}

func deleteLevel(labels []transcript.Label, level int) []transcript.Label {
	if level == 0 {
		return liftLevel(labels, 1)
	}
	for i := range labels {
		if level <= len(labels[i].Aux) {
			labels[i].Aux = slices.Delete(labels[i].Aux, level-1, level)
		}
	}
	return labels
}

func splitLevels(alternatives [][]transcript.Label) [][]transcript.Label {
	var split [][]transcript.Label
	for _, labels := range alternatives {
		for level := range transcript.Depth(labels) {
			list := liftLevel(labels, level)
			for i := range list {
				list[i].Aux = nil
			}
			split = append(split, list)
		}
	}
	return split
}
