package framer

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/feedback"
)

// PieceSymbols is the length of a Piece: a frame, and the marker of the next.
const PieceSymbols = frame.Symbols + feedback.MarkerSymbols

// Piece is what a stream has of a frame that did not decode. Another stream may have more of it.
type Piece struct {
	FirstSymbol int64
	Symbols     []int8 // in the polarity in which they were sent; valid only during the call
	From, To    int    // those that lie within the stream
	// Head and Tail are the share of the power that is signal, at its marker and at the next. Where none is seen they are 0.
	Head, Tail float64
	Number     frame.Number // as a decoded neighbour implies it
	Numbered   bool
}

// traceScore shows a marker, in a place that others predict, down to about −5 dB. Chance gives it once in 140 tries.
const traceScore = 6

// salvage finds the pieces in the gaps between decoded frames.
type salvage struct {
	window  *window
	marker  *marker
	sink    func(Piece) error
	next    *place // the end of the last piece
	symbols []int8
}

// collect passes on the pieces that start in g. Last and next are the decoded frames around it.
func (s *salvage) collect(ms marks, g gap, last serial, next *decoded) error {
	from, to := g.from-slack, g.to
	if g.from == 0 {
		from = 1 - frame.Symbols
	}
	if next != nil {
		to -= slack
	}
	if s.next != nil && s.next.at >= g.from {
		from = g.from // the batch before has had the others
	}
	var seeds []place
	for _, m := range ms.between(g.from-slack, g.to+frame.Symbols) {
		// Two markers a frame apart bear each other out.
		if m.score >= sureScore || s.share(place{m.at + frame.Symbols, m.inverted}, faintScore) > 0 {
			seeds = append(seeds, m.place)
		}
	}
	if last.valid && last.end.at == g.from {
		seeds = append(seeds, last.end)
	}
	if s.next != nil {
		seeds = append(seeds, *s.next)
	}
	if next != nil {
		seeds = append(seeds, next.start)
	}
	found := map[place]Piece{}
	for _, seed := range seeds {
		s.walk(found, seed, frame.Symbols, from, to)
		s.walk(found, place{seed.at - frame.Symbols, seed.inverted}, -frame.Symbols, from, to)
	}
	if stub := last.end; last.valid && stub.at == g.from && s.window.end-stub.at < feedback.MarkerSymbols {
		found[stub] = Piece{} // too short to show its marker
	}
	for _, start := range slices.SortedFunc(maps.Keys(found), func(a, b place) int {
		return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(found[a].Head, found[b].Head))
	}) {
		p, end := found[start], place{start.at + frame.Symbols, start.inverted}
		if last.valid && start == last.end {
			p.Number, p.Numbered = last.number+1, true
		} else if next != nil && end == next.start {
			p.Number, p.Numbered = next.serial().number-1, true
		}
		s.symbols = resize(s.symbols, PieceSymbols)
		s.window.symbols(s.symbols, start)
		p.FirstSymbol, p.Symbols, s.next = start.at, s.symbols, &end
		p.From, p.To = int(max(s.window.base-start.at, 0)), int(min(s.window.end-start.at, PieceSymbols))
		if err := s.sink(p); err != nil {
			return err
		}
	}
	return nil
}

// walk goes from frame to frame for as long as there is a trace of a marker at either end.
func (s *salvage) walk(found map[place]Piece, start place, step, from, to int64) {
	for ; start.at >= from && step < 0 || start.at < to && step > 0; start.at += step {
		if start.at < from || start.at >= to {
			continue
		}
		p := Piece{Head: s.share(start, traceScore), Tail: s.share(place{start.at + frame.Symbols, start.inverted}, traceScore)}
		if _, done := found[start]; done || p.Head+p.Tail == 0 {
			return
		}
		found[start] = p
	}
}

func (s *salvage) share(p place, least int) float64 {
	if m := s.marker.measure(s.window, p.at); m.place == p && m.score >= least {
		return float64(m.score) / (feedback.MarkerSymbols - feedback.MemorySymbols)
	}
	return 0
}
