package score

import (
	"bufio"
	"cmp"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/decode/inspect"
)

const (
	// slack is how much longer than it should be a unit may come out, and still be cut as one.
	slack = 64
	// lookahead holds the longest unit, its slack and the anchor of the next.
	lookahead = 2 * frame.Size
)

// cutter divides a decoder's output into the pieces that were meant as units, whatever their lengths.
type cutter struct {
	truth *Truth
	in    *bufio.Reader
	// lead is how far into a piece its anchor lies. It changes if frames come without their marker.
	lead      int
	adrift    int // pieces since the last that was found in the truth
	offset    int64
	fillBytes int64
}

// piece is some of the output. Its bytes are valid until the next is cut.
type piece struct {
	offset   int64
	bytes    []byte
	equal    []index // the units that it equals
	anchored []index // or else those whose anchor it has
}

// next cuts a piece, which has no bytes at the end. due is the unit that should come.
func (c *cutter) next(due index) (piece, error) {
	due = min(due, index(len(c.truth.units)-1))
	ahead, err := c.peek(due)
	if err != nil || len(ahead) == 0 {
		return piece{}, err
	}
	p := piece{offset: c.offset}
	n := c.truth.naturalSize(ahead)
	if n > 0 && n <= len(ahead) {
		p.equal = c.truth.equalTo(ahead[:n])
	}
	if len(p.equal) > 0 {
		if c.lead, c.adrift = c.truth.anchorOffset(), 0; !c.breaks(ahead, n) && c.breaks(ahead, n+1) && !c.truth.precedesGap(nearest(p.equal, due)) {
			n, p.equal, p.anchored = n+1, nil, p.equal
		}
		p.bytes = c.take(ahead, n)
		return p, nil
	}

	c.adrift++
	for _, lead := range []int{c.truth.anchorOffset(), 0} {
		if p.anchored = c.truth.anchored(ahead[min(lead, len(ahead)):], allViews); len(p.anchored) > 0 {
			c.lead, c.adrift, due, n = lead, 0, nearest(p.anchored, due), 0
			break
		}
	}
	meant := pair{truth: c.truth, index: due}
	if due != none {
		if meant.want, err = c.truth.bytes(due); err != nil {
			return piece{}, err
		}
	}
	p.bytes = c.take(ahead, c.guess(ahead, n, meant))
	return p, nil
}

// peek returns the bytes ahead, after any FILL, which a decoder may keep or drop.
func (c *cutter) peek(due index) ([]byte, error) {
	for {
		ahead, err := c.in.Peek(lookahead)
		fill := c.fillLength(ahead)
		// One wrong bit makes FILL of a packet's first byte.
		if fill == 1 && due != none && !c.starts(ahead, fill) && c.breaks(ahead, c.truth.size(due)) {
			fill = 0
		}
		if err = ignoreEOF(err); err != nil || fill == 0 {
			return ahead, err
		}
		c.fillBytes += int64(len(c.take(ahead, fill)))
	}
}

func (c *cutter) fillLength(src []byte) int {
	if c.truth.layer != layer.Packets {
		return 0
	}
	return inspect.FillLength(src)
}

func (c *cutter) take(ahead []byte, n int) []byte {
	c.offset += int64(n)
	_, _ = c.in.Discard(n) // the bytes are buffered, so this cannot fail
	return ahead[:n]
}

// guess returns the length of a piece that equals no unit. claimed is what its own header says, if that counts.
func (c *cutter) guess(ahead []byte, claimed int, meant pair) int {
	due := len(meant.want)
	for _, n := range []int{claimed, due} {
		if n > 0 && c.breaks(ahead, n) && !c.holdsPacket(ahead[:n]) {
			return n
		}
	}
	size := cmp.Or(claimed, due, packet.MaxData)
	next := 1
	for next <= size+slack && !c.starts(ahead, next) {
		next++
	}
	// The unit that follows may be too short or too mangled to be found.
	for _, n := range []int{due, due - 1, due - vcdu.HeaderSize} {
		if n > 0 && next > due+1 {
			if meant.got = ahead[:n]; meant.explain() != nil {
				return n
			}
		}
	}
	if next > size+slack {
		return size
	}
	return next
}

// holdsPacket reports whether a whole packet lies inside src, which is then more than one piece.
func (c *cutter) holdsPacket(src []byte) bool {
	for at := 1; at < len(src) && c.truth.layer == layer.Packets; at++ {
		if c.startsWithUnit(src[at:], len(src)) {
			return true
		}
	}
	return false
}

func (c *cutter) startsWithUnit(src []byte, longest int) bool {
	n := c.truth.naturalSize(src)
	return n > 0 && n <= min(len(src), longest) && len(c.truth.equalTo(src[:n])) > 0
}

// breaks reports whether a piece can end before byte n.
func (c *cutter) breaks(ahead []byte, n int) bool {
	return n <= len(ahead) && c.starts(ahead, n+c.fillLength(ahead[n:]))
}

// starts reports whether a unit starts, or the output ends, at byte n.
func (c *cutter) starts(ahead []byte, n int) bool {
	const patience = 16
	views := allViews
	if c.adrift > patience && c.adrift%patience != 0 {
		views = views[:1] // in a long stretch of noise, look for mangled units only now and then
	}
	return n == len(ahead) || len(c.truth.anchored(ahead[min(n+c.lead, len(ahead)):], views)) > 0 || c.startsWithUnit(ahead[n:], anchorSize-1)
}
