package config

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// Scope reads the settings that apply to some modules. Its getters return the
// fallback for a setting that is absent or malformed; [Scope.Err] reports the latter.
type Scope struct {
	config  *Config
	modules []string
	errs    []error
}

// For returns the settings without a module together with those of the named
// modules, which override them. A nil Config has no settings.
func (c *Config) For(modules ...string) *Scope {
	s := &Scope{config: c}
	for _, m := range modules {
		s.modules = append(s.modules, strings.ToUpper(m))
	}
	s.modules = append(s.modules, "")
	return s
}

// Err returns the errors of all getters called so far, and one for each setting
// of the modules that is not supported.
func (s *Scope) Err() error {
	errs := slices.Clone(s.errs)
	for _, m := range s.modules {
		errs = append(errs, s.config.refusals(m)...)
	}
	return errors.Join(errs...)
}

// Lookup returns the named setting.
func (s *Scope) Lookup(name string) (Setting, bool) {
	if s.config != nil {
		for _, m := range s.modules {
			if at := s.config.find(m, name); at >= 0 {
				return s.config.Settings[at], true
			}
		}
	}
	return Setting{}, false
}

// String returns a setting as text.
func (s *Scope) String(name, fallback string) string {
	return get(s, name, fallback, "text", func(v string) (string, bool) { return v, true })
}

// Bool returns a setting of T, TRUE, F or FALSE.
func (s *Scope) Bool(name string, fallback bool) bool {
	return get(s, name, fallback, "T or F", parseBool)
}

// Int returns a whole number, written as in C: 010 is octal.
func (s *Scope) Int(name string, fallback int) int {
	return get(s, name, fallback, "a whole number", func(v string) (int, bool) {
		n, err := strconv.ParseInt(v, 0, 32)
		return int(n), err == nil
	})
}

// Float returns a number.
func (s *Scope) Float(name string, fallback float64) float64 {
	return get(s, name, fallback, "a number", formats.ParseNumber)
}

// Refuse records an error if a setting that the caller does not implement has
// any value but the harmless ones, such as its default.
func (s *Scope) Refuse(name string, harmless ...string) {
	setting, ok := s.Lookup(name)
	if !ok {
		return
	}
	for _, h := range harmless {
		if sameValue(setting.Value, h) {
			return
		}
	}
	s.errs = append(s.errs, setting.Position.Errorf("the setting %s = %s is not supported", name, setting.Value))
}

func get[T string | bool | int | float64](s *Scope, name string, fallback T, expected string, parse func(string) (T, bool)) T {
	setting, ok := s.Lookup(name)
	if !ok {
		return fallback
	}
	v, ok := parse(setting.Value)
	if !ok {
		s.errs = append(s.errs, setting.Position.Errorf("%s: found %q, expected %s", name, setting.Value, expected))
		return fallback
	}
	return v
}

func parseBool(v string) (value, ok bool) {
	switch strings.ToUpper(v) {
	case "T", "TRUE":
		return true, true
	case "F", "FALSE":
		return false, true
	}
	return false, false
}

func sameValue(a, b string) bool {
	if x, ok := parseBool(a); ok {
		y, ok := parseBool(b)
		return ok && x == y
	}
	if x, ok := formats.ParseNumber(a); ok {
		y, ok := formats.ParseNumber(b)
		return ok && x == y
	}
	return a == b
}
