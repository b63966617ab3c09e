package mmf

import (
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/hmmlist"
	"github.com/accentkit/accentkit/formats/htk/tree"
)

// LoadCompanions gives a set the list and trees that the settings hmmlist and tree name.
func LoadCompanions(set *hmm.Set, opts formats.Options) (err error) {
	if path := opts.Settings["hmmlist"]; path != "" {
		if set.List, err = hmmlist.Load(path, opts); err != nil {
			return err
		}
	}
	if path := opts.Settings["tree"]; path != "" {
		set.Trees, err = tree.Load(path, opts)
	}
	return err
}

// writeCompanions puts the list and trees of another toolkit's model beside the
// MMF, since no such files exist yet and the MMF is of no use without them.
func writeCompanions(out *formats.Output, set *hmm.Set) error {
	if set.Origin == nil {
		return nil
	}
	if set.SAT != nil {
		out.Dropped("the first-pass models: these models expect features that fMLLR has transformed for each speaker, so for plain features convert the alimdl")
	}
	out.Dropped("the numbering of the " + set.Origin.Format() + " file's transitions and states")
	info, err := os.Stat(out.Name)
	if out.Name == "standard output" || out.Name[0] == '|' || err == nil && !info.Mode().IsRegular() {
		out.Dropped("the HMM list and trees; write to a file to have them beside it")
		return nil
	}
	list := set.List
	// An origin may keep the logical names, which can run to millions, to itself.
	if o, ok := set.Origin.(interface {
		Expand(*hmm.List) (*hmm.List, bool)
	}); ok {
		if list, ok = o.Expand(list); !ok {
			out.Dropped("the logical triphones, which are too many to list; add those you need with HHEd's LT and AU")
		}
	}
	if list != nil {
		if err := writeBeside(out, "hmmlist", list, hmmlist.Write); err != nil {
			return err
		}
	}
	if set.Trees != nil {
		return writeBeside(out, "trees", set.Trees, tree.Write)
	}
	return nil
}

func writeBeside[T any](out *formats.Output, name string, item T, write func(*formats.Output, T) error) error {
	beside, err := out.Companion(filepath.Join(filepath.Dir(out.Name), name))
	if err != nil {
		return err
	}
	return write(beside, item)
}
