package instruments

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

var epdMap, epdFlux = knobOf(science.EPDMap), knobOf(science.EPDFlux)

const (
	epdEnergies = 12
	epdStatus   = 4 // bytes in LPW
	// The motor stays for about one spin at each position. Its cycle is two RIMs (GLL-3-280 §3.5.1e).
	epdPositions, epdMotorFrames = 7, 26
)

// epdSpectra holds a power law for each of electrons, protons, helium, oxygen, sodium and sulfur.
var epdSpectra = func() (levels []synth.Level) {
	for _, species := range []struct{ top, fall synth.Level }{{88, 6}, {80, 7}, {52, 5}, {64, 6}, {36, 5}, {60, 6}} {
		for energy := range synth.Level(epdEnergies) {
			levels = append(levels, species.top-energy*species.fall)
		}
	}
	return levels
}()

// epd is the energetic particles detector. Trapped particles peak across the field, so twice a spin.
type epd struct{ model }

// Read gives on the real-time port only the events of EPD1: two pulse heights and a spin sector each.
func (d *epd) Read(p source.Port, t sclk.Time, dst []byte) {
	frame := frameOf(t)
	if p == source.RealTime {
		for i, k := 0, d.key.Sub(^frame); i < len(dst); i += 3 {
			r := k.At(int64(i))
			thin, thick, _ := pulseHeights(r)
			dst[i], dst[i+1], dst[i+2] = byte(thin>>4), byte(thick>>4), byte(r>>60)
		}
		return
	}
	e, spin := d.at(t), d.spin(frame)
	position := synth.Mod(frame, epdPositions*epdMotorFrames) / epdMotorFrames
	dst[0], dst[1], dst[2], dst[3] = e.health(e.whole(epdMap)), e.commands, byte(position), byte(spin>>8)
	gain := e.level(epdFlux) + d.plasma(frame) + (synth.Octave / 2).Times((2 * spin).Cos())
	synth.Logarithmic().Fill(dst[epdStatus:], d.key.Sub(frame), epdSpectra, gain)
}

// ionCharges holds the atomic numbers of the ions that are analysed, as often as they come.
var ionCharges = [8]int64{8, 8, 8, 8, 16, 16, 16, 11}

// pulseHeights returns the energy that an ion leaves in a thin detector and in the thick one behind it,
// from 0 to 4095. On a plot of one against the other each element has its own hyperbola.
func pulseHeights(r uint64) (thin, thick, charge int64) {
	charge = ionCharges[r&7]
	thick = int64(r>>8&0xFFF*(r>>20&0xFFF)) >> 12
	thin = charge * charge * 9000 / (thick + 700)
	return thin + thin*synth.Jitter(r>>32)/64, thick, charge
}
