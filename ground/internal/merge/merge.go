// Package merge makes one downlink of what several streams gave: each frame
// once and in the order sent, and so too the TDM. Where no stream decodes a
// frame alone, it adds their symbols.
//
// The bytes wait in temporary files. Memory holds a small index of them.
package merge

import (
	"context"
	"crypto/sha256"
	"time"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/decode/spool"
)

// Origin says where a frame came from.
type Origin struct {
	Input       string
	FirstSymbol int64
	EsN0        float64   // as a ratio
	Received    time.Time // zero if unknown
}

// Counts says what merging came to.
type Counts struct {
	Frames, Repeated, Combined int64
	// Numbers are missing because their frames did not decode, were held only in part, or left no trace.
	Lost, Cut, Skipped int64
	Clashes            bool // whether different frames had one number, and no dates told them apart
	Full               bool // whether pieces were left out for want of room
}

// Merger takes the streams one after another. Call Discard when done.
type Merger struct {
	profile frame.Profile
	counts  Counts

	frames []known
	byHash map[[12]byte]int32
	bytes  spool.Spool

	pieces  []*piece
	symbols spool.Spool
	room    int64

	chains [][]*stretch
	tdm    spool.Spool

	// Of the present stream:
	input   int
	last    *sighting
	stretch *stretch
}

// known is a distinct frame. Those that streams have shown to belong together form a tree.
type known struct {
	Origin
	number        frame.Number
	parent, ahead int32 // how many frames after its parent it was sent
}

// sighting is a frame's place in a stream.
type sighting struct {
	frame int32
	at    int64
}

// New returns a Merger that keeps up to room bytes of symbols that did not decode.
func New(p frame.Profile, room int64) *Merger {
	return &Merger{profile: p, byHash: map[[12]byte]int32{}, room: room}
}

// Discard removes the temporary files.
func (m *Merger) Discard() {
	m.bytes.Discard()
	m.symbols.Discard()
	m.tdm.Discard()
}

// Begin starts the next stream.
func (m *Merger) Begin() {
	m.input, m.last, m.stretch, m.chains = m.input+1, nil, nil, append(m.chains, nil)
}

// AddFrame takes the stream's next frame. Of two copies, the stronger gives the Origin.
func (m *Merger) AddFrame(bytes []byte, from Origin) error {
	id, isNew, err := m.keep(bytes, from)
	if err != nil {
		return err
	}
	if !isNew {
		m.counts.Repeated++
	}
	here := &sighting{id, from.FirstSymbol}
	if s := m.stretch; s != nil && s.before == nil {
		s.before = here
	}
	if m.last != nil {
		const near = 4096 // frames: a longer jump may as well be one past the counter's wrap
		ahead := int32(int16(m.frames[id].number - m.frames[m.last.frame].number))
		if -near < ahead && ahead < near {
			m.tie(m.last.frame, id, ahead)
		}
		if ahead <= 0 && len(m.chains[len(m.chains)-1]) > 0 {
			m.chains = append(m.chains, nil) // another recording has been joined on
		}
	}
	m.last, m.stretch = here, nil
	return nil
}

func (m *Merger) keep(bytes []byte, from Origin) (id int32, isNew bool, err error) {
	sum := sha256.Sum256(bytes)
	id, seen := m.byHash[[12]byte(sum[:])]
	if seen {
		if old := &m.frames[id].Origin; from.EsN0 > old.EsN0 && (old.Received.IsZero() || !from.Received.IsZero()) || old.Received.IsZero() && !from.Received.IsZero() {
			*old = from
		}
		return id, false, nil
	}
	id = int32(len(m.frames))
	m.byHash[[12]byte(sum[:])], m.frames = id, append(m.frames, known{from, frame.NumberOf(bytes), id, 0})
	return id, true, m.bytes.Append(bytes)
}

// root returns the top of a frame's tree, and how far after that it was sent.
func (m *Merger) root(id int32) (top, ahead int32) {
	for top = id; m.frames[top].parent != top; top = m.frames[top].parent {
		ahead += m.frames[top].ahead
	}
	if id != top {
		m.frames[id].parent, m.frames[id].ahead = top, ahead
	}
	return top, ahead
}

// tie notes that frame b was sent so many frames after a.
func (m *Merger) tie(a, b, ahead int32) {
	topA, aheadA := m.root(a)
	topB, aheadB := m.root(b)
	if ahead += aheadA - aheadB; topA < topB {
		m.frames[topB].parent, m.frames[topB].ahead = topA, ahead
	} else if topB < topA {
		m.frames[topA].parent, m.frames[topA].ahead = topB, -ahead
	}
}

// Finish passes on all frames, and then all TDM.
func (m *Merger) Finish(ctx context.Context, threads int, onFrame func([]byte, Origin) error, onTDM func([]byte) error) (Counts, error) {
	if err := m.combine(ctx, threads); err != nil {
		return m.counts, err
	}
	order, places, err := m.order()
	if err != nil {
		return m.counts, err
	}
	m.countMissing(order, places)
	bytes := make([]byte, frame.Size)
	for _, id := range order {
		if _, err = m.bytes.ReadAt(bytes, int64(id)*frame.Size); err == nil {
			err = onFrame(bytes, m.frames[id].Origin)
		}
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return m.counts, err
		}
	}
	return m.counts, m.stitch(ctx, places, onTDM)
}

func (m *Merger) countMissing(order []int32, places []int64) {
	c := &m.counts
	c.Frames = int64(len(order))
	whole := map[frame.Number]bool{}
	for _, p := range m.pieces {
		if p.Numbered && p.Head > 0 {
			whole[p.Number] = whole[p.Number] || p.From == 0 && p.To >= frame.Symbols && !p.cut
		}
	}
	for _, f := range m.frames {
		delete(whole, f.number)
	}
	for i := 1; i < len(order); i++ {
		for n := range places[order[i]] - places[order[i-1]] - 1 {
			if _, traced := whole[m.frames[order[i-1]].number+1+frame.Number(n)]; !traced {
				c.Skipped++
			}
		}
	}
	for _, lost := range whole {
		if lost {
			c.Lost++
		} else {
			c.Cut++
		}
	}
}
