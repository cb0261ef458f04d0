package decom

import (
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/command"
)

// The packet types whose data sets are the low-rate fields of a minor frame, and the waveform of each format.
var (
	lowRate  = []*packet.Type{packet.AACS2, packet.DDS2, packet.EPD2, packet.HIC2, packet.MAG2, packet.PLS2, packet.PPR1, packet.PWL3, packet.UVS2}
	waveform = map[*tdm.Format]*packet.Type{tdm.MPW: packet.PWH2, tdm.MPP: packet.PWH3, tdm.HPW: packet.PWH4, tdm.LPW: packet.PWH5}
)

var (
	newPictureSpan   = science.SSIStatus.Span("new_picture")
	pictureCountSpan = science.SSIStatus.Span("word22")
	burstFrameSpan   = science.BurstSet.Span("mod91")
)

func (d *decommutator) takeSets(f tdm.Frame) {
	t := f.Header.Clock.Time()
	d.takeFields(f, f.Format)
	if f.Format == tdm.BPT {
		d.takeBurst(f)
	}
	if f.Format.Has(tdm.NIMS) {
		d.scans.Add(f.Format, t, f.Bytes, func(at sclk.Time, half *science.NIMSHalf) {
			scan := payload.NIMSScan{NIMSHalf: *half, RTIMask: command.AllRTIs}
			// A scan that took several frames is whole only if their clocks were in sequence.
			estimated := f.Estimated && f.Format.Period() == sclk.MinorFrame
			d.Set(&dataset.Set{Type: packet.NIMS2, Time: at, Estimated: estimated, Scan: &scan}, f.Format)
		})
	}
	if !f.Format.Has(tdm.EmbeddedLPW) {
		return
	}
	at, bytes := d.embedded.Add(f.Format, t, f.Bytes)
	// Its header must be sound, though the record identifier in it may be the carrier's.
	if h, _, err := tdm.ParseHeader(bytes); err == nil {
		// Its time is that of the carriers, since their clocks have checked each other.
		clock := at.Reading()
		estimated := h.Clock != clock || eng.Clock(tdm.LPW.Part(bytes, tdm.Engineering, 0)) != clock
		h.Clock = clock
		d.takeFields(tdm.Frame{Header: h, Format: tdm.LPW, Bytes: bytes, Estimated: estimated}, f.Format)
	}
}

// takeFields yields the fields that have the frame's own time.
func (d *decommutator) takeFields(f tdm.Frame, carrier *tdm.Format) {
	d.set = dataset.Set{Time: f.Header.Clock.Time(), Estimated: f.Estimated}
	field := func(prefix []byte, c tdm.Content) []byte {
		d.buffer = f.Format.Gather(prefix, f.Bytes, c)
		return d.buffer
	}
	if f.Format.Has(tdm.Engineering) {
		id := eng.EFID{Rate: tdm.ENG.Rate, Commutation: f.Header.Commutation}
		if f.Step > sclk.MinorFrame { // which leaves out the IUS connector's frames: they name the downlink's rate
			id.Rate = f.Header.RealTime.Rate()
		}
		d.yield(packet.ENG2, field(id.Append(d.buffer[:0]), tdm.Engineering), carrier)
	}
	for _, t := range lowRate {
		if data := field(d.buffer[:0], t.Field); t.Field == tdm.HICEUV && len(data) > 0 && science.IsEUV(data) {
			d.yield(packet.EUV2, data, carrier)
		} else if len(data) > 0 {
			d.yield(t, data, carrier)
		}
	}
	if t := waveform[f.Format]; t != nil {
		// A carrier has a waveform of its own, so the embedded one goes by the name of LPW.
		for data := range slices.Chunk(field(d.buffer[:0], tdm.PWSHigh), t.SetSize()) {
			d.yield(t, data, f.Format)
		}
	}
	if f.Format.Has(tdm.SSIStatus) {
		if status := f.Format.Part(f.Bytes, tdm.SSIStatus, 0); newPictureSpan.Get(status) == 1 {
			d.set.FID = uint8(pictureCountSpan.Get(status)) % (1 << packet.SSI3.FIDBits)
			d.yield(packet.SSI3, payload.AppendSSI3(d.buffer[:0], f.Format.Part(f.Bytes, tdm.AACS, 0), status), carrier)
		}
	}
}

func (d *decommutator) yield(t *packet.Type, data []byte, carrier *tdm.Format) {
	d.set.Type, d.set.Data = t, data
	d.Set(&d.set, carrier)
}

// takeBurst times each set by its own MOD91, since a frame may hold the end of one burst and the start of the next.
// A set after such a jump is an estimate: whole RIMs may lie in between (GLL-3-280 §3.9.4E.2).
func (d *decommutator) takeBurst(f tdm.Frame) {
	start := f.Header.Clock.Time()
	d.set = dataset.Set{Time: start, Estimated: f.Estimated}
	for i := range tdm.BurstSets {
		data, unbroken := f.Format.Part(f.Bytes, tdm.BurstSet, i), start.Add(sclk.Duration(i)*sclk.MinorFrame)
		if count := uint8(burstFrameSpan.Get(data)); count == unbroken.Reading().MOD91 {
			d.set.Time = unbroken
		} else {
			phase := sclk.Duration(count) * sclk.MinorFrame % sclk.RIM
			d.set.Time, d.set.Estimated = d.set.Time.Add(-phase).Ceil(sclk.RIM).Add(phase), true
		}
		d.yield(packet.PPR3, data, f.Format)
	}
}
