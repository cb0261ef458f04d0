package bus

import (
	"sync"

	"github.com/gllcds/gllcds/format/sclk"
)

// StripID names a PWS strip.
type StripID struct {
	At       sclk.Time
	FID      uint8
	Magnetic bool
}

// StripSizes remembers what strips compress to, which is most of the work of a dry run.
// Runs whose instruments give the same data may share one, even at once. A nil one remembers nothing.
// It is no memo.Cache, which keeps a closure for each entry: too much for so many small ones.
type StripSizes struct {
	mu    sync.RWMutex
	sizes map[StripID]int
}

// maxStrips is some months at every rate.
const maxStrips = 1 << 19

// Get returns the size of a strip, if it is known.
func (s *StripSizes) Get(id StripID) (size int, ok bool) {
	if s == nil {
		return 0, false
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	size, ok = s.sizes[id]
	return size, ok
}

// Put remembers the size of a strip.
func (s *StripSizes) Put(id StripID, size int) {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sizes == nil || len(s.sizes) == maxStrips {
		s.sizes = map[StripID]int{}
	}
	s.sizes[id] = size
}
