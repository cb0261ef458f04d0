package realtime

import (
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// engineering gathers snapshots into ENG1 packets (GLL-3-280 §3.10.5.1.1).
// Each is taken at its own instant, because it shows the state of the spacecraft.
type engineering struct {
	timer *queue.Timer
	rate  tdm.Rate
	from  sclk.Time
	data  []byte
}

// SetEngineering changes the rate of ENG1, even within a packet. A rate of 0 throws the open packet away.
func (r *RealTime) SetEngineering(rate tdm.Rate, line int) {
	e := &r.engineering
	if rate == e.rate {
		return
	}
	if e.rate = rate; rate > 0 {
		e.timer.Set(mode.NextSnapshot(rate, r.queue.Now()))
		return
	}
	e.timer.Stop()
	if len(e.data) > 0 {
		r.journal.Lose(trace.Discarded, line, trace.Loss{Bytes: int64(len(e.data))}, "the part-filled ENG1 packet is cleared")
		e.data = e.data[:0]
	}
}

func (r *RealTime) snapshot() {
	e, now := &r.engineering, r.queue.Now()
	if len(e.data) == 0 {
		e.from = now
	}
	efid, field := eng.EFID{Rate: e.rate}, r.space(eng.Size)
	if !r.dry {
		efid.Commutation, field = r.commutator.Snapshot(now)
	}
	e.data = append(efid.Append(e.data), field...)
	if len(e.data) == packet.ENG1.MaxSize {
		r.store.Make(store.Draft{Type: packet.ENG1, Time: e.from, Data: e.data, TimeEvery: packet.PSN(eng.ParseEFID(e.data).TimeEvery())})
		e.data = e.data[:0]
	}
	next := now.Add(mode.SnapshotPeriod(e.rate))
	if e.rate == mode.ESS.Rate() {
		next = mode.NextSnapshot(e.rate, now.Add(sclk.MinorFrame))
	}
	e.timer.Set(next)
}
