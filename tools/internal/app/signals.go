package app

import (
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/accentkit/accentkit/internal/leftovers"
)

// sweepOnSignals makes an interrupt clear away temporary files and queued jobs.
func sweepOnSignals() {
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // makes it an error of the write
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(caught, s)
		}
	}
	go func() {
		s := <-caught
		signal.Stop(caught) // a second one ends the process at once
		leftovers.Sweep()
		// A shell stops its script only if the program died of the signal.
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
			time.Sleep(time.Second)
		}
		os.Exit(128 + int(syscall.SIGINT))
	}()
}

// pipe ends the process in silence, as other programs do, once nobody reads its output.
type pipe struct{ io.Writer }

func (p pipe) Write(data []byte) (int, error) {
	n, err := p.Writer.Write(data)
	if errors.Is(err, syscall.EPIPE) {
		leftovers.Sweep()
		os.Exit(128 + int(syscall.SIGPIPE))
	}
	return n, err
}
