package speech

import (
	"slices"
	"sync"
)

// memoSize is enough for the neighbouring utterances that workers hold at once.
const memoSize = 4

// memo keeps the latest few results of a function, and lets goroutines that
// want the same one wait for a single call. The zero value is ready to use.
type memo[K comparable, V any] struct {
	mu      sync.Mutex
	entries []memoEntry[K, V]
}

type memoEntry[K comparable, V any] struct {
	key   K
	value func() (V, error)
}

func (m *memo[K, V]) get(key K, compute func() (V, error)) (V, error) {
	m.mu.Lock()
	at := slices.IndexFunc(m.entries, func(e memoEntry[K, V]) bool { return e.key == key })
	if at < 0 {
		m.entries = slices.Delete(m.entries, 0, len(m.entries)/memoSize)
		at, m.entries = len(m.entries), append(m.entries, memoEntry[K, V]{key, sync.OnceValues(compute)})
	}
	value := m.entries[at].value
	m.mu.Unlock()
	return value()
}
