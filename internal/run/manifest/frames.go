package manifest

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
)

// FrameChecks is a sample of a run's transfer frames, by which a capture can be told from that of another run.
type FrameChecks struct {
	Every int `json:"every"` // the sample is the frames whose number this divides
	// Checks has four bytes for each: its number, and the low half of the CRC-32 of all that follows its marker.
	Checks []byte `json:"checks"`
}

const (
	checkSize = 4
	maxChecks = 2048
)

func checkOf(f []byte) uint32 {
	return uint32(frame.NumberOf(f))<<16 | crc32.ChecksumIEEE(f[frame.MarkerSize:])&math.MaxUint16
}

func (c *FrameChecks) samples(f []byte) bool {
	return c.Every > 0 && int(frame.NumberOf(f))%c.Every == 0
}

// Add takes a frame that was sent whole. Every starts at 1, and doubles as the run grows.
func (c *FrameChecks) Add(f []byte) {
	if c.samples(f) {
		c.Checks = binary.BigEndian.AppendUint32(c.Checks, checkOf(f))
	}
	if len(c.Checks) > maxChecks*checkSize {
		kept := c.Checks[:0]
		c.Every *= 2
		for check := range slices.Chunk(c.Checks, checkSize) {
			if int(binary.BigEndian.Uint16(check))%c.Every == 0 {
				kept = append(kept, check...)
			}
		}
		c.Checks = kept
	}
}

// Witness compares decoded frames with those of a run.
type Witness struct {
	sample  FrameChecks
	checks  map[uint32]bool
	numbers map[frame.Number]bool
	// A frame that the end of a stretch cut short is not in the sample, yet its parity may restore it.
	spare int
	// Foreign counts the frames that the run did not send.
	Foreign int
}

// Witness returns a Witness of the run. A manifest without a sample, or a nil one, finds nothing foreign.
func (m *Manifest) Witness() *Witness {
	w := &Witness{checks: map[uint32]bool{}, numbers: map[frame.Number]bool{}}
	if m != nil {
		w.sample, w.spare = m.FrameChecks, len(m.Stretches)-1
	}
	for rest := w.sample.Checks; len(rest) >= checkSize; rest = rest[checkSize:] {
		check := binary.BigEndian.Uint32(rest)
		w.checks[check], w.numbers[frame.Number(check>>16)] = true, true
	}
	return w
}

// See takes a decoded frame.
func (w *Witness) See(f []byte) {
	switch {
	case !w.sample.samples(f) || w.checks[checkOf(f)]:
	case !w.numbers[frame.NumberOf(f)] && w.spare > 0:
		w.spare--
	default:
		w.Foreign++
	}
}
