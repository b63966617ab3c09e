package summary

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/jsonfile"
)

// The name and version of the format. A release that changes the meaning of a
// key, or removes one, raises the version.
const (
	Name    = "accentkit-summary"
	Version = 1
)

// DataKind is the kind of data of a [Summary].
const DataKind formats.Kind = "run summary"

func init() {
	formats.Register(formats.Format{
		Name: Name, Kind: DataKind, Description: "what an adapt run found",
		Sniff: jsonfile.Sniffer(Name), Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

// DataKind implements [formats.Item].
func (*Summary) DataKind() formats.Kind { return DataKind }

// Validate reports what would make the summary unusable.
func (s *Summary) Validate() error {
	c := s.Confusions
	if c != nil && (len(c.Counts) != len(c.Phones) || slices.ContainsFunc(c.Counts, func(row []int) bool { return len(row) != len(c.Phones)+1 })) {
		return errors.New("confusions: expected a row and a column for each phone, and a last column of deletions")
	}
	return nil
}

// Read reads a summary.
func Read(in *formats.Input) (*Summary, error) {
	var s Summary
	if err := jsonfile.Read(in, jsonfile.Header{Format: Name, Version: Version}, &s); err != nil {
		return nil, err
	}
	return &s, nil
}

// Write writes a summary, under this package's [Name] and [Version].
func Write(out *formats.Output, s *Summary) error {
	if err := s.Validate(); err != nil {
		return err
	}
	file := *s
	file.Format, file.Version = Name, Version
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(file)
}
