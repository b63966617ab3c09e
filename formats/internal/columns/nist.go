package columns

import (
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Braces are the marks of a choice in trn and STM.
var Braces = Marks{Open: "{", Or: "/", Close: "}"}

// IsComment reports whether a row of a NIST file is a comment.
func IsComment(row []string) bool { return strings.HasPrefix(row[0], ";;") }

// ChannelSuffix returns what a channel adds to its recording's name.
func ChannelSuffix(channel string) string {
	if channel == "" || channel == "0" || channel == "1" || strings.EqualFold(channel, "A") {
		return ""
	}
	return "-" + channel
}

// ParseSeconds reads a time from one field of the current line.
func ParseSeconds(lines *formats.Lines, row []string, field int) (transcript.Time, error) {
	v, ok := formats.ParseNumber(row[field])
	if !ok || v < 0 || v > MaxSeconds {
		return 0, lines.Field(field).Errorf("found %.40q, expected a time in seconds that is not negative", row[field])
	}
	return FromSeconds(v), nil
}

// ParseWords makes an utterance of the words of the current line of trn or STM.
func ParseWords(lines *formats.Lines, name string, fields []string) (*transcript.Utterance, error) {
	u := transcript.New(name, detach(fields)...)
	u.Line = lines.Number()
	labels := u.Labels()
	for i := range labels {
		labels[i].Line = u.Line
	}
	if _, err := Braces.Fold(u, labels); err != nil {
		return nil, lines.Errorf("%w", err)
	}
	return u, nil
}

var spaceMarks = strings.NewReplacer("{", " { ", "/", " / ", "}", " } ")

// detach parts the marks of a choice from the words that they touch, as in
// {a/b}. A word such as {laugh} offers no choice, and stays whole.
func detach(fields []string) []string {
	var words []string
	depth := 0
	for _, f := range fields {
		lone := strings.HasSuffix(f, "}") && !strings.Contains(f, "/")
		switch {
		case f == Nothing && depth == 0:
		case depth == 0 && (f[0] != '{' || lone):
			words = append(words, f)
		default:
			words = append(words, formats.Fields(spaceMarks.Replace(f))...)
			depth = max(depth+strings.Count(f, "{")-strings.Count(f, "}"), 0)
		}
	}
	return words
}
