// Package config reads and writes HTK's configuration files.
//
// Each line is "[MODULE:] NAME = VALUE", "#include FILE", or a comment from "#".
// Modules and names are not case sensitive. A value may stand in quotes.
package config

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
)

// DataKind is the kind of data of a [Config].
const DataKind formats.Kind = "configuration"

// Config is a list of settings; a later one overrides an earlier one.
type Config struct {
	Settings []Setting
}

// Setting is one line. Module and Name are in upper case.
type Setting struct {
	Module, Name, Value string
	Quoted              bool
	Position            formats.Position
}

// DataKind implements [formats.Item].
func (*Config) DataKind() formats.Kind { return DataKind }

// Set replaces the setting with the same module and name, or adds it.
func (c *Config) Set(s Setting) {
	if at := c.find(s.Module, s.Name); at >= 0 {
		c.Settings[at] = s
	} else {
		c.Settings = append(c.Settings, s)
	}
}

func (c *Config) find(module, name string) int {
	return slices.IndexFunc(c.Settings, func(s Setting) bool { return s.Module == module && s.Name == name })
}

// Summarise implements [formats.Summariser].
func (c *Config) Summarise(s *formats.Summary) {
	s.Add("settings", float64(len(c.Settings)))
	for _, setting := range c.Settings {
		if setting.Name == "TARGETKIND" {
			s.Note("target_kind", setting.Value)
		}
	}
}

// Compare implements [formats.Comparer].
func (c *Config) Compare(other formats.Item, cmp *formats.Comparison) {
	o, ok := other.(*Config)
	if !ok {
		cmp.Differ("the second file is not a configuration")
		return
	}
	for _, s := range c.Settings {
		if at := o.find(s.Module, s.Name); at < 0 {
			cmp.Differ("%s: only in the first file", s.label())
		} else if t := o.Settings[at]; !sameValue(s.Value, t.Value) {
			cmp.Differ("%s: %s against %s", s.label(), s.Value, t.Value)
		}
	}
	for _, s := range o.Settings {
		if c.find(s.Module, s.Name) < 0 {
			cmp.Differ("%s: only in the second file", s.label())
		}
	}
}

func (s Setting) label() string {
	if s.Module == "" {
		return s.Name
	}
	return fmt.Sprintf("%s: %s", s.Module, s.Name)
}
