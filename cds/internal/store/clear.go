package store

import (
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Clear drops all that the buffers and the part-filled VCDUs hold. What has been dumped stays on the tape.
func (s *Store) Clear(why trace.Rule) (lost trace.Loss) {
	drain := func() {
		for u, ok := s.buffers.Take(); ok; u, ok = s.buffers.Take() {
			lost.Add(s.Drop(u, why))
		}
	}
	drain()
	for id := range packet.FillChannel {
		s.Flush(id)
		drain()
	}
	return lost
}
