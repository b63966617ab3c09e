package cli

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress is a bar on standard error if that is a terminal, and otherwise
// silent. It is safe for concurrent use.
type Progress struct {
	bar *progressbar.ProgressBar
}

// Progress starts a bar of total steps, or a spinner if total is not positive.
func (e *Env) Progress(what string, total int) Progress {
	f, ok := e.Stderr.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return Progress{}
	}
	if total <= 0 {
		total = -1
	}
	return Progress{progressbar.NewOptions(total,
		progressbar.OptionSetWriter(f),
		progressbar.OptionSetDescription(what),
		progressbar.OptionShowCount(),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)}
}

// Step advances the bar by one.
func (p Progress) Step() {
	if p.bar != nil {
		_ = p.bar.Add(1)
	}
}

// Done removes the bar.
func (p Progress) Done() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}

// Report is the progress callback of the libraries.
func (e *Env) Report(stage string, done, total int) {
	if done == 0 {
		e.stage = e.Progress(stage, total)
	} else if e.stage.bar != nil {
		_ = e.stage.bar.Set(done)
	}
	if done == total && done > 0 {
		e.stage.Done()
	}
}
