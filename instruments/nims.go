package instruments

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

var (
	nimsGrating, nimsBrightness = knobOf(science.NIMSGrating), knobOf(science.NIMSBrightness)

	nimsFlag   = science.NIMSUnit.Span("flag")
	nimsStatus = science.NIMSUnit.Span("status").Offset / 8
)

const (
	gratingPositions = 24
	nimsDark         = 27 // as in flight records
)

// gratingModes holds the scans in a cycle, and how far the grating steps after each. The scans
// beyond its last position bring it back.
var gratingModes = [...]struct{ scans, step int64 }{{26, 1}, {7, 4}, {1, 0}}

// iceSpectrum holds the counts from sunlit ice at each of the 408 wavelengths from 0.7 to 5.2 µm,
// with the bands of water at 1.5, 2 and 3 µm.
var iceSpectrum = func() (counts [science.NIMSDetectors * gratingPositions]int64) {
	knots := []struct{ nm, count int64 }{
		{700, 520}, {950, 640}, {1250, 560}, {1380, 540}, {1500, 280}, {1650, 340}, {1820, 450}, {2000, 150},
		{2230, 340}, {2500, 150}, {2650, 160}, {2850, 20}, {3100, 35}, {3300, 15}, {3600, 70}, {4200, 25}, {5201, 45},
	}
	for i := range counts {
		nm := 700 + 4500*int64(i)/int64(len(counts)-1)
		for knots[1].nm <= nm {
			knots = knots[1:]
		}
		a, b := knots[0], knots[1]
		counts[i] = a.count + (b.count-a.count)*(nm-a.nm)/(b.nm-a.nm)
	}
	return counts
}()

// nims is the near-infrared mapping spectrometer. Its mirror goes up in the first half of a minor frame
// and down in the second.
type nims struct {
	model
	record []science.NIMSHalf // replaces the model if set
	start  sclk.Time

	// The last scan made, since its five units are mostly read in turn.
	scan   science.NIMSHalf
	number int64
	under  *epoch
}

func gratingAt(e *epoch, scan int64) int64 {
	m := gratingModes[e.whole(nimsGrating)]
	if position := synth.Mod(scan, m.scans) * m.step; position < gratingPositions {
		return position
	}
	return 0
}

func (n *nims) Read(p source.Port, t sclk.Time, dst []byte) {
	e, scan := n.at(t), t.Count(sclk.HalfFrame)
	status := func(dst []byte, scan int64) {
		dst[0], dst[1], dst[2] = e.health(e.whole(nimsGrating)), e.commands, byte(gratingAt(e, scan))
	}
	if p == source.LowRate {
		status(dst, scan&^1)
		return
	}
	if n.under != e || n.number != scan {
		n.observe(e, scan)
	}
	rti := int(t.Count(sclk.RTI) - scan*science.NIMSScanRTIs)
	if len(dst) == science.NIMSDataSize {
		n.scan.PutSamples(dst, rti)
		return
	}
	var unit [science.NIMSUnitSize]byte
	n.scan.PutUnit(unit[:], rti)
	nimsFlag.Put(unit[:], int64(e.whole(nimsGrating)))
	status(unit[nimsStatus:], scan)
	unit[nimsStatus+3] = e.lastCommand
	copy(dst, unit[len(unit)-len(dst):])
}

func (n *nims) observe(e *epoch, scan int64) {
	n.under, n.number = e, scan
	if n.record != nil {
		n.scan = n.record[synth.Mod(scan-n.start.Count(sclk.HalfFrame), int64(len(n.record)))]
		n.scan.MirrorDown = scan&1 == 1
		return
	}
	n.scan.Detectors, n.scan.MirrorDown = science.AllDetectors, scan&1 == 1

	// The ground drifts through the slit by one mirror position in each sixteen scans.
	var scene [science.NIMSPositions]int64
	for p := range int64(len(scene)) {
		place := p
		if n.scan.MirrorDown {
			place = science.NIMSPositions - 1 - p
		}
		scene[p] = (synth.One + (n.key+1).Wander(place*16+scan, 6)/3) * e.milli(nimsBrightness) / 1000
	}
	grating, k := gratingAt(e, scan), n.key.Sub(scan)
	for d := range int64(science.NIMSDetectors) {
		light, samples := iceSpectrum[d*gratingPositions+grating], &n.scan.Samples[d]
		for first := 0; first < len(samples); first += 10 {
			r := k.At(d<<8 + int64(first))
			for p := first; p < first+10; p++ {
				samples[p] = uint16(min(nimsDark+light*scene[p]>>15+synth.Jitter(r), 1023))
				r >>= 6
			}
		}
	}
}
