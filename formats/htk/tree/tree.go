// Package tree reads and writes the decision trees that HHEd saves with ST and
// loads with LT (htk-tree).
//
// The questions come first, then the trees. A tree is headed by its phone and,
// unless it ties whole models, its state. Each line in braces has a node's
// number, its question, and the branches for no and yes: another node's number,
// or the name of a tied state. The root is 0 and the others are negative. A tree
// that never split is just its leaf.
//
//	QS 'L_Nasal' { "m-*","n-*" }
//	QS 'R_Stop' { "*+p","*+t" }
//
//	aa[2]
//	{
//	   0   'L_Nasal'   -1           "ST_aa_2_3"
//	  -1   'R_Stop'    "ST_aa_2_1"  "ST_aa_2_2"
//	}
//
//	aa[3]
//	   "ST_aa_3_1"
package tree

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/internal/pattern"
)

// Format is the name of the format.
const Format = "htk-tree"

func init() {
	formats.Register(formats.Format{
		Name: Format, Kind: hmm.TreesKind, Description: "HTK phonetic decision trees",
		Extensions: []string{".trees"},
		Sniff:      sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

var (
	heading  = pattern.Lazy(`^(.+)\[(\d{1,4})\]$`)
	treeBody = pattern.Lazy(`^\s*\S+\s*\n\s*(\{\s*\n\s*0\s|"[^"\n]+"\s*(\n|$))`)
)

func sniff(in *formats.Input) formats.Confidence {
	text, saved := string(in.TextHead()), true
	rest := strings.TrimSpace(text)
	for len(rest) > 2 && strings.EqualFold(rest[:2], "QS") && (rest[2] == ' ' || rest[2] == '\t') {
		saved = saved && strings.HasPrefix(strings.TrimSpace(rest[2:]), "'")
		_, rest, _ = strings.Cut(rest, "\n")
		rest = strings.TrimSpace(rest)
	}
	first, _, _ := strings.Cut(rest, "\n")
	switch asks := rest != strings.TrimSpace(text); {
	case treeBody().MatchString(rest) && (asks || heading().MatchString(strings.TrimSpace(first))):
		return formats.Certain
	case asks && rest == "" && saved:
		return formats.Certain - 5 // only ST puts a question's name in single quotes
	case asks && rest == "":
		return formats.Possible
	}
	return formats.No
}

// Load reads the trees at path. A file of questions alone gives no trees.
func Load(path string, opts formats.Options) (*hmm.Trees, error) {
	opts = opts.Companion()
	opts.Format = Format
	return formats.Load[*hmm.Trees](path, opts)
}

type reader struct {
	*formats.Lines
	trees     hmm.Trees
	questions map[string]*hmm.Question
}

// Read reads questions and trees.
func Read(in *formats.Input) (*hmm.Trees, error) {
	r := reader{Lines: in.Lines(), questions: map[string]*hmm.Question{}}
	for r.Next() {
		word, rest, _, _ := quoting.Cut(r.Text())
		var err error
		switch alone := strings.TrimSpace(rest) == ""; {
		case alone:
			err = r.tree(word)
		case strings.EqualFold(word, "QS"):
			err = r.question(rest)
		default:
			err = r.Errorf("found %.40q, expected QS or a tree's heading such as aa[2]", r.Text())
		}
		if err != nil {
			return nil, err
		}
	}
	return &r.trees, r.Err()
}

func (r *reader) question(text string) error {
	name, rest, _, _ := quoting.Cut(text)
	list, err := itemlist.Parse(rest)
	switch {
	case err != nil:
		return r.Field(2).Errorf("%w", err)
	case list.Kind != itemlist.Model:
		return r.Field(2).Errorf("found %v, expected patterns for model names", list.Kind)
	case r.questions[name] != nil:
		return r.Field(1).Errorf("the question %q is defined twice", name)
	}
	r.questions[name] = &hmm.Question{Name: name, Patterns: list.Patterns()}
	r.trees.Questions = append(r.trees.Questions, r.questions[name])
	return nil
}

func (r *reader) cutShort(t *hmm.Tree) error {
	if err := r.Err(); err != nil {
		return err
	}
	return r.At(1).Errorf("the file ends inside the tree %v; it may be cut short", t)
}

func (r *reader) tree(title string) error {
	t := &hmm.Tree{Phone: title}
	if m := heading().FindStringSubmatch(title); m != nil {
		t.Phone = m[1]
		if t.State, _ = strconv.Atoi(m[2]); t.State < 2 {
			return r.Errorf("found state %d, expected an emitting state, from 2", t.State)
		}
	}
	r.trees.Trees = append(r.trees.Trees, t)
	if !r.Next() {
		return r.cutShort(t)
	}
	word, rest, quoted, _ := quoting.Cut(r.Text())
	if strings.TrimSpace(rest) != "" || word == "" {
		return r.Errorf("found %.40q, expected { or a leaf's name on a line of its own", r.Text())
	}
	if word != "{" || quoted {
		t.Root = &hmm.Node{Leaf: word}
		return nil
	}
	return r.nodes(t)
}

func (r *reader) nodes(t *hmm.Tree) error {
	t.Root = &hmm.Node{}
	// A node is open from the line that refers to it to the line that defines it.
	open, seen := map[int]*hmm.Node{0: t.Root}, map[int]bool{0: true}
	for r.Next() {
		if slices.Equal(r.Fields(), []string{"}"}) {
			if len(open) > 0 {
				return r.Errorf("the tree %v ends with %d of its nodes undefined", t, len(open))
			}
			return nil
		}
		word, rest, _, _ := quoting.Cut(r.Text())
		number, err := strconv.Atoi(word)
		n := open[number]
		if err != nil || n == nil {
			return r.Errorf("found %.40q, expected } or the number of a node that an earlier line leads to", word)
		}
		delete(open, number)
		word, rest, _, _ = quoting.Cut(rest)
		if n.Question, n.Order = r.questions[word], -number; n.Question == nil {
			return r.Field(1).Errorf("no QS line defines the question %.40q", word)
		}
		n.No, n.Yes = &hmm.Node{}, &hmm.Node{}
		for i, branch := range []*hmm.Node{n.No, n.Yes} {
			var quoted bool
			word, rest, quoted, _ = quoting.Cut(rest)
			switch number, err := strconv.Atoi(word); {
			case word == "":
				return r.Field(2 + i).Errorf("the line ends early; expected branches for no and yes")
			case quoted || err != nil:
				branch.Leaf = word
			case seen[number] || number > 0:
				return r.Field(2+i).Errorf("found node %d, expected a negative number that no other branch has", number)
			default:
				open[number], seen[number] = branch, true
			}
		}
		if strings.TrimSpace(rest) != "" {
			return r.Field(4).Errorf("found %.40q after the two branches", strings.TrimSpace(rest))
		}
	}
	return r.cutShort(t)
}

func quote(s string, mark byte) string {
	return string(quoting.Append(nil, s, quoting.Style{Quote: mark, Octal: true}))
}

// Write writes the questions, with any others that the trees ask, then the trees.
func Write(out *formats.Output, trees *hmm.Trees) error {
	questions := slices.Clone(trees.Questions)
	for _, t := range trees.Trees {
		for _, n := range splits(t) {
			questions = append(questions, n.Question)
		}
	}
	written := map[string]*hmm.Question{}
	for _, q := range questions {
		if other := written[q.Name]; other != nil {
			if !slices.Equal(other.Patterns, q.Patterns) {
				return fmt.Errorf("two different questions are named %q", q.Name)
			}
			continue
		}
		if written[q.Name] = q; len(q.Patterns) == 0 {
			return fmt.Errorf("the question %q has no patterns", q.Name)
		}
		patterns := make([]string, len(q.Patterns))
		for i, p := range q.Patterns {
			patterns[i] = quote(p, '"')
		}
		fmt.Fprintf(out, "QS %s { %s }\n", quote(q.Name, '\''), strings.Join(patterns, ","))
	}
	fmt.Fprintln(out)
	for _, t := range trees.Trees {
		writeTree(out, t)
	}
	return nil
}

// splits returns the nodes with questions: by their Order if that puts every
// parent before its children, or else level by level.
func splits(t *hmm.Tree) []*hmm.Node {
	nodes := slices.DeleteFunc(t.Nodes(), func(n *hmm.Node) bool { return n.Question == nil })
	for _, n := range nodes {
		if n.No.Question != nil && n.No.Order <= n.Order || n.Yes.Question != nil && n.Yes.Order <= n.Order {
			return nodes
		}
	}
	slices.SortStableFunc(nodes, func(a, b *hmm.Node) int { return a.Order - b.Order })
	return nodes
}

func writeTree(out *formats.Output, t *hmm.Tree) {
	fmt.Fprintf(out, "%s\n", quoting.Append(nil, t.String(), quoting.Style{Octal: true}))
	if t.Root.Question == nil {
		fmt.Fprintf(out, "   %s\n\n", quote(t.Root.Leaf, '"'))
		return
	}
	nodes, numbers := splits(t), map[*hmm.Node]int{}
	for i, n := range nodes {
		numbers[n] = -i
	}
	fmt.Fprintln(out, "{")
	for _, n := range nodes {
		fmt.Fprintf(out, " %3d %24s ", numbers[n], quote(n.Question.Name, '\''))
		for _, branch := range []*hmm.Node{n.No, n.Yes} {
			if branch.Question == nil {
				fmt.Fprintf(out, " %9s ", quote(branch.Leaf, '"'))
			} else {
				fmt.Fprintf(out, "  %5d    ", numbers[branch])
			}
		}
		fmt.Fprintln(out)
	}
	fmt.Fprint(out, "}\n\n")
}
