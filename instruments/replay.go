package instruments

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

// countingPattern is 0 to 255, which a replay repeats.
var countingPattern = func() []byte {
	data := make([]byte, 256)
	for i := range data {
		data[i] = byte(i)
	}
	return data
}()

// readLoop fills dst from an endless repetition of data.
func readLoop(dst, data []byte, offset int64) {
	n := copy(dst, data[synth.Mod(offset, int64(len(data))):])
	for n < len(dst) {
		n += copy(dst[n:], data)
	}
}

// replay is an instrument that gives a user's bytes, over and over. Each port moves through them at its
// own pace from the start of the run, whether or not anybody reads it.
type replay struct {
	id    source.ID
	data  []byte
	start sclk.Time
}

func (r *replay) Read(p source.Port, t sclk.Time, dst []byte) {
	period, stride := sclk.MinorFrame, len(dst)
	switch {
	case p == source.LowRate:
		stride = lowRateSizes[r.id]
	case r.id == source.NIMS:
		if p == source.HighRate {
			// Playback needs the unit's header to find the samples.
			scan := science.NIMSHalf{Detectors: science.AllDetectors, MirrorDown: t.Count(sclk.HalfFrame)&1 == 1}
			scan.PutUnit(dst, 0)
		}
		period, stride = sclk.RTI, science.NIMSDataSize
		dst = dst[len(dst)-stride:]
	case p == source.HighRate && stride != tdm.LPW.SizeOf(tdm.PWSHigh):
		period = sclk.RTI
	}
	readLoop(dst, r.data, (t.Count(period)-r.start.Count(period))*int64(stride))
}
