package adapt

import (
	"errors"
	"log"
	"os"
	"path/filepath"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/tools/internal/demo"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
)

// TestMain runs the tests in a folder with the demo's synthetic inputs.
func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "accentkit-adapt-")
	if err == nil {
		err = errors.Join(demo.Write(dir), os.Chdir(dir))
	}
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// call is the arguments of a run.
type call struct {
	files recogniser.Files
	data  Data
	opts  Options
}

func demoCall(t *testing.T) call {
	return call{
		recogniser.Files{Model: []string{"hmmdefs"}, HMMList: "hmmlist", Lexicon: "dict"},
		Data{Accented: speech.Files{Speech: "accented.scp", Transcripts: "accented.mlf", Speakers: "accented.utt2spk"}, Grammar: recogniser.GrammarFiles{LM: "lm.arpa"}},
		Options{Dir: t.TempDir(), Source: must(formats.Load[*hmm.Set]("source.mmf", formats.Options{}))},
	}
}

func (c call) begin(t *testing.T) (*run, error) {
	a, err := begin(t.Context(), must(recogniser.Open(t.Context(), c.files, recogniser.Options{})), c.data, c.opts)
	if err == nil {
		a.unlock()
	}
	return a, err
}

func writeFile(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}
