package formats

import (
	"crypto/sha256"
	"hash"
	"io"
	"maps"
	"slices"
	"sync"
)

// Trace notes each file that is read with [Options] that hold it. The zero value
// is ready to use, and a nil one notes nothing.
type Trace struct {
	outer *Trace

	mu    sync.Mutex
	names map[string]bool
	files tracedFiles
	sums  []hash.Hash
	// hashes is set where Digest is wanted, since hashing slows reading.
	hashes bool
}

// Within returns a trace of a part of the work, which has a [Trace.Digest]. Its files are noted in t too.
func (t *Trace) Within() *Trace { return &Trace{outer: t, hashes: true} }

// follow notes an input, and returns the reader to use in its place.
func (t *Trace) follow(name string, r io.Reader) io.Reader {
	if t == nil {
		return r
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.names == nil {
		t.names = map[string]bool{}
	}
	if t.names[name] = true; t.hashes {
		sum := sha256.New()
		t.sums, r = append(t.sums, sum), io.TeeReader(r, sum)
	}
	return t.outer.follow(name, r)
}

// Names returns the sorted names of the files.
func (t *Trace) Names() []string {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Sorted(maps.Keys(t.names))
}

// Digest returns a hash of the bytes that were read, whatever the files' names.
// Call it when reading is done, on a trace from [Trace.Within].
func (t *Trace) Digest() []byte {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	all := sha256.New()
	for _, sum := range t.sums {
		all.Write(sum.Sum(nil))
	}
	return all.Sum(nil)
}
