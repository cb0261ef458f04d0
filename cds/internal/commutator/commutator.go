// Package commutator builds TDM frames from what the instruments give (GLL-3-280 §3.9).
package commutator

import (
	"cmp"
	"slices"

	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/bus"
)

// Commutator makes the frame of any format for the present minor frame.
type Commutator struct {
	Camera Camera

	engineering
	// euvTurns holds the times at which the shared field went to EUV, back to HIC, and so on.
	euvTurns []sclk.Time
	shown    struct {
		id    tdm.RecordID
		until sclk.Time
	}

	// embedded holds the LPW frames that carriers may still need, by minor frame.
	embedded [3][]byte
	nimsTime sclk.Time
	nims     [science.NIMSUnitSize]byte
	scratch  []byte
}

// New returns a commutator. A nil map is the built-in one. status fills in the spacecraft's state,
// and sent hears of each place of the command buffer that goes to the downlink.
func New(q *queue.Queue, suite bus.Instruments, maps [eng.Maps]*eng.Map, status func(*bus.Status), sent func(place int)) *Commutator {
	c := &Commutator{Camera: Camera{suite: suite, shots: map[exposure]*Shot{}}, nimsTime: never}
	c.engineering = engineering{queue: q, suite: suite, status: status, sent: sent, cmi: cruiseMap, wanted: cruiseMap, taken: never}
	for i, m := range maps {
		c.maps[i] = cmp.Or(m, &eng.DefaultMaps[i])
	}
	c.rimStart = q.NewTimer(queue.Latch, c.switchMap)
	return c
}

// never is a time before any clock reading, even allowing for the delay of embedded data.
const never = sclk.Time(-sclk.Day)

// SelectEUV gives the field that HIC and EUV share to one of them, from now on.
func (c *Commutator) SelectEUV(now sclk.Time, euv bool) {
	if euv != (len(c.euvTurns)%2 == 1) {
		c.euvTurns = append(c.euvTurns, now)
	}
}

// SourceOf returns who fills a low-rate field in the minor frame at t.
func (c *Commutator) SourceOf(content tdm.Content, t sclk.Time) source.ID {
	if turns, _ := slices.BinarySearch(c.euvTurns, t+1); content == tdm.HICEUV && turns%2 == 1 {
		return source.EUV
	}
	return lowRate[content]
}

var lowRate = map[tdm.Content]source.ID{
	tdm.UVS: source.UVS, tdm.HICEUV: source.HIC, tdm.SSIStatus: source.SSI, tdm.PLS: source.PLS,
	tdm.NIMSStatus: source.NIMS, tdm.PWSLow: source.PWS, tdm.DDS: source.DDS, tdm.EPD: source.EPD,
	tdm.PPR: source.PPR, tdm.MAG: source.MAG, tdm.AACS: source.AACS,
}

// LowRate returns a low-rate field of the LPW frame at t. It is valid until the next call.
func (c *Commutator) LowRate(content tdm.Content, t sclk.Time) []byte {
	data := c.space(tdm.LPW.SizeOf(content))
	c.suite.Read(c.SourceOf(content, t), source.LowRate, t, data)
	return data
}

func (c *Commutator) space(n int) []byte {
	c.scratch = slices.Grow(c.scratch[:0], n)[:n]
	return c.scratch
}

// ShowRecording sets the record identifier of real-time frames, up to a given time.
func (c *Commutator) ShowRecording(id tdm.RecordID, until sclk.Time) {
	c.shown.id, c.shown.until = id, until
}

// RecordID returns the record identifier that real-time frames show at t.
func (c *Commutator) RecordID(t sclk.Time) tdm.RecordID {
	if t >= c.shown.until {
		return 0
	}
	return c.shown.id
}

// AppendENG appends the engineering frame of the present minor frame, for the downlink.
func (c *Commutator) AppendENG(dst []byte, id tdm.RealTimeID, t sclk.Time) []byte {
	c.Snapshot(t)
	return c.AppendEHR(dst, id, t)
}

// AppendEHR appends the same frame for the IUS connector, which only watches.
func (c *Commutator) AppendEHR(dst []byte, id tdm.RealTimeID, t sclk.Time) []byte {
	return c.appendFrame(dst, tdm.ENG, tdm.Header{RealTime: id, Record: c.RecordID(t)}, t)
}

