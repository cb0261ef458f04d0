package downlink

import (
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/earth"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// transmitter sends transfer frames back to back.
type transmitter struct {
	*link
	coder    *frame.Coder // nil if nobody needs the frames' bytes
	encoder  *conv.Encoder
	frameEnd *queue.Timer
	tick     *queue.Timer
	origin   sclk.Time // of the 128-second clock

	rate, wanted     tdm.Rate
	line, wantedLine int
	number           frame.Number
	totals           manifest.Totals

	// The frame under way, if timing is not empty.
	timing      timing
	spans       []earth.Span
	frame       trace.Frame
	units       [frame.VCDUs]*store.Unit
	sent        int // bytes
	unmodulated bool
	symbols     []byte
}

func (t *transmitter) init(c *Config, l *link) (err error) {
	*t = transmitter{link: l, encoder: frame.NewCDSEncoder(), origin: c.Queue.Now(), number: c.FirstFrame, symbols: make([]byte, 2*frame.Size)}
	t.frameEnd = c.Queue.NewTimer(queue.Downlink, func() {
		t.endFrame()
		t.beginFrame(c.Queue.Now())
	})
	t.tick = c.Queue.NewTimer(queue.Latch, t.applyRate)
	if !c.Dry && (l.channel.Wanted() || c.Journal.Frame != nil) {
		t.coder, err = frame.NewCoder(c.Profile)
	}
	return err
}

func (t *transmitter) start(rate tdm.Rate, line int) {
	t.encoder.Reset()
	t.rate, t.line = rate, line
	t.frameEnd.Set(t.Queue.Now())
}

func (t *transmitter) changeRate(rate tdm.Rate, line int) {
	t.wanted, t.wantedLine = rate, line
	t.tick.Set(t.origin + (t.Queue.Now() - t.origin).Ceil(mode.RateTick))
}

// applyRate changes the rate between any two bits (GLL-3-280 §3.10.2).
func (t *transmitter) applyRate() {
	if t.line = t.wantedLine; t.wanted == t.rate {
		return
	}
	t.rate = t.wanted
	t.Journal.Notef(trace.RateEvent, t.line, "the downlink changes to %d bps", t.rate)
	if len(t.timing) == 0 {
		t.frameEnd.Set(t.Queue.Now())
		return
	}
	t.timing.change(t.Queue.Now(), t.rate, t.line)
	t.awaitEnd()
}

func (t *transmitter) awaitEnd() {
	if end, ok := t.timing.end(); ok {
		t.frameEnd.Set(end)
	} else {
		t.frameEnd.Stop()
	}
}

func (t *transmitter) beginFrame(now sclk.Time) {
	if t.rate == 0 {
		return
	}
	f := &t.frame
	f.Number, f.Start, f.Rate, f.FirstSymbol, f.VCDUs = t.number, now, t.rate, t.channel.Symbols(), f.VCDUs[:0]
	for i := range t.units {
		u := t.Store.Take()
		if u == nil {
			t.MakeFill()
			u = t.Store.Take()
		}
		t.units[i], f.Channels[i], f.VCDUs = u, u.VCDU.Header().VCID, append(f.VCDUs, u.VCDU[:]...)
	}
	if t.coder != nil {
		f.Bytes = t.coder.Append(f.Bytes[:0], f.Number, f.VCDUs)
	}
	t.number++
	t.timing, t.sent, t.unmodulated = append(t.timing, pace{at: now, rate: t.rate, line: t.line}), 0, false
	t.awaitEnd()
}

func (t *transmitter) advance() {
	if len(t.timing) > 0 {
		t.sendTo(t.timing.bitsBy(t.Queue.Now()) / 8)
	}
}

// sendTo codes the frame up to the given byte.
func (t *transmitter) sendTo(end int) {
	if end <= t.sent {
		return
	}
	var last sclk.Time
	for p, bits := range t.timing.within(8*t.sent, 8*end) {
		t.mark(p.bit-8*t.sent, manifest.PacketCode, p.rate, p.at)
		last = p.timeOf(p.bit + bits)
	}
	symbols := t.symbols[:2*(end-t.sent)]
	if t.channel.Wanted() {
		symbols = t.encoder.Append(symbols[:0], t.frame.Bytes[t.sent:end])
	}
	t.channel.Send(last, symbols)
	t.sent, t.unmodulated = end, t.unmodulated || !t.channel.Modulated
}

func (t *transmitter) endFrame() {
	if len(t.timing) == 0 {
		return
	}
	t.sendTo(frame.Size)
	if t.unmodulated {
		t.close(t.link.unmodulated(), t.Store.Drop)
		return
	}
	var missed trace.Finding
	t.spans = t.spans[:0]
	for p, bits := range t.timing.within(0, frameBits) {
		t.frame.End = p.timeOf(p.bit + bits)
		if missed.Rule == "" {
			missed = t.verdict(p.at, t.frame.End, p.rate, p.line)
		}
		t.spans = append(t.spans, earth.Span{From: p.at, To: t.frame.End, Rate: p.rate})
	}
	if missed.Rule == "" && len(t.spans) > 1 {
		missed = t.split(t.timing[1].line, t.spans...)
	}
	t.totals.Frames++
	if t.Journal.Frame != nil {
		t.Journal.Frame(&t.frame)
	}
	for _, id := range t.frame.Channels {
		t.totals.VCDUs[id]++
	}
	t.close(missed, func(u *store.Unit, why trace.Rule) trace.Loss { return t.Store.Deliver(u, t.frame.End, why) })
}

// close ends the frame under way, and reports under f what settling its VCDUs loses. To lose fill is no fault.
func (t *transmitter) close(f trace.Finding, settle func(*store.Unit, trace.Rule) trace.Loss) {
	t.timing = t.timing[:0]
	var fill trace.Loss
	for i, u := range t.units {
		if t.frame.Channels[i] == packet.FillChannel {
			fill.Add(settle(u, f.Rule))
		} else {
			f.Lost.Add(settle(u, f.Rule))
		}
	}
	if f.Lost.VCDUs > 0 {
		t.report(f)
	}
	if fill.VCDUs > 0 {
		t.Journal.Lose(f.Rule, f.Line, fill, f.Message+" (PWH1 fill only)")
	}
}

// stop cuts the frame under way.
func (t *transmitter) stop() {
	t.tick.Stop()
	t.frameEnd.Stop()
	t.advance()
	switch {
	case len(t.timing) == 0:
	case t.sent == frame.Size:
		t.endFrame()
	default:
		t.close(trace.Finding{
			Rule: trace.FrameCut, Line: t.modeLine, Message: "packet telemetry ends in the middle of a transfer frame",
			Remedy: "let the buffers drain first, so that the frame holds only fill",
		}, t.Store.Drop)
	}
}

// finish completes the frame under way. If that has come to a stand, it goes on at its last rate.
func (t *transmitter) finish() {
	if _, ok := t.timing.end(); len(t.timing) > 0 && !ok {
		t.timing.change(t.Queue.Now(), t.timing.lastRate(), t.line)
	}
	t.endFrame()
}
