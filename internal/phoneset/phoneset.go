// Package phoneset finds the phone-set table that a flag names.
package phoneset

import (
	"fmt"
	"os"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/phoneipa"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// Resolve returns the built-in table with the given name, or the table in that
// file, or for "" the table that fits the phones. Messages name the flag. A phone
// that the table lacks gives a warning.
func Resolve(flag, value string, phones []string, opts formats.Options) (*phonetics.Table, error) {
	table, err := choose(flag, value, phones, opts)
	if err != nil {
		return nil, err
	}
	unknown := table.Unknown(phones)
	if 2*len(unknown) > len(phones) {
		return nil, fmt.Errorf("%s: the phone set %s lacks most of the phones, such as %s", flag, table.Name(), sample(unknown))
	}
	if len(unknown) > 0 && opts.Warn != nil {
		opts.Warn(formats.Problem{
			Severity: formats.Warning, Code: "unknown-phone",
			Message: fmt.Sprintf("the phone set %s lacks %s", table.Name(), sample(unknown)),
			Remedy:  "give " + flag + ` a file of "phone ipa" lines`,
		})
	}
	return table, nil
}

func choose(flag, value string, phones []string, opts formats.Options) (*phonetics.Table, error) {
	if value == "" {
		table, unknown := phonetics.Detect(phones)
		if table == nil {
			return nil, fmt.Errorf(`no built-in phone set has the phones %s; give %s a file of "phone ipa" lines`, sample(unknown), flag)
		}
		return table, nil
	}
	table, err := phonetics.Builtin(value)
	if err == nil {
		return table, nil
	}
	if _, statErr := os.Stat(value); statErr != nil && value != "-" {
		return nil, fmt.Errorf(`%s: %w, or a file of "phone ipa" lines`, flag, err)
	}
	in, err := formats.Open(value, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	entries, err := phoneipa.Read(in)
	if err != nil {
		return nil, err
	}
	return Parse(in.Name, entries)
}

func sample(names []string) string {
	const shown = 12
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], " "), len(names)-shown)
	}
	return strings.Join(names, " ")
}

// Parse reads the IPA of a user's table.
func Parse(name string, table *phoneipa.Table) (*phonetics.Table, error) {
	ipa := map[string]string{}
	for _, e := range table.Entries {
		if _, err := phonetics.Parse(e.IPA); err != nil && e.IPA != phoneipa.Silence {
			return nil, e.Position.Errorf("%w", err)
		}
		ipa[e.Phone] = e.IPA
	}
	return phonetics.NewTable(name, ipa)
}
