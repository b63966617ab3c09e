// Package phoneset finds the phone-set table that a flag names.
//
// A user's table is a text file of "phone ipa" lines. The IPA "-" marks silence
// or noise, and a line that starts with "# " is a comment.
package phoneset

import (
	"fmt"
	"os"
	"strings"

	"github.com/accentkit/accentkit/formats"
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
	return Read(in)
}

func sample(names []string) string {
	const shown = 12
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], " "), len(names)-shown)
	}
	return strings.Join(names, " ")
}

// Read reads a user's table.
func Read(in *formats.Input) (*phonetics.Table, error) {
	ipa := map[string]string{}
	lines := in.Lines()
	for lines.Next() {
		fields := lines.Fields()
		if fields[0] == "#" {
			continue
		}
		if len(fields) < 2 {
			return nil, lines.Errorf("found only %.40q, expected a phone and its IPA", fields[0])
		}
		sound := strings.Join(fields[1:], "")
		if _, err := phonetics.Parse(sound); err != nil && sound != "-" {
			return nil, lines.Field(1).Errorf("%w", err)
		}
		if earlier, ok := ipa[fields[0]]; ok && earlier != sound {
			return nil, lines.Errorf("%q is given twice, as %s and as %s; keep one", fields[0], earlier, sound)
		}
		ipa[fields[0]] = sound
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if len(ipa) == 0 {
		return nil, in.Errorf(`found no "phone ipa" line`)
	}
	return phonetics.NewTable(in.Name, ipa)
}
