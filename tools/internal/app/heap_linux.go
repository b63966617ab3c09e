package app

import (
	"runtime"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// useHugePages asks for the start of the heap in huge pages, since faults on small ones take half of a short run.
// The advice lasts only on memory that the runtime has mapped, so that is allocated first, untouched, and then freed.
func useHugePages() {
	const size = 60 << 20
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	_ = unix.Madvise(make([]byte, size), unix.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}
