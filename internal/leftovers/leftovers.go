// Package leftovers remembers what an interrupted process would leave behind,
// such as temporary files and queued jobs.
package leftovers

import (
	"container/list"
	"sync"
)

var (
	gate    sync.RWMutex
	mutex   sync.Mutex
	pending list.List
)

// Add notes how to clear something away. The caller forgets it once that is no longer needed.
func Add(undo func()) (forget func()) {
	mutex.Lock()
	defer mutex.Unlock()
	e := pending.PushBack(undo)
	return func() {
		mutex.Lock()
		defer mutex.Unlock()
		pending.Remove(e)
	}
}

// Hold delays [Sweep] until release is called, for steps that must not be
// parted. Holds must not nest.
func Hold() (release func()) {
	gate.RLock()
	return gate.RUnlock
}

// Sweep clears everything away, the latest first. The process must then end:
// every later call to this package blocks.
func Sweep() {
	gate.Lock()
	mutex.Lock()
	for e := pending.Back(); e != nil; e = e.Prev() {
		e.Value.(func())()
	}
}
