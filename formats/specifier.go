package formats

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Specifier is the part of a Kaldi table specifier, such as "ark,t:", that
// comes before the path.
type Specifier struct {
	Archive    bool   // "ark"
	Script     bool   // "scp"
	Text       bool   // "t"
	Permissive bool   // "p": skip entries of a script that cannot be read
	ScriptPath string // the second path of "ark,scp:a.ark,a.scp"
}

// Present reports whether the path had a specifier.
func (s Specifier) Present() bool { return s.Archive || s.Script }

// parseSpecifier splits a specifier from its path. A plain path passes through.
func parseSpecifier(path string) (Specifier, string, error) {
	prefix, rest, found := strings.Cut(path, ":")
	flags := strings.Split(strings.ReplaceAll(prefix, ", ", ","), ",")
	s := Specifier{Archive: slices.Contains(flags, "ark"), Script: slices.Contains(flags, "scp")}
	if !found || !s.Present() {
		return Specifier{}, path, nil
	}
	for i, flag := range flags {
		switch flag = strings.TrimSpace(flag); flag {
		case "t", "b": // as in Kaldi, the last wins
			s.Text = flag == "t"
		case "p", "np":
			s.Permissive = flag == "p"
		case "ark", "scp":
			if slices.Contains(flags[:i], flag) || slices.Contains(flags[:i], "scp") {
				return s, rest, errors.New("expected ark, scp, or both in the order ark,scp:NAME.ark,NAME.scp")
			}
		case "s", "ns", "cs", "ncs", "o", "no", "f", "nf", "bg":
			// Hints about order and buffering do not change what a stream holds.
		default:
			return s, rest, fmt.Errorf("unknown option %q in the specifier", flag)
		}
	}
	if s.Archive && s.Script {
		if rest, s.ScriptPath, found = strings.Cut(rest, ","); !found {
			return s, rest, errors.New("ark,scp: needs two paths with a comma between them")
		}
	}
	return s, rest, nil
}
