package report

import (
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// fates counts packets as the ground sees them: one that was sent to no station is lost.
type fates struct {
	Made, Received, Unheard, Dropped, OnTape, Buffered int64
	Bytes                                              int64 // received
}

// Lost counts the packets that will never be received.
func (f fates) Lost() int64 { return f.Dropped + f.Unheard }

// Waiting counts those that are still on board.
func (f fates) Waiting() int64 { return f.Buffered + f.OnTape }

type tally struct {
	fates
	// Latency runs from the time of a packet's data to the end of its last frame.
	shortest, longest sclk.Duration
	seconds           int64 // their sum
}

// packetTable is indexed by APID.
type packetTable struct {
	types [128]tally
	all   fates
}

func (t *packetTable) add(p *trace.Packet) {
	row := &t.types[p.Type.APID]
	row.count(p)
	if t.all.count(p); !p.Heard {
		return
	}
	latency := p.Settled.Sub(p.Time)
	if row.Received == 1 {
		row.shortest = latency
	}
	row.shortest, row.longest = min(row.shortest, latency), max(row.longest, latency)
	row.seconds += int64(latency.Rounded() / sclk.Second)
}

func (f *fates) count(p *trace.Packet) {
	f.Made++
	switch {
	case p.Heard:
		f.Received++
		f.Bytes += int64(len(p.Bytes))
	case p.Fate == trace.Sent:
		f.Unheard++
	case p.Fate == trace.Dropped:
		f.Dropped++
	case p.Fate == trace.OnTape:
		f.OnTape++
	default:
		f.Buffered++
	}
}

type packetRow struct {
	*packet.Type
	fates
	Shortest, Mean, Longest string
}

type packetGroup struct {
	Heading string
	Rows    []packetRow
}

func (t *packetTable) groups() (groups []packetGroup) {
	for _, class := range []struct {
		packet.Class
		heading string
	}{
		{packet.RealTime, "Real time: made as the data is taken"},
		{packet.Playback, "Playback: made from the tape"},
		{packet.Coverage, "Rate change coverage: the seconds after a recording"},
	} {
		if rows := t.rows(class.Class); len(rows) > 0 {
			groups = append(groups, packetGroup{class.heading, rows})
		}
	}
	return groups
}

func (t *packetTable) rows(class packet.Class) (rows []packetRow) {
	for _, typ := range packet.Types {
		tally := t.types[typ.APID]
		if typ.Class != class || tally.Made == 0 {
			continue
		}
		row := packetRow{Type: typ, fates: tally.fates}
		if tally.Received > 0 {
			mean := sclk.Duration(tally.seconds/tally.Received) * sclk.Second
			row.Shortest, row.Mean, row.Longest = roughly(tally.shortest), roughly(mean), roughly(tally.longest)
		}
		rows = append(rows, row)
	}
	return rows
}
