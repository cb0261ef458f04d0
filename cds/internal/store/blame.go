package store

import (
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/format/mode"
)

// blame knows which mode command answers for an overflow.
type blame struct {
	dropped      int
	line, blamed int
	// grace counts the VCDUs that a new mode may send before it answers for a buffer that the last one left full.
	grace int
}

// SetMode hears of the mode that has taken hold, and the line of its command.
func (s *Store) SetMode(m mode.Mode, line int) {
	b := &s.blame
	if b.grace = 0; b.dropped > 0 && b.blamed == b.line && m.Packets() && m.Rate() > 0 {
		b.grace = 2 * frame.VCDUs
	}
	b.line = line
}

// overflow counts a dropped VCDU, and returns the line to blame.
func (b *blame) overflow() int {
	if b.dropped++; b.grace == 0 {
		b.blamed = b.line
	}
	return b.blamed
}

// Overflows returns how many VCDUs the buffers have dropped.
func (s *Store) Overflows() int { return s.blame.dropped }
