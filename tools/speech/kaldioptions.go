package speech

import (
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/spelling"
)

// kaldiOption is an option of a Kaldi program. set reports whether it can take a value.
type kaldiOption struct {
	name string
	set  func(value string) bool
}

func boolOption(name string, p *bool) kaldiOption {
	return kaldiOption{name, func(v string) bool {
		b, err := strconv.ParseBool(v)
		*p = b
		return err == nil
	}}
}

func intOption(name string, p *int) kaldiOption {
	return kaldiOption{name, func(v string) bool {
		n, err := strconv.ParseInt(v, 10, 16)
		*p = int(n)
		return err == nil
	}}
}

func listOption(name string, p *[]int) kaldiOption {
	return kaldiOption{name, func(v string) bool {
		for _, field := range strings.FieldsFunc(v, func(r rune) bool { return r == ':' }) {
			n, err := strconv.Atoi(field)
			if *p = append(*p, n); err != nil {
				return false
			}
		}
		return true
	}}
}

func numberOption(name string, p *float64) kaldiOption {
	return kaldiOption{name, func(v string) (ok bool) {
		*p, ok = formats.ParseNumber(v)
		return ok
	}}
}

// fixedOption accepts only values that change nothing.
func fixedOption(name string, harmless ...string) kaldiOption {
	return kaldiOption{name, func(v string) bool { return slices.Contains(harmless, v) }}
}

// inertOption cannot change a result, or only together with one that is refused.
func inertOption(name string) kaldiOption {
	return kaldiOption{name, func(string) bool { return true }}
}

// readKaldiOptions reads a file of --name=value, and refuses what is not listed.
func readKaldiOptions(path string, opts formats.Options, known []kaldiOption) error {
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return err
	}
	defer in.Close()
	known = append(slices.Clip(known), inertOption("verbose"), inertOption("print-args"))
	var names []string
	for _, o := range known {
		names = append(names, "--"+o.name)
	}
	lines := in.Lines()
	for lines.Next() {
		line, _, _ := strings.Cut(lines.Text(), "#")
		for i, field := range formats.Fields(line) {
			name, value, valued := strings.Cut(field, "=")
			if !valued {
				value = "true"
			}
			at := slices.Index(names, strings.ToLower(strings.ReplaceAll(name, "_", "-")))
			if at < 0 {
				return lines.Field(i).Errorf("the option %.60s is not supported; the nearest that is known is %s", field, spelling.Nearest(name, names))
			}
			if !known[at].set(value) {
				return lines.Field(i).Errorf("the option %.60s is not supported; compute the features with Kaldi", field)
			}
		}
	}
	return lines.Err()
}
