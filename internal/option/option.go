// Package option marks errors in a caller's options, as against errors in files.
//
// A library names an option by its Go field, in full: speech.Files.Speakers. The
// command line shows its own flag in that place, and exits with status 2.
package option

import "fmt"

// Error says that options are missing, out of range or at odds with each other.
type Error struct{ error }

// Errorf returns an [Error].
func Errorf(format string, args ...any) error { return Error{fmt.Errorf(format, args...)} }
