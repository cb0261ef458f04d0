package merge

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

const byteSymbols = 16

// stretch is TDM that a stream gave without a break. It has no number, so
// its place follows from its dates, the frames around it, and its own bytes.
type stretch struct {
	chain         int
	offset, size  int64  // in the spool
	at            int64  // its first symbol
	within        *piece // the frame that it seemed to cut, if any
	from, to      time.Time
	after, before *sighting // the frames around it
}

// AddTDM takes the stream's next bytes of TDM, with the times of their start and end.
func (m *Merger) AddTDM(at int64, data []byte, from, to time.Time) error {
	s := m.stretch
	if s == nil || at != s.at+byteSymbols*s.size {
		chain := len(m.chains) - 1
		s = &stretch{chain: chain, offset: m.tdm.Len(), at: at, from: from, after: m.last}
		m.stretch, m.chains[chain] = s, append(m.chains[chain], s)
		for _, p := range slices.Backward(m.pieces) {
			if p.input != m.input || p.at()+frame.Symbols <= at {
				break
			}
			if p.at() <= at {
				p.cut, s.within = true, p
			}
		}
	}
	s.size, s.to = s.size+int64(len(data)), to
	return m.tdm.Append(data)
}

// stitcher keeps the first error of reading.
type stitcher struct {
	*Merger
	places []int64
	shifts map[[2]*stretch]*int64
	err    error
}

// stitch passes on the stretches in order. Where two overlap it changes over in the middle, since their ends are least sure.
func (m *Merger) stitch(ctx context.Context, places []int64, sink func([]byte) error) error {
	t := &stitcher{Merger: m, places: places, shifts: map[[2]*stretch]*int64{}}
	for i, chain := range m.chains {
		// A scrap of a frame at the end of a stream can pass for TDM, until the frame is decoded.
		m.chains[i] = slices.DeleteFunc(chain, func(s *stretch) bool { return s.within != nil && s.within.solved })
	}
	current, done := new(stretch), int64(0)
	send := func(to int64) {
		for ; done < to && t.err == nil; done += 1 << 16 {
			data := t.read(current, done, min(to-done, 1<<16))
			if t.err = cmp.Or(t.err, ctx.Err()); t.err == nil {
				t.err = sink(data)
			}
		}
	}
	for next := t.take(current); next != nil && t.err == nil; next = t.take(current) {
		shift, overlap := t.shift(current, next)
		switch {
		case !overlap:
			send(current.size)
			current, done = next, 0
		case shift+next.size > current.size:
			middle := max((shift+current.size)/2, shift, done)
			send(middle)
			current, done = next, middle-shift
		}
	}
	send(current.size)
	return t.err
}

// take removes the next stretch from the chains: the earliest of those that overlap the current one, or else of all.
func (t *stitcher) take(current *stretch) (first *stretch) {
	var heads []*stretch
	least := int64(math.MaxInt64)
	for _, chain := range t.chains {
		if len(chain) > 0 {
			heads = append(heads, chain[0])
			if shift, overlap := t.shift(current, chain[0]); overlap && shift < least {
				first, least = chain[0], shift
			}
		}
	}
	// Not every two can be compared, so go round until none is earlier.
	for round, moved := 0, first == nil; moved && round < len(heads); round++ {
		moved = false
		for _, s := range heads {
			if first == nil || s != first && t.precedes(s, first) {
				first, moved = s, true
			}
		}
	}
	if first != nil {
		t.chains[first.chain] = t.chains[first.chain][1:]
	}
	return first
}

func dated(a, b *stretch) bool { return !a.from.IsZero() && !b.from.IsZero() }

// parted reports whether a frame was sent after a and before b.
func (t *stitcher) parted(a, b *stretch) bool {
	return a.before != nil && b.after != nil && t.places[a.before.frame] <= t.places[b.after.frame]
}

func (t *stitcher) precedes(a, b *stretch) bool {
	if t.parted(a, b) || t.parted(b, a) {
		return t.parted(a, b)
	}
	if shift, overlap := t.shift(a, b); overlap {
		return shift > 0
	}
	if dated(a, b) {
		return a.from.Before(b.from)
	}
	clockA, okA := t.clock(a)
	clockB, okB := t.clock(b)
	if okA && okB {
		return clockA < clockB
	}
	return t.rank(a) < t.rank(b)
}

// rank places a stretch just after the frame before it, or just before the frame after it.
func (t *stitcher) rank(s *stretch) float64 {
	switch {
	case s.after != nil:
		return float64(t.places[s.after.frame]) + 0.25
	case s.before != nil:
		return float64(t.places[s.before.frame]) - 0.25
	}
	return math.NaN()
}

