package framer

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
)

// candidate is a place where a frame may start.
type candidate struct {
	start      place
	head, tail int  // the scores of its own marker and of the next, or 0 where none is seen
	adjoins    bool // a decoded frame
	// stray is the next marker, if that is near its place but not in it, or has the other polarity.
	stray *place
}

func (c candidate) end() place { return place{c.start.at + frame.Symbols, c.start.inverted} }

func (c candidate) rank() int {
	if c.adjoins && c.head > 0 {
		return 1000 + c.head + c.tail
	}
	return c.head + c.tail
}

// blindRounds bounds the work on data that is full of markers. After so many
// rounds, only places next to a decoded frame are tried.
const blindRounds = 8

// hunt is the search for the frames of one batch.
type hunt struct {
	*framer
	marks marks
	limit int64
	open  map[place]candidate
	tried map[place]bool
	found []*decoded
}

// findFrames returns, in order, the frames that start before limit.
//
// Each round tries the best candidates that do not overlap. A frame that decodes
// rules out those under it and proposes its neighbours, whose markers may be lost.
func (r *framer) findFrames(ctx context.Context, ms marks, limit int64) ([]*decoded, error) {
	h := hunt{framer: r, marks: ms, limit: limit, open: map[place]candidate{}, tried: map[place]bool{}}
	for _, m := range ms {
		if !ms.echo(m) {
			h.propose(m.place, false)
		}
	}
	if expected := r.next; r.sequence.expects(expected.at) {
		h.propose(expected, true)
	} else if expected.at == 0 && r.marker.scoreAt(r.window, expected) == 0 {
		h.propose(expected, false)
	}
	for round := 0; ; round++ {
		chosen := h.choose(round < blindRounds)
		if len(chosen) == 0 {
			slices.SortFunc(h.found, func(a, b *decoded) int { return cmp.Compare(a.start.at, b.start.at) })
			return h.found, nil
		}
		results := make([]*decoded, len(chosen))
		err := r.crew.each(ctx, len(chosen), func(w *worker, i int) (err error) {
			results[i], err = w.decode(chosen[i])
			return err
		})
		if err != nil {
			return nil, err
		}
		for _, f := range results {
			if f != nil {
				h.found = append(h.found, f)
				h.propose(place{f.start.at - frame.Symbols, f.start.inverted}, true)
				h.propose(f.end, true)
			}
		}
	}
}

func (h *hunt) propose(p place, adjoins bool) {
	c := candidate{start: p, adjoins: adjoins}
	end := c.end()
	if h.tried[p] || p.at < h.next.at-slack || p.at >= h.limit || end.at > h.window.end+slack {
		return
	}
	c.head, c.tail = h.marker.scoreAt(h.window, p), h.marker.scoreAt(h.window, end)
	if near := h.marks.between(end.at-slack, end.at+slack+1); c.tail < markScore && len(near) > 0 {
		if best := slices.MaxFunc(near, func(a, b mark) int { return a.score - b.score }); best.score > max(c.tail+faintScore, c.head/3) {
			c.stray, c.tail = &best.place, 0
		}
	}
	h.open[p] = c
}

// choose takes the candidates of the next round out of those still open.
func (h *hunt) choose(blind bool) (chosen []candidate) {
	ranked := slices.SortedFunc(maps.Values(h.open), func(a, b candidate) int {
		order := cmp.Or(b.rank()-a.rank(), cmp.Compare(a.start.at, b.start.at))
		if order == 0 && a.start.inverted {
			return 1
		}
		return cmp.Or(order, -1)
	})
	for _, c := range ranked {
		overlaps := func(from, to int64) bool { return min(to, c.end().at)-max(from, c.start.at) > slack }
		switch {
		case slices.ContainsFunc(h.found, func(f *decoded) bool { return overlaps(f.start.at, f.end.at) }), !blind && !c.adjoins:
			delete(h.open, c.start)
		case !slices.ContainsFunc(chosen, func(o candidate) bool { return overlaps(o.start.at, o.end().at) }):
			chosen = append(chosen, c)
			h.tried[c.start] = true
			delete(h.open, c.start)
		}
	}
	return chosen
}
