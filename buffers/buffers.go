// Package buffers holds full VCDUs until the downlink takes them (GLL-3-280 §3.10.4, §3.10.6.1).
package buffers

import "github.com/gllcds/gllcds/format/packet"

// Sizes are in VCDUs. The water marks are levels of the multi-use buffer.
type Sizes struct {
	Priority, MultiUse  int
	LowWater, HighWater int
}

// Buffers is the priority buffer and the multi-use buffer. U is a VCDU with its owner's notes.
type Buffers[U any] struct {
	sizes              Sizes
	priority, multiUse []U
	sated              bool
}

// New returns empty buffers.
func New[U any](sizes Sizes) *Buffers[U] { return &Buffers[U]{sizes: sizes} }

// Levels returns how many VCDUs each buffer holds.
func (b *Buffers[U]) Levels() (priority, multiUse int) { return len(b.priority), len(b.multiUse) }

// Hungry reports whether playback may read. It stops at the high water mark, and
// starts again only at the low one (GLL-3-280 §3.10.6.2).
func (b *Buffers[U]) Hungry() bool { return !b.sated }

// Put adds a VCDU to the buffer of its channel. It reports false if that is full.
func (b *Buffers[U]) Put(channel packet.VCID, unit U) bool {
	fifo, size := &b.multiUse, b.sizes.MultiUse
	if channel == packet.PriorityChannel {
		fifo, size = &b.priority, b.sizes.Priority
	}
	if len(*fifo) >= size {
		return false
	}
	*fifo = append(*fifo, unit)
	b.sated = b.sated || len(b.multiUse) >= b.sizes.HighWater
	return true
}

// Take removes the VCDU that is next to be sent.
func (b *Buffers[U]) Take() (unit U, ok bool) {
	if len(b.priority) > 0 {
		return pop(&b.priority), true
	}
	return b.TakeMultiUse()
}

// TakeMultiUse removes the oldest VCDU of the multi-use buffer.
func (b *Buffers[U]) TakeMultiUse() (unit U, ok bool) {
	if len(b.multiUse) == 0 {
		return unit, false
	}
	unit = pop(&b.multiUse)
	b.sated = b.sated && len(b.multiUse) > b.sizes.LowWater
	return unit, true
}

func pop[U any](fifo *[]U) U {
	unit := (*fifo)[0]
	clear((*fifo)[:1])
	*fifo = (*fifo)[1:]
	return unit
}
