package editor

import (
	"slices"

	"github.com/gllcds/gllcds/cds/internal/commutator"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/format/payload"
)

// gatherer packs evenly spaced data sets into packets. A gap closes the open one.
type gatherer struct {
	packets *packet.Type
	step    sclk.Duration
	make    func(store.Draft)

	data, coded []byte
	from, next  sclk.Time
	continues   bool // the open packet follows the last without a gap
}

func (g *gatherer) add(t sclk.Time, set []byte) {
	if t != g.next {
		g.close()
	}
	if len(g.data) == 0 {
		g.from = t
	}
	g.data, g.next = append(g.data, set...), t.Add(g.step)
	if len(g.data) >= g.packets.Counter().MaxSize {
		g.flush()
	}
}

func (g *gatherer) close() {
	g.flush()
	g.continues = false
}

// flush compresses as many whole blocks as there are. The rest goes plain, and so
// do blocks that would grow (GLL-3-280 §3.10.5.2.3).
func (g *gatherer) flush() {
	plain, sets := g.packets.Counter(), g.data
	if block := g.packets.Block * plain.SetSize(); block > 0 && len(sets) >= block {
		whole := sets[:len(sets)/block*block]
		var ok bool
		if g.coded, ok = payload.Compress(g.coded[:0], g.packets, whole); ok {
			g.send(g.packets, g.coded)
		} else {
			g.send(plain, whole)
		}
		g.from, sets = g.from.Add(sclk.Duration(len(whole)/plain.SetSize())*g.step), sets[len(whole):]
	}
	if len(sets) > 0 {
		g.send(plain, sets)
	}
	g.data = g.data[:0]
}

func (g *gatherer) send(t *packet.Type, data []byte) {
	g.make(store.Draft{Type: t, Time: g.from, First: !g.continues, Data: data})
	g.continues = true
}

// sets plays back a field that gives one data set a minor frame.
type sets struct {
	gatherer
	commutator *commutator.Commutator
	set        []byte
}

func newSets(o *output) editor {
	return &sets{commutator: o.commutator, gatherer: gatherer{packets: o.packets, step: sclk.MinorFrame, make: o.make}}
}

func (s *sets) take(r record) {
	s.set = s.set[:0]
	if field := s.packets.Field; field == tdm.Engineering {
		s.set = eng.EFID{Rate: tdm.ENG.Rate, Commutation: r.header.Commutation}.Append(s.set)
	} else if s.commutator.SourceOf(field, r.time) != s.packets.Source {
		return // HIC and EUV share a field
	}
	s.set = r.format.Gather(s.set, r.bytes, s.packets.Field)
	s.add(r.time, s.set[:s.packets.Counter().SetSize()])
}

// bursts plays back BPT, a packet for each frame (GLL-3-280 §3.10.5.10.3).
type bursts struct {
	gatherer
	frames int // since the last packet with time
	sets   []byte
}

func newBursts(o *output) editor {
	return &bursts{gatherer: gatherer{packets: o.packets, step: tdm.BurstSets * sclk.MinorFrame, make: o.make}}
}

func (b *bursts) take(r record) {
	if b.frames++; r.time != b.next || b.frames == ontape.BurstFrames {
		b.close()
		b.frames = 0
	}
	b.sets = r.format.Gather(b.sets[:0], r.bytes, tdm.BurstSet)
	b.add(r.time, b.sets)
}

// waveform plays back PWS waveforms through the 1-of-n editor (GLL-3-280 §3.10.5.11).
type waveform struct {
	gatherer
	every int
	field []byte
}

func newWaveform(o *output) editor {
	w := &waveform{every: o.Table.Every}
	w.gatherer = gatherer{packets: o.packets, step: sclk.Duration(w.every) * o.packets.From[0].Period()}
	w.make = func(d store.Draft) {
		d.FID = d.Time.Reading().MOD10 << 4
		for i, part := range slices.Collect(slices.Chunk(d.Data, o.packets.MaxSize)) {
			// The second half of an HPW frame has n = 0.
			half := store.Draft{Type: d.Type, FID: d.FID, Time: d.Time, Data: part}
			if i == 0 {
				half.FID, half.First = d.FID|uint8(w.every), d.First
			}
			o.make(half)
		}
	}
	return w
}

func (w *waveform) take(r record) {
	if r.time < w.next && r.time > w.next.Add(-w.step) {
		return
	}
	w.field = r.format.Gather(w.field[:0], r.bytes, tdm.PWSHigh)
	w.add(r.time, w.field)
}
