// Package phoneipa reads and writes the sounds of a phone set, as format phone-ipa.
//
// Each line has a phone and its IPA, in which spaces are ignored. The IPA "-"
// marks silence or noise, and a line that starts with "# " is a comment. The
// format is never detected, because a lexicon looks the same.
package phoneipa

import (
	"fmt"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// Name is the name of the format.
const Name = "phone-ipa"

// DataKind is the kind of data of a [Table].
const DataKind formats.Kind = "phones in IPA"

// Silence stands for the IPA of silence or noise.
const Silence = "-"

func init() {
	formats.Register(formats.Format{
		Name: Name, Kind: DataKind, Description: "the IPA of each phone",
		Sniff: func(*formats.Input) formats.Confidence { return formats.No },
		Read:  formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

// Table lists each phone once, in the order of the file.
type Table struct {
	Entries []Entry
}

// Entry is one phone. Its IPA is as written; transforms/phonetics parses it.
type Entry struct {
	Phone, IPA string
	Position   formats.Position // of the IPA
}

// DataKind implements [formats.Item].
func (*Table) DataKind() formats.Kind { return DataKind }

// Read reads a table.
func Read(in *formats.Input) (*Table, error) {
	var table Table
	seen := map[string]string{}
	lines := in.Lines()
	for lines.Next() {
		fields := lines.Fields()
		phone, ipa := fields[0], strings.Join(fields[1:], "")
		switch earlier, repeated := seen[phone]; {
		case phone == "#":
		case ipa == "":
			return nil, lines.Errorf("found only %.40q, expected a phone and its IPA", phone)
		case !repeated:
			seen[phone] = ipa
			table.Entries = append(table.Entries, Entry{phone, ipa, lines.Field(1)})
		case earlier != ipa:
			return nil, lines.Errorf("%q is given twice, as %s and as %s; keep one", phone, earlier, ipa)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if len(table.Entries) == 0 {
		return nil, in.Errorf(`found no "phone ipa" line`)
	}
	return &table, nil
}

// Write writes a table.
func Write(out *formats.Output, table *Table) error {
	for _, e := range table.Entries {
		if e.Phone == "" || e.Phone == "#" || e.IPA == "" || strings.ContainsAny(e.Phone+e.IPA, " \t\r\n") {
			return fmt.Errorf("%s cannot hold the phone %q with the IPA %q", Name, e.Phone, e.IPA)
		}
		fmt.Fprintln(out, e.Phone, e.IPA)
	}
	return nil
}
