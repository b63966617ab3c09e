package formats

import (
	"fmt"
	"strconv"
)

// Position is a place in a file. Zero fields are unknown.
type Position struct {
	File   string `json:"file,omitempty"`
	Line   int    `json:"line,omitempty"`   // from 1
	Column int    `json:"column,omitempty"` // in bytes, from 1
	Offset int64  `json:"offset,omitempty"` // in bytes, for binary data
}

// String gives "file:line:column" or "file: byte N".
func (p Position) String() string {
	s := p.File
	switch {
	case p.Line > 0 && p.Column > 0:
		s += ":" + strconv.Itoa(p.Line) + ":" + strconv.Itoa(p.Column)
	case p.Line > 0:
		s += ":" + strconv.Itoa(p.Line)
	case p.Offset > 0:
		s += ": byte " + strconv.FormatInt(p.Offset, 10)
	}
	return s
}

// Errorf returns an [*Error] at this position.
func (p Position) Errorf(format string, args ...any) error {
	return &Error{p, fmt.Errorf(format, args...)}
}

// Error is a fault in a file, with its place.
type Error struct {
	Position
	Err error
}

func (e *Error) Error() string {
	if e.Position == (Position{}) {
		return e.Err.Error()
	}
	return e.String() + ": " + e.Err.Error()
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// Severity ranks a [Problem].
type Severity string

// A Fault fails a check; a Warning does not.
const (
	Warning Severity = "warning"
	Fault   Severity = "error"
)

// Problem is something wrong that does not stop reading or writing.
type Problem struct {
	Position
	Severity Severity `json:"severity"`
	Code     string   `json:"code"` // groups problems of one sort, such as "dropped"
	Message  string   `json:"message"`
	Remedy   string   `json:"remedy,omitempty"`
}

// String gives the place, the message and the remedy on one line.
func (p Problem) String() string {
	s := p.Message
	if p.Position != (Position{}) {
		s = p.Position.String() + ": " + s
	}
	if p.Remedy != "" {
		s += "; " + p.Remedy
	}
	return s
}
