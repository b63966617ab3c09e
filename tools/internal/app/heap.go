package app

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paceCollector collects a small heap rarely, since collection would dominate short runs, and
// a large one often enough that garbage does not multiply its size. GOGC overrides it.
func paceCollector() {
	if os.Getenv("GOGC") == "" {
		pace(0)
	}
}

func pace(previous int) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := garbagePercent(live[0].Value.Uint64())
	if percent != previous {
		debug.SetGCPercent(percent)
	}
	// The next collection frees this object, and so calls pace again.
	runtime.AddCleanup(new(*byte), pace, percent)
}

// garbagePercent is the garbage to allow, as a share of the live heap.
func garbagePercent(live uint64) int {
	// The runtime treats a smaller heap as one of this size.
	const smallest = 4 << 20
	live = max(live, smallest)
	return int(max(100*min(max(2*live, 16<<20), 96<<20)/live, 25))
}
