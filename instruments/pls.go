package instruments

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

var plsDensity, plsEnergy = knobOf(science.PLSDensity), knobOf(science.PLSEnergy)

// The analyser has four steps to an octave, with 1 keV at step 27: from 9 eV to 32 keV.
const (
	plsSteps, plsKeVStep     = 48, 27
	plsSectors, plsRealSteps = 7, 32
)

// pls is the plasma analyser. It sees a cold beam of corotating ions once a spin, over a hot tail.
type pls struct {
	model
	// The spectra of the real-time sectors, which change only with the settings.
	sectors [plsSectors * plsRealSteps]synth.Level
	under   *epoch
}

func (p *pls) Read(port source.Port, t sclk.Time, dst []byte) {
	frame := frameOf(t)
	e := p.at(t)
	peak := plsKeVStep + int(e.level(plsEnergy))/2
	gain := e.level(plsDensity) + p.plasma(frame)
	dst[0] = byte(peak)
	if port == source.LowRate {
		var levels [plsSteps]synth.Level
		spin := p.spin(frame)
		dst[1], dst[2] = e.commands, byte(spin>>8)
		ionSpectrum(levels[:], peak, spin)
		synth.Logarithmic().Fill(dst[3:], p.key.Sub(frame), levels[:], gain)
		return
	}
	if p.under != e {
		p.under = e
		for sector := range plsSectors {
			ionSpectrum(p.sectors[sector*plsRealSteps:][:plsRealSteps], peak, synth.Angle(sector*synth.Turn/plsSectors))
		}
	}
	synth.Logarithmic().Fill(dst[1:], p.key.Sub(^frame), p.sectors[:], gain)
}

// ionSpectrum spreads the analyser's range over dst, as seen at a spin angle.
func ionSpectrum(dst []synth.Level, peak int, spin synth.Angle) {
	beam := 4*synth.Octave + (2 * synth.Octave).Times(spin.Cos())
	stride := plsSteps << 8 / len(dst)
	for i := range dst {
		off := synth.Level(i*stride>>8 - peak)
		dst[i] = max(beam-off*off, -synth.Octave-max(off-8, 8-off))
	}
}
