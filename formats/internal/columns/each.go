package columns

import (
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
)

// WriteEach serves a format that holds one utterance in a file. A lone
// utterance goes to out itself; several make it a folder with a file for each.
func WriteEach(out *formats.Output, utterances iter.Seq2[*transcript.Utterance, error], extension string,
	write func(*formats.Output, *transcript.Utterance) error,
) error {
	written := map[string]bool{}
	within := func(u *transcript.Utterance) error {
		if written[u.Name] {
			return fmt.Errorf("two utterances are named %q, and would share a file", u.Name)
		}
		written[u.Name] = true
		file, err := out.Within(u.Name + extension)
		if err != nil {
			return err
		}
		if err := write(file, u); err != nil {
			return err
		}
		return file.Finish()
	}
	info, err := os.Stat(out.Name)
	folder := err == nil && info.IsDir() || strings.HasSuffix(filepath.ToSlash(out.Name), "/")
	var held *transcript.Utterance
	for u, err := range utterances {
		if err != nil {
			return err
		}
		if u.Search != nil {
			TranscriptLosses(out, u, 0)
			continue
		}
		if held != nil {
			folder = true
			if err := within(held); err != nil {
				return err
			}
		}
		held = u
	}
	switch {
	case held == nil:
		return fmt.Errorf("there is no utterance to write")
	case folder:
		return within(held)
	}
	return write(out, held)
}
