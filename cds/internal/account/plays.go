package account

import (
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Playing is one way in which data is played: a packet type of an entry of the playback table, or an LPB.
type Playing struct {
	Entry int // any number that tells it from the others
	Kind  packet.Name
}

// play is what one playing has made of a recording or picture, from one time or line to another.
type play struct {
	Playing
	trace.Delivery
	from, to int64
}

type plays []*play

func (ps *plays) of(by Playing, at int64) *trace.Delivery {
	for _, p := range slices.Backward(*ps) {
		if p.Playing == by {
			p.from, p.to = min(p.from, at), max(p.to, at)
			return &p.Delivery
		}
	}
	p := &play{Playing: by, from: at, to: at}
	*ps = append(*ps, p)
	return &p.Delivery
}

// sum leaves out the plays whose data another has brought down whole, so that to play again makes up for a loss.
func (ps plays) sum() (d trace.Delivery) {
	for i, p := range ps {
		others := ps
		if p.Whole() {
			others = ps[:i]
		}
		if !slices.ContainsFunc(others, func(q *play) bool { return q.Whole() && q.Kind == p.Kind && q.from <= p.from && q.to >= p.to }) {
			d.Add(p.Delivery)
		}
	}
	return d
}