// clock returns the time of a stretch's first frame, unless that comes from the tape.
func (t *stitcher) clock(s *stretch) (sclk.Time, bool) {
	head := t.read(s, 0, headSize)
	for _, at := range headersIn(head) {
		if h, _, err := tdm.ParseHeader(head[at:]); err == nil && h.RealTime != 0 {
			return h.Clock.Time(), true
		}
	}
	return 0, false
}

// headSize is how much of a stretch is looked at to place it.
const headSize = 8192

func headersIn(data []byte) (places []int) {
	for i := 0; i+tdm.HeaderSize <= len(data) && len(places) < 8; i++ {
		if binary.BigEndian.Uint32(data[i:]) == tdm.Sync {
			places = append(places, i)
		}
	}
	return places
}

// shift returns at which byte of a the stretch b starts, and whether the two overlap.
func (t *stitcher) shift(a, b *stretch) (int64, bool) {
	const skew = time.Minute // between the clocks of stations
	if a.size == 0 || a.chain == b.chain || t.parted(a, b) || t.parted(b, a) ||
		dated(a, b) && (a.from.Sub(b.to) > skew || b.from.Sub(a.to) > skew) {
		return 0, false
	}
	shift, ok := t.shifts[[2]*stretch{a, b}]
	if !ok {
		shift = t.align(a, b)
		t.shifts[[2]*stretch{a, b}] = shift
	}
	if shift == nil {
		return 0, false
	}
	return *shift, -b.size < *shift && *shift < a.size
}

// align goes by the bytes or, if those are all alike as KPR's are, by a frame that both streams hold, or by the dates.
func (t *stitcher) align(a, b *stretch) *int64 {
	if shift, ok := t.locate(b, a); ok {
		return &shift
	}
	if shift, ok := t.locate(a, b); ok {
		return new(-shift)
	}
	for _, frames := range [][2]*sighting{{a.after, b.after}, {a.before, b.before}} {
		if inA, inB := frames[0], frames[1]; inA != nil && inB != nil && inA.frame == inB.frame {
			return new((b.at - inB.at - a.at + inA.at) / byteSymbols)
		}
	}
	if b.from.Before(a.from) {
		if shift := t.align(b, a); shift != nil {
			return new(-*shift)
		}
	} else if dated(a, b) && a.to.After(a.from) && len(headersIn(t.read(b, 0, headSize))) == 0 {
		return new(int64(math.Round(float64(a.size) * b.from.Sub(a.from).Seconds() / a.to.Sub(a.from).Seconds())))
	}
	return nil
}

// locate looks for the start of s in another stretch, by some of its bytes that stand there just once.
func (t *stitcher) locate(s, in *stretch) (int64, bool) {
	head := t.read(s, 0, headSize)
	headers := headersIn(head)
	for _, at := range append(headers, 2, 16, 64, 256, 1024) {
		if at+tdm.HeaderSize > len(head) {
			continue
		}
		found, count := t.search(in, head[at:][:tdm.HeaderSize])
		shift := found - int64(at)
		if count != 1 || shift < 0 {
			continue
		}
		// Frames can be alike but for their clocks, so if the two share any headers, most must agree.
		other, wrong, clocks := t.read(in, shift, int64(len(head))), 0, 0
		for i, b := range other {
			if b != head[i] {
				wrong++
			}
		}
		for _, h := range headers {
			if end := h + tdm.HeaderSize; end <= len(other) && bytes.Equal(other[h:end], head[h:end]) {
				clocks++
			} else if end <= len(other) {
				clocks--
			}
		}
		if wrong <= 4+len(other)/10 && clocks >= 0 {
			return shift, true
		}
	}
	return 0, false
}

// search returns where some bytes stand in a stretch, and whether they do so never, once or twice and more.
func (t *stitcher) search(s *stretch, want []byte) (at int64, count int) {
	const step = 1 << 20
	for from := int64(0); from < s.size && count < 2; from += step {
		data := t.read(s, from, step+int64(len(want))-1)
		if i := bytes.Index(data, want); i >= 0 {
			if at, count = from+int64(i), count+1; bytes.Contains(data[i+1:], want) {
				count++
			}
		}
	}
	return at, count
}

func (t *stitcher) read(s *stretch, from, size int64) []byte {
	data := make([]byte, max(min(size, s.size-from), 0))
	_, err := t.tdm.ReadAt(data, s.offset+from)
	t.err = cmp.Or(t.err, err)
	return data
}
