package files

import (
	"fmt"
	"iter"
	"maps"
	"reflect"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

type diff struct {
	First     string       `arg:"" name:"a" help:"A file, folder or Kaldi specifier."`
	Second    string       `arg:"" name:"b" help:"Another of the same kind."`
	From      string       `placeholder:"FORMAT" help:"The format of both, if detection fails."`
	Tolerance float64      `placeholder:"T" help:"Difference allowed between numbers: absolute up to 1, relative above."`
	Most      int          `default:"50" placeholder:"N" help:"Print at most N differences."`
	Settings  cli.Settings `embed:""`
}

func (c *diff) Run(env *cli.Env) error {
	if !(c.Tolerance >= 0) {
		return cli.Usagef("--tolerance must not be negative")
	}
	a, formatA, err := open(env, c.First, c.From, c.Settings)
	if err != nil {
		return err
	}
	defer a.Close()
	b, formatB, err := open(env, c.Second, c.From, c.Settings)
	if err != nil {
		return err
	}
	defer b.Close()
	if err := c.Settings.RefuseUnused(formatA, formatB, formatA); err != nil {
		return err
	}
	kind := formatA.Kind
	if _, ok := formats.Route(formatB.Kind, kind); !ok {
		kind = formatB.Kind
	}
	itemsA, errA := formats.Convert(formatA.Read(a), formatA.Kind, kind, a.Options)
	itemsB, errB := formats.Convert(formatB.Read(b), formatB.Kind, kind, b.Options)
	if errA != nil || errB != nil {
		return fmt.Errorf("%s holds %s data (%s), but %s holds %s data (%s)", a.Name, formatA.Kind, formatA.Name, b.Name, formatB.Kind, formatB.Name)
	}
	found := 0
	p := pairing{names: [2]string{a.Name, b.Name}, tolerance: c.Tolerance, report: func(difference string) {
		if found++; found <= c.Most {
			env.Printf("%s\n", difference)
		}
	}}
	if err := p.run(itemsA, itemsB); err != nil || found == 0 {
		return err
	}
	if found > c.Most {
		env.Printf("and %d more differences\n", found-c.Most)
	}
	return cli.ErrReported
}

// pairing matches the items of two streams by key. It holds only those whose
// partner has not come yet, so files in the same order pass in constant memory.
type pairing struct {
	names     [2]string
	tolerance float64
	report    func(string)
	waiting   [2]map[string][]formats.Item
}

func (p *pairing) run(a, b iter.Seq2[formats.Item, error]) error {
	nextA, stopA := iter.Pull2(a)
	defer stopA()
	nextB, stopB := iter.Pull2(b)
	defer stopB()
	p.waiting = [2]map[string][]formats.Item{{}, {}}
	read := 0
	for more := true; more; {
		more = false
		for side, next := range []func() (formats.Item, error, bool){nextA, nextB} {
			item, err, ok := next()
			if err != nil {
				return err
			}
			if ok {
				more, read = true, read+1
				p.offer(side, item)
			}
		}
	}
	// Two one-item files, such as feature files, are keyed by their own names.
	if read == 2 && len(p.waiting[0]) == 1 && len(p.waiting[1]) == 1 {
		keyA, keyB := slices.Collect(maps.Keys(p.waiting[0]))[0], slices.Collect(maps.Keys(p.waiting[1]))[0]
		if namedByFile(keyA, p.names[0]) || namedByFile(keyB, p.names[1]) {
			p.compare("", p.waiting[0][keyA][0], p.waiting[1][keyB][0])
			return nil
		}
	}
	for side, waiting := range p.waiting {
		for _, key := range slices.Sorted(maps.Keys(waiting)) {
			p.report(fmt.Sprintf("%s: only in %s", key, p.names[side]))
		}
	}
	return nil
}

func namedByFile(key, file string) bool { return key == "" || key == transcript.NameOf(file) }

func (p *pairing) offer(side int, item formats.Item) {
	key := ""
	if keyed, ok := item.(formats.Keyed); ok {
		key = keyed.Key()
	}
	partners := p.waiting[1-side][key]
	if len(partners) == 0 {
		p.waiting[side][key] = append(p.waiting[side][key], item)
		return
	}
	if p.waiting[1-side][key] = partners[1:]; len(partners) == 1 {
		delete(p.waiting[1-side], key)
	}
	var pair [2]formats.Item
	pair[side], pair[1-side] = item, partners[0]
	p.compare(key, pair[0], pair[1])
}

func (p *pairing) compare(key string, a, b formats.Item) {
	c := formats.Comparison{Tolerance: p.tolerance}
	if comparer, ok := a.(formats.Comparer); ok {
		comparer.Compare(b, &c)
	} else if !reflect.DeepEqual(a, b) {
		c.Differ("the content differs")
	}
	for _, difference := range c.Differences {
		if key != "" {
			difference = key + ": " + difference
		}
		p.report(difference)
	}
}
