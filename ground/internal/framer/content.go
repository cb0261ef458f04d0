package framer

import (
	"encoding/binary"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/tdm"
)

// Lengths in bits between the two encoders, where a frame's byte takes 16.
const (
	pairBits  = 16
	frameBits = frame.Symbols / 2
	checkBits = 22 // that one check of the CDS's code spans
	edgeBits  = 64 // within which the edge of a noisy lock is uncertain
)

// strayChanges is how many varying bytes make a stretch that obeys the CDS's code a piece of a frame.
const strayChanges = 12

// content tells the bits of a lock apart. Pieces of transfer frames obey the CDS's code, and TDM does not.
type content struct {
	lock
	resumes  bool // whether it takes up the TDM of the batch before
	breaks   bool // whether it ends before its gap does
	syndrome []byte
	headers  []header
}

// header is the start of a TDM frame.
type header struct {
	place
	bit int
}

func newContent(l lock, resumes bool) *content {
	c := &content{lock: l, resumes: resumes, syndrome: frame.CDSCode().AppendSyndrome(nil, l.bits)}
	var recent uint64
	for i, b := range l.bits {
		recent = recent<<8 | uint64(b)
		for shift := 7; shift >= 0; shift-- {
			if word := uint32(recent >> shift); word == tdm.Sync || word == ^uint32(tdm.Sync) {
				c.addHeader(8*i-24-shift, word != tdm.Sync)
			}
		}
	}
	return c
}

func (c *content) addHeader(bit int, inverted bool) {
	var h [tdm.HeaderSize]byte
	copyBits(h[:], c.bits, int64(bit), inverted)
	if _, _, err := tdm.ParseHeader(h[:]); err == nil && bit >= 0 {
		c.headers = append(c.headers, header{place{c.symbolOf(bit), inverted}, bit})
	}
}

func (c *content) headersIn(from, to int) []header {
	return within(c.headers, c.symbolOf(from), c.symbolOf(to))
}

func (c *content) untilHeader(from, to int) int {
	if h := c.headersIn(from, to); len(h) > 0 {
		return h[0].bit
	}
	return to
}

// reach returns how far from a bit the CDS's code holds. In a noisy lock it goes on
// past bursts of errors, to the point from which failures outweigh passes.
func (c *content) reach(from, to int) int {
	const failureCost, patience = 3, 100
	end, score, best := min(from+checkBits-2, to), 0, 0
	for i := from + checkBits - 1; i < to && score > best-patience; i += 2 {
		switch {
		case i < checkBits-1 || bitAt(c.syndrome, i) == 0:
			if score++; score >= best {
				end, best = i+1, score
			}
		case c.exact:
			return end
		default:
			score -= failureCost
		}
	}
	return end
}

// frameEnd returns where the frame whose marker starts at a bit breaks off.
func (c *content) frameEnd(from, to int, inverted bool) int {
	end := c.reach(from, min(c.untilHeader(from, to), from+frameBits))
	end -= (end - from) % pairBits
	pair := func(bit int) uint16 {
		var b [2]byte
		copyBits(b[:], c.bits, int64(bit), inverted)
		return binary.BigEndian.Uint16(b[:])
	}
	// Two bytes of TDM pass the checks once in 256 times. If they are those of KPR, they are no frame's.
	if last := end - pairBits; end+pairBits <= to && pair(last) == 0xAAAA && pair(end) == 0xAAAA {
		return last
	}
	// Zeros always pass. More than a VCDU could hold are a gap on the tape, as LPB sends it.
	const tapeGap = pairBits * frame.DataSize / frame.VCDUs
	first, last := end, end
	for first > from && pair(first-pairBits) == 0 {
		first -= pairBits
	}
	for last+pairBits <= to && last-first < tapeGap && pair(last) == 0 {
		last += pairBits
	}
	if last-first >= tapeGap {
		return first
	}
	return end
}

// skipStrays passes over the pieces of frames, without their markers, that start at a bit.
// Constant TDM obeys the CDS's code too, so a piece must vary: for some length, or
// at all if it runs up to the marker that ends the bits.
func (c *content) skipStrays(from, to int, marked bool) int {
	if limit := c.untilHeader(from, to); limit < to {
		to, marked = limit, false
	}
	for from < to {
		end := from
		for _, lead := range []int{0, 1, pairBits, pairBits + 1} {
			reach := c.reach(from+lead, to)
			if n := c.changes(from+lead, reach); n >= strayChanges || marked && lead < pairBits && reach >= to-1 && n > 0 {
				end = max(end, reach)
			}
		}
		switch {
		case end == from:
			return from
		case end >= to-1:
			return to
		case c.exact:
			end -= end % 8
		}
		from = end
	}
	return from
}

// strayBefore returns the start of the piece of a frame that runs up to a marker, or to if there
// is none. Only by this is one found that follows TDM, when the MDS's state happens not to jump.
func (c *content) strayBefore(from, to int) int {
	start := to - 1
	for start-checkBits >= from-1 && bitAt(c.syndrome, start) == 0 {
		start -= 2
	}
	start -= checkBits - 3
	if start += (to - start) % 8; start < from || c.changes(start, to) < strayChanges {
		return to
	}
	return start
}

// changes counts the bytes that pass their checks and differ from the byte two
// before. Before the first stand copies of its first bit.
func (c *content) changes(from, to int) (n int) {
	if to-from < 8 {
		return 0
	}
	data, checks := make([]byte, 2+(to-from)/8), make([]byte, (to-from)/8)
	copyBits(data[2:], c.bits, int64(from), false)
	copyBits(checks, c.syndrome, int64(from), false)
	data[0] = -(data[2] >> 7)
	data[1] = data[0]
	for i, b := range data[2:] {
		if b != data[i] && (8*i < checkBits || checks[i]&0x55 == 0) {
			n++
		}
	}
	return n
}

// matches returns how many bits at from are the start of want, in whole bytes of a frame.
func (c *content) matches(from, to int, want []byte, inverted bool) int {
	got := make([]byte, min(len(want), (to-from)/8))
	copyBits(got, c.bits, int64(from), inverted)
	n := 0
	for n < len(got) && got[n] == want[n] {
		n++
	}
	return n / 2 * pairBits
}

// breaksCDSCode reports whether more checks fail, at both phases, than errors in a piece of a frame would explain.
func (c *content) breaksCDSCode(from, to int) bool {
	var failures [2]int
	for i := from + checkBits; i < to; i++ {
		failures[i%2] += int(bitAt(c.syndrome, i))
	}
	return min(failures[0], failures[1]) > 32+(to-from)/16
}
