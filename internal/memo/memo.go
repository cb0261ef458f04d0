// Package memo remembers results that are slow to make.
package memo

import "sync"

// Cache is safe for concurrent use. The zero Cache is empty.
type Cache[K comparable, V any] struct {
	mu      sync.Mutex
	results map[K]func() V
}

// Get returns the result for a key, and calls work only if nobody has yet.
// A cache that holds limit results forgets them all.
func (c *Cache[K, V]) Get(key K, limit int, work func() V) V {
	c.mu.Lock()
	result := c.results[key]
	if result == nil {
		if c.results == nil || len(c.results) >= limit {
			c.results = map[K]func() V{}
		}
		result = sync.OnceValue(work)
		c.results[key] = result
	}
	c.mu.Unlock()
	return result()
}
