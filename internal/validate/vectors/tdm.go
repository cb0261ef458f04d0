package vectors

import (
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/ontape"
)

// tdmStream is TDM that follows a case's transfer frames, as it does after a change of mode.
// Such a case is therefore a sound one for a decoder of packets too.
type tdmStream struct {
	sent    []byte
	frames  []unit  // the whole ones
	offsets []int   // of those, in sent
	breaks  []int64 // where a frame was cut
	bits    []int8  // as they arrive
}

func (s *tdmStream) received() []byte { return symbol.AppendPacked(nil, s.bits) }

func (s *tdmStream) add(bytes []byte) {
	s.sent, s.bits = append(s.sent, bytes...), symbol.AppendSoft(s.bits, bytes)
}

// bit returns the place of a byte of a frame, which counts from 0, before any slip.
func (s *tdmStream) bit(frame, offset int) int { return 8 * (s.offsets[frame] + offset) }

// spoil says that something happens in a frame. The next may go in finding lock again.
func (s *tdmStream) spoil(frame int) {
	s.frames[frame].need, s.frames[frame+1].need = spoiled, optional
}

// loose lets a decoder take the first frame to lock and the last to flush.
func (s *tdmStream) loose() {
	s.frames[0].need, s.frames[len(s.frames)-1].need = max(s.frames[0].need, optional), optional
}

// makeTDM returns the next frame of a format, or of ESS for ENG. Its data is noise, which does not end like a gap.
func (b *builder) makeTDM(f *tdm.Format) []byte {
	h, step := tdm.Header{Record: f.ID}, f.Period()
	switch f {
	case tdm.ENG:
		h, step = tdm.Header{RealTime: tdm.ESS, Record: b.recording}, mode.SnapshotPeriod(tdm.ESS.Rate())
	case tdm.BPT:
		step = tdm.BurstSets * sclk.MinorFrame
	}
	b.clock = b.clock.Ceil(step)
	frame := b.noise(f.Size())
	h.Clock = b.clock.Reading()
	h.Put(frame)
	if f.Has(tdm.EmbeddedLPW) {
		if at, segment := ontape.Segment(f, tdm.EmbeddedLPW, b.clock); segment == 0 {
			var inner [tdm.HeaderSize]byte
			tdm.Header{Record: tdm.LPW.ID, Clock: at.Reading()}.Put(inner[:])
			f.Scatter(frame, tdm.EmbeddedLPW, inner[:])
		}
	}
	for at, bytes := range b.plantedTDM {
		copy(frame[at:], bytes)
	}
	frame[len(frame)-1] |= 1
	b.clock = b.clock.Add(step)
	return frame
}

func (b *builder) addWhole(frame []byte) {
	s := &b.tdm
	s.frames, s.offsets = append(s.frames, unit{bytes: frame}), append(s.offsets, len(s.sent))
	s.add(frame)
}

// addTDM adds n frames of a format.
func (b *builder) addTDM(f *tdm.Format, n int) {
	for range n {
		b.addWhole(b.makeTDM(f))
	}
}

// addCut adds the start of a frame, and then some bytes of another mode.
func (b *builder) addCut(f *tdm.Format, keep int, mode []byte) {
	b.tdm.add(b.makeTDM(f)[:keep])
	b.tdm.breaks = append(b.tdm.breaks, int64(len(b.tdm.sent)))
	b.addGap(mode)
}

// addGap adds bytes that are in no frame, and lets time pass until a recording can start.
func (b *builder) addGap(bytes []byte) {
	b.tdm.add(bytes)
	b.clock = b.clock.Add(sclk.RIM).Ceil(sclk.RIM)
}

func keepAlive(n int) []byte { return slices.Repeat([]byte{0b10101010}, n) }

func blankTape(n int) []byte { return make([]byte, n) }
