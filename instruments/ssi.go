package instruments

import (
	"math/bits"
	"sort"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/format/science"
)

var (
	ssiBARC, ssiFilter   = knobOf(science.SSIBARC), knobOf(science.SSIFilter)
	ssiGain, ssiExposure = knobOf(science.SSIGain), knobOf(science.SSIExposure)
	ssiLines             = knobOf(science.SSILines)

	newPicture = science.SSIStatus.Span("new_picture")
)

// imagingModes holds the code of each length of the picture cycle (GLL-3-280 §3.10.5.13.3, word 25).
var imagingModes = map[sclk.Duration]byte{
	sclk.RIM: 0b000, sclk.RIM / 7: 0b010, sclk.RIM / 2: 0b100, sclk.RIM / 4: 0b101, sclk.RIM / 26: 0b110,
}

// ssi is the camera's status. Its pictures come from camera.
type ssi struct {
	model
	cycles []cycling
}

type cycling struct {
	from   sclk.Time
	format *tdm.Format
}

// after returns how many changes of format have come by t.
func (s *ssi) after(t sclk.Time) int {
	return sort.Search(len(s.cycles), func(i int) bool { return s.cycles[i].from > t })
}

func (s *ssi) format(t sclk.Time) *tdm.Format {
	if n := s.after(t); n > 0 {
		return s.cycles[n-1].format
	}
	return tdm.IM8
}

// latest returns the last cycle whose line 1 comes before the end of the minor frame at t.
func (s *ssi) latest(t sclk.Time) (*tdm.Format, raster.Cycle) {
	t = t.Floor(sclk.MinorFrame)
	f := s.format(t)
	end := t.Add(sclk.MinorFrame)
	cycle := raster.Cycle(end.Count(raster.Of(f).CyclePeriod()))
	if raster.Of(f).FirstLineTime(cycle) >= end {
		cycle--
	}
	return f, cycle
}

func (s *ssi) markPicture(t sclk.Time, dst []byte) {
	f, cycle := s.latest(t)
	newPicture.Put(dst, bit(raster.Of(f).FirstLineTime(cycle) >= t.Floor(sclk.MinorFrame)))
}

func (s *ssi) Read(_ source.Port, t sclk.Time, dst []byte) {
	e := s.at(t)
	f, cycle := s.latest(t)
	gain, filter := byte(e.whole(ssiGain)-1), byte(e.whole(ssiFilter))
	var compressor byte
	if raster.Of(f).BARC {
		compressor = 0b10 | byte(e.whole(ssiBARC))
	}
	fine := byte(128 + s.key.Wander(frameOf(t), 11)*6/synth.One)
	word26 := 0x80 | filter<<1
	const coarse, supply, heater = 52, 171, 96
	copy(dst, []byte{
		fine, coarse, byte(cycle), gain<<5 | byte(e.whole(ssiExposure)),
		e.commands, supply, byte(e.whole(ssiLines))<<7 | filter, imagingModes[raster.Of(f).CyclePeriod()]<<5 | compressor<<2 | gain,
		heater, e.health(int(e.lastCommand)), word26 | byte(^bits.OnesCount8(word26)&1),
	})
}

// SetImaging makes the camera cycle as a format does from the given time on, whatever was set for later.
// With nil, or a format without imaging, it cycles as IM8 does.
func (s *suite) SetImaging(at sclk.Time, f *tdm.Format) {
	if f == nil || raster.Of(f) == nil {
		f = tdm.IM8
	}
	s.ssi.cycles = append(s.ssi.cycles[:s.ssi.after(at-1)], cycling{at, f})
}

// BARCMode returns the compressor's mode at t.
func (s *suite) BARCMode(t sclk.Time) barc.Mode {
	return [...]barc.Mode{barc.RateControl, barc.InformationPreserving}[s.ssi.at(t).whole(ssiBARC)]
}

// SpreadsLines reports whether HMA and HCA take their lines from the whole picture at t, and not from its top.
func (s *suite) SpreadsLines(t sclk.Time) bool { return s.ssi.at(t).whole(ssiLines) == 1 }
