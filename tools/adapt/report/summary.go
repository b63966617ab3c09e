// Package report writes the record of an adapt run as a self-contained web page.
package report

import "github.com/accentkit/accentkit/formats/summary"

// The identity of summary.json.
const (
	FormatName    = summary.Name
	FormatVersion = summary.Version
)

// The types of package summary.
//
//nolint:revive // each is described there
type (
	Summary    = summary.Summary
	Input      = summary.Input
	Corpus     = summary.Corpus
	System     = summary.System
	Gain       = summary.Gain
	Step       = summary.Step
	Trial      = summary.Trial
	Speaker    = summary.Speaker
	Confusions = summary.Confusions
	Rule       = summary.Rule
	Point      = summary.Point
	Sentence   = summary.Sentence
	Word       = summary.Word
	Command    = summary.Command
)
