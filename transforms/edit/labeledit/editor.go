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
	found               []int // by command

	split bool // SP takes effect after all other commands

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
	u := &transcript.Utterance{Name: source.Name, Pattern: source.Pattern, Line: source.Line}
	e.centres = false
	for _, labels := range source.Alternatives {
		levels, err := e.editLevels(separate(labels))
		if err != nil {
			return nil, err
		}
		if !e.split {
			u.Alternatives = append(u.Alternatives, join(levels))
			continue
		}
		for i := range levels {
			u.Alternatives = append(u.Alternatives, join(levels[i:i+1]))
		}
	}
	return u, nil
}

// editLevels returns the levels that are left. As in HLEd, ML means the levels
// that there were at first. DL leaves a gap, but at the bottom the next level moves down.
func (e *Editor) editLevels(levels [][]label) (left [][]label, err error) {
	const gap = -1
	slots := make([]int, len(levels))
	for i := range slots {
		slots[i] = i
	}
	number, level := 0, 0 // as ML gave it, and the level that this now means
	for at := 0; at < len(e.commands) && err == nil; at++ {
		c, first := &e.commands[at], at
		// Consecutive changes all see the labels as they were before the first.
		for c.Name == "CH" && at+1 < len(e.commands) && e.commands[at+1].Name == "CH" {
			at++
		}
		switch {
		case c.Name == "IT":
			e.centres = !e.centres // as in HTK, also from one alternative to the next
		case c.Name == "ML" && levelOf(*c) >= len(levels):
			e.warn(&edits.Command{Name: "ML and the commands after it"}, levelOf(*c))
			at = len(e.commands) // as in HLEd
		case c.Name == "ML":
			number, level = levelOf(*c), levelOf(*c)
		case c.Name == "DL":
			deleted := number
			if len(c.Args) > 0 {
				deleted = levelOf(*c)
			}
			switch next := 1 + slices.IndexFunc(slots[1:], func(l int) bool { return l != gap }); {
			case deleted >= len(slots) || slots[deleted] == gap:
				e.warn(c, deleted)
			case deleted > 0:
				slots[deleted] = gap
			case next > 0:
				slots[0], slots[next] = slots[next], gap
			case len(levels[slots[0]]) > 0:
				err = c.Position.Errorf("DL cannot delete the only level")
			}
			level = slots[number]
		case level == gap || !slices.Contains(slots, level):
			e.warn(c, number)
		case level != slots[0] && (c.Name == "EX" || c.Name == "FG" || c.Name == "IS"):
			err = c.Position.Errorf("%s works on level 1 only; put ML 1 before it", c.Name)
		case len(levels[level]) > 0:
			levels[level], err = e.apply(levels[level], first, at+1)
		}
	}
	for _, l := range slots {
		if l != gap {
			left = append(left, levels[l])
		}
	}
	return left, err
}

func (e *Editor) warn(c *edits.Command, level int) {
	if e.options.Warn != nil {
		e.options.Warn(fmt.Sprintf("%s did nothing, as there is no level %d", c.Name, level+1))
	}
}

func levelOf(c edits.Command) int {
	n, _ := strconv.Atoi(c.Args[0])
	return max(n, 1) - 1
}

// label is a label of one level. Those of different levels that share a row,
// counted from 1, stood on one line; a new label has none.
type label struct {
	transcript.Label
	row int
}

// separate makes a list of each level, so that editing one leaves the others alone.
func separate(labels []transcript.Label) [][]label {
	levels := make([][]label, transcript.Depth(labels))
	for level := range levels {
		levels[level] = make([]label, 0, len(labels))
	}
	for i, l := range labels {
		for level := range levels {
			own := transcript.Aux{Name: l.Name, Score: l.Score, HasScore: l.HasScore}
			if level > 0 {
				own = transcript.Aux{}
				if level <= len(l.Aux) {
					own = l.Aux[level-1]
				}
			}
			if list := levels[level]; own.Name != "" {
				levels[level] = append(list, label{transcript.Label{Name: own.Name, Start: l.Start, End: l.End,
					Score: own.Score, HasScore: own.HasScore, Line: l.Line}, i + 1})
			} else if len(list) > 0 {
				list[len(list)-1].End = l.End
			}
		}
	}
	return levels
}

// join undoes separate. A higher label goes with the lowest one of its row.
func join(levels [][]label) []transcript.Label {
	labels := make([]transcript.Label, len(levels[0]))
	for i, l := range levels[0] {
		labels[i] = l.Label
	}
	for level, list := range levels[1:] {
		rows := make(map[int]transcript.Aux, len(list))
		for _, l := range list {
			rows[l.row] = transcript.Aux{Name: l.Name, Score: l.Score, HasScore: l.HasScore}
		}
		for i, l := range levels[0] {
			if aux, ok := rows[l.row]; ok {
				labels[i].Aux = append(append(labels[i].Aux, make([]transcript.Aux, level-len(labels[i].Aux))...), aux)
			}
		}
	}
	return labels
}
