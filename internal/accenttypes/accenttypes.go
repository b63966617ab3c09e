// Package accenttypes joins the types of accents and speaker spaces to their
// codec, as crypto.RegisterHash joins a hash to its users. The types belong to
// transforms/pronounce, and neither package may import the other.
package accenttypes

import "github.com/accentkit/accentkit/formats"

// The kinds of data.
const (
	AccentKind formats.Kind = "accent"
	SpaceKind  formats.Kind = "speaker space"
)

// Item is a pointer to a struct with JSON tags.
type Item interface {
	formats.Item
	Validate() error
}

// New makes an empty item of each kind. Package pronounce fills it when initialised.
var New = map[formats.Kind]func() Item{}