// AppendHeader appends a frame of a record format that is blank but for its header.
func (c *Commutator) AppendHeader(dst []byte, f *tdm.Format, t sclk.Time) []byte {
	return c.appendBlank(dst, f, tdm.Header{Record: f.ID}, t)
}

// Lead returns how long before the first frame of a format Prepare must begin.
func Lead(f *tdm.Format) sclk.Duration {
	if f.Has(tdm.EmbeddedLPW) {
		return 2 * sclk.MinorFrame
	}
	return 0
}

// Prepare makes the LPW frame of the present minor frame, which later carriers embed.
func (c *Commutator) Prepare(t sclk.Time) {
	slot := c.slot(t)
	*slot = c.Append((*slot)[:0], tdm.LPW, t)
}

func (c *Commutator) slot(t sclk.Time) *[]byte {
	return &c.embedded[t.Count(sclk.MinorFrame)%int64(len(c.embedded))]
}

// Append appends the frame of a record format at t, which lies in the present minor frame.
func (c *Commutator) Append(dst []byte, f *tdm.Format, t sclk.Time) []byte {
	return c.appendFrame(dst, f, tdm.Header{Record: f.ID}, t)
}

func (c *Commutator) appendBlank(dst []byte, f *tdm.Format, h tdm.Header, t sclk.Time) []byte {
	dst = append(dst, make([]byte, f.Size())...)
	h.Commutation, h.Clock = c.commutation(t), t.Reading()
	// The flag says that a readout has replaced engineering, which LPU, BPT and BDT lack (GLL-3-280 §3.9.2.2.2).
	h.MRO = h.MRO && (f.Has(tdm.Engineering) || f.Has(tdm.EmbeddedLPW))
	h.Put(dst[len(dst)-f.Size():])
	return dst
}

func (c *Commutator) appendFrame(dst []byte, f *tdm.Format, h tdm.Header, t sclk.Time) []byte {
	dst = c.appendBlank(dst, f, h, t)
	frame := dst[len(dst)-f.Size():]
	var done uint32 // a content may be spread over several fields
	for _, field := range f.Fields {
		if bit := uint32(1) << field.Content; done&bit == 0 {
			done |= bit
			c.fill(frame, f, field.Content, t)
		}
	}
	return dst
}

func (c *Commutator) fill(frame []byte, f *tdm.Format, content tdm.Content, t sclk.Time) {
	var data []byte
	switch content {
	case tdm.Head, tdm.Reserve, tdm.Filler, tdm.ImagingParity:
		return
	case tdm.Imaging:
		c.Camera.readOut(frame, f, t)
		return
	case tdm.Engineering:
		data = c.sample(t)
	case tdm.EmbeddedLPW:
		unit, segment := ontape.Segment(f, content, t)
		data = (*c.slot(unit))[segment*f.SizeOf(content):]
	case tdm.NIMS:
		data = c.nimsField(f, t)
	case tdm.PWSHigh:
		data = c.space(f.SizeOf(content))
		c.suite.Read(source.PWS, source.HighRate, t, data)
	default:
		data = c.LowRate(content, t)
	}
	f.Scatter(frame, content, data)
}

func (c *Commutator) nimsField(f *tdm.Format, t sclk.Time) []byte {
	size := f.SizeOf(tdm.NIMS)
	if f.Period() < sclk.MinorFrame {
		unit, segment := ontape.Segment(f, tdm.NIMS, t)
		return c.nimsUnit(unit)[segment*size:]
	}
	var units [sclk.MinorFrame / sclk.RTI * science.NIMSUnitSize]byte
	for i := range sclk.MinorFrame / sclk.RTI {
		copy(units[i*science.NIMSUnitSize:], c.nimsUnit(t.Add(i*sclk.RTI)))
	}
	return science.AppendNIMSCut(c.space(size)[:0], size, units[:])
}

func (c *Commutator) nimsUnit(t sclk.Time) []byte {
	if t != c.nimsTime {
		c.nimsTime = t
		c.suite.Read(source.NIMS, source.HighRate, t, c.nims[:])
	}
	return c.nims[:]
}
