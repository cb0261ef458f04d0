package instruments

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

var plsDensity, plsEnergy = knobOf(science.PLSDensity), knobOf(science.PLSEnergy)

// The analyser has four steps to an octave, with 1 keV at step 27: from 9 eV to 32 keV.
const plsSteps, plsKeVStep = 48, 27

const (
	plsStatus = 3 // bytes
	// The beam is so much above and below its mean, once a spin.
	plsBeam, plsSwing = 4 * synth.Octave, 2 * synth.Octave
)

// ionSpectra holds, for each height of the beam, the levels from plsSteps below its peak to as many above.
var ionSpectra = func() (spectra [2*plsSwing + 1][2 * plsSteps]synth.Level) {
	for height := range spectra {
		for i := range spectra[height] {
			off := synth.Level(i - plsSteps)
			spectra[height][i] = max(plsBeam-plsSwing+synth.Level(height)-off*off, -synth.Octave-max(off-8, 8-off))
		}
	}
	return spectra
}()

// pls is the plasma analyser. It sees a cold beam of corotating ions once a spin, over a hot tail.
type pls struct{ model }

func (p *pls) Read(_ source.Port, t sclk.Time, dst []byte) {
	frame, e := frameOf(t), p.at(t)
	peak, spin := plsKeVStep+int(e.level(plsEnergy))/2, p.spin(frame)
	dst[0], dst[1], dst[2] = e.resetFlag<<7|byte(peak), e.commands, byte(spin>>8)
	levels := ionSpectra[plsSwing+plsSwing.Times(spin.Cos())][plsSteps-peak:]
	synth.Logarithmic().Fill(dst[plsStatus:], p.key.Sub(frame), levels, e.level(plsDensity)+p.plasma(frame))
}
