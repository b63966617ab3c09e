package table

import (
	"errors"
	"fmt"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// Settings returns the switches that choose between text and binary.
func Settings() []formats.Setting {
	return []formats.Setting{
		{Name: "binary", Help: "Write the binary form."},
		{Name: "text", Help: "Write the text form."},
	}
}

// WantsText reports whether an output is to be text. The switches decide first,
// then the specifier ("ark,t:" or "ark:"), and last the fallback, which is
// usually the form that the data came in.
func WantsText(out *formats.Output, fallback bool) bool {
	switch {
	case out.Options.Switch("text"), out.Specifier.Text:
		return true
	case out.Options.Switch("binary"), out.Specifier.Present():
		return false
	}
	return fallback
}

// Writer writes an archive, and its script if the specifier is "ark,scp:".
type Writer struct {
	// Text chooses the form where the output leaves it open; see [WantsText].
	Text bool

	out, script *formats.Output
	encoder     Encoder
	offset      int64
	lone        bool
}

// NewWriter starts a table. The caller commits the output.
func NewWriter(out *formats.Output) (*Writer, error) {
	w := &Writer{out: out}
	spec := out.Specifier
	switch {
	case out.Options.Switch("binary") && WantsText(out, false):
		return nil, errors.New("both text and binary are asked for; choose one")
	case spec.Script && !spec.Archive, !spec.Present() && strings.HasSuffix(out.Name, ".scp"):
		return nil, errors.New("a script only points into an archive; write both with ark,scp:NAME.ark,NAME.scp")
	case !spec.Script:
		return w, nil
	case strings.HasSuffix(out.Name, ".gz") || out.Name == "standard output" || strings.HasPrefix(strings.TrimSpace(out.Name), "|"):
		return nil, errors.New("a script cannot point into gzip data or a pipe; name a plain file for the archive")
	case spec.ScriptPath == out.Name:
		return nil, errors.New("the archive and the script need different names")
	}
	var err error
	w.script, err = out.Companion(spec.ScriptPath)
	return w, err
}

// Write writes one entry. An empty key writes a lone object.
func (w *Writer) Write(key string, object func(*Encoder)) error {
	return w.WriteUnmarked(key, func(e *Encoder) {
		if e.Binary {
			e.Raw(marker)
		}
		object(e)
	})
}

// WriteUnmarked is like [Writer.Write] for objects that have no binary marker,
// such as lattices.
func (w *Writer) WriteUnmarked(key string, object func(*Encoder)) error {
	e := &w.encoder
	e.Binary, e.Data = !WantsText(w.out, w.Text), e.Data[:0]
	switch {
	case w.lone || key == "" && (w.offset > 0 || w.out.Specifier.Present()):
		return errors.New("an object with no key cannot be part of a table; write it alone to a plain file name")
	case key == "":
		w.lone = true
	case !validKey([]byte(key)) || w.offset == 0 && isLone([]byte(key+" ")):
		return fmt.Errorf("%.80q cannot be a key in a Kaldi table, which allows no blanks or control characters; rename it", key)
	default:
		e.Token(key)
	}
	if w.script != nil {
		fmt.Fprintf(w.script, "%s %s:%d\n", key, w.out.Name, w.offset+int64(len(e.Data)))
	}
	object(e)
	w.offset += int64(len(e.Data))
	_, err := w.out.Write(e.Data)
	return err
}
