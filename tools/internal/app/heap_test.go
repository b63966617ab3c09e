package app

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestTheCollectorFollowsTheHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	paceCollector()
	await := func(want uint64) {
		t.Helper()
		percent := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		for range 1000 {
			runtime.GC()
			if metrics.Read(percent); percent[0].Value.Uint64() == want {
				return
			}
			time.Sleep(10 * time.Millisecond) // cleanups run in the background
		}
		t.Fatalf("GOGC stayed at %d, want %d", percent[0].Value.Uint64(), want)
	}
	large := make([]byte, 400<<20)
	await(25)
	runtime.KeepAlive(large)
	await(400)
}
