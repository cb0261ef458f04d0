package dataset

import (
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
)

// Splitter cuts packets into data sets at once, for a caller that knows their full times. It joins nothing.
type Splitter struct {
	reader Reader
	every  [128]int // n of the 1-of-n editor, by sequence counter
}

// Split yields each set of a packet whose data starts at first, with Rice coding undone.
// A data area that is not made of sets is yielded whole, as it was sent.
func (s *Splitter) Split(p *packet.Packet, first sclk.Time, yield func(i int, t sclk.Time, data []byte)) error {
	u, err := s.reader.open(p)
	if err != nil {
		return err
	}
	every := &s.every[p.Type.Counter().APID]
	if n := u.editor(); n > 0 {
		*every = n
	}
	u.time, u.every = first, max(*every, 1)
	u.walk(func(i int, t sclk.Time, _ bool) { yield(i, t, u.setData(i)) })
	return nil
}
